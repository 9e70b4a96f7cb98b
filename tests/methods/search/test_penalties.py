from types import SimpleNamespace

import numpy as np
import pytest

from vrpsa_cli.methods.search.core.params import PENALTIES
from vrpsa_cli.methods.search.core.penalties import adapt_weights
from vrpsa_cli.methods.search.core.problem import Rules
from vrpsa_cli.routing.usage import Event


def test_weights_rise_once_where_the_budget_is_passed_and_fade_elsewhere():
    """Two clashes lie in the second part, one spans the next two, and the last has no length."""
    holds = [(0, 45), (11, 12), (14, 20), (25, 35), (45, 50)]
    events = Event.array(10)
    events["time"], events["change"] = np.ravel(holds), [1, -1] * 5
    events = events[np.lexsort((-events["change"], events["time"]))].view(np.recarray)
    rules, weights = Rules.one(), np.array([2.0, 1, 1, 1, 1])
    rules.budget, rules.horizon = 1, 50

    solution = SimpleNamespace(events=events, totals=[SimpleNamespace(events=10)])
    adapt_weights.py_func(rules, solution, weights)

    assert weights == pytest.approx(
        [2 - PENALTIES.weight_fade, *[1 + PENALTIES.weight_step] * 3, 1]
    )
