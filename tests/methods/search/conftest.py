import sys

import numpy as np
import pytest

KERNELS = "vrpsa_cli.methods.search.core", "vrpsa_cli.routing.links", "vrpsa_cli.runtime.draws"


@pytest.fixture
def interpreted(monkeypatch):
    """Runs the kernels' own source in Python, where a test can call any part of it.

    Every index is then checked, too. A test that compiles must do so before it asks for this.
    """

    def switch():
        for name, module in list(sys.modules.items()):
            if name.startswith(KERNELS):
                for key, value in list(vars(module).items()):
                    if hasattr(value, "py_func"):
                        monkeypatch.setattr(module, key, value.py_func)

    with np.errstate(over="ignore"):  # the generator wraps around
        yield switch
