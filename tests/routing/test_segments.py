import random
from functools import reduce

import pytest

from vrpsa_cli.routing.segments import Segment, join_segments


def follow(stops, drives, start):
    """The duration and the time warp of a vehicle that starts at this time."""
    time, warp = start, 0
    for stop, drive in zip(stops, [0, *drives]):
        time = max(time + drive, stop.earliest)
        warp += max(0, time - stop.latest)
        time = min(time, stop.latest) + stop.duration
    return time + warp - start, warp


def joined(stops, drives):
    return reduce(lambda run, step: join_segments(run, *step), zip(drives, stops[1:]), stops[0])


def test_a_wait_and_a_warp():
    early, late = Segment(1, 0, 0, 2), Segment(1, 0, 10, 12)
    assert join_segments(early, 3, late) == Segment(duration=9, time_warp=0, earliest=2, latest=2)
    assert join_segments(late, 3, early) == Segment(5, time_warp=12, earliest=10, latest=10)


@pytest.mark.parametrize("seed", range(40))
def test_any_order_of_joining_agrees_with_trying_every_start(seed):
    rng = random.Random(seed)
    opens = [rng.randint(0, 30) for _ in range(5)]
    stops = [Segment(rng.randint(0, 3), 0, a, a + rng.randint(0, 25)) for a in opens]
    drives, cut = [rng.randint(0, 5) for _ in range(4)], rng.randint(1, 4)
    head, tail = joined(stops[:cut], drives[: cut - 1]), joined(stops[cut:], drives[cut:])
    whole = join_segments(head, drives[cut - 1], tail)

    starts = range(stops[0].earliest, stops[0].latest + 1)
    outcomes = {start: follow(stops, drives, start) for start in starts}
    best = [start for start in starts if outcomes[start] == (whole.duration, whole.time_warp)]
    assert whole == joined(stops, drives)
    assert (whole.duration, whole.time_warp) == tuple(map(min, zip(*outcomes.values())))
    assert (whole.earliest, whole.latest) == (best[0], best[-1])
