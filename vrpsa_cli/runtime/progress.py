"""Progress bars: on stderr, and only on a terminal."""

import logging
import sys
from typing import Any

from tqdm import tqdm

tqdm.monitor_interval = 0  # no helper thread, since solvers run in forked children


def progress_bar(total: float | None, label: str, **style: Any) -> Any:
    """A tqdm bar. It stays hidden unless the `vrpsa` logger is at level INFO, as the CLI sets."""
    shown = sys.stderr.isatty() and logging.getLogger("vrpsa").isEnabledFor(logging.INFO)
    return tqdm(total=total, desc=label, disable=not shown, leave=False, **style)
