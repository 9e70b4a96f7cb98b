import numpy as np
import pytest

from vrpsa_cli.routing.usage import Event, Piece, find_blocked


@pytest.mark.parametrize("seed", range(10))
def test_overload_and_blocked_time_agree_with_counting_ticks(seed):
    rng, horizon, budget = np.random.default_rng(seed), 24, 2
    starts = rng.integers(0, 20, size=8)
    ends = starts + rng.integers(1, 5, size=8)
    events = Event.array(16)
    events["time"], events["change"] = np.concatenate([starts, ends]), np.repeat([1, -1], 8)
    events = events[np.argsort(events["time"], kind="stable")]
    weights, pieces = rng.uniform(1, 3, size=6), Piece.array(40)

    count, overload = find_blocked.py_func(events, budget, weights, horizon, pieces)

    ticks = np.arange(horizon)
    held = ((starts[:, None] <= ticks) & (ticks < ends[:, None])).sum(axis=0)
    weight = weights[ticks // 4]
    assert overload == pytest.approx((np.maximum(0, held - budget) * weight).sum())
    at = pieces[np.searchsorted(pieces["time"][:count], ticks, side="right") - 1]
    blocked = np.where(held >= budget, weight, 0)
    assert at["rate"] == pytest.approx(blocked)
    before = at["total"] + at["rate"] * (ticks - at["time"])
    assert before == pytest.approx(np.cumsum(blocked) - blocked)
