"""Tries to do with one vehicle fewer.

Giving a long route's stops to the others makes them late and crooked, so annealing rejects the
move, even where they would settle below the fixed cost that it saves. A trial forces the move, and
judges it only once they have had some epochs to settle.
"""

from collections.abc import Iterable

from vrpsa_cli.methods.search.core.solution import tours_of
from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.methods.search.priced.regions import Climate, Epoch, Length, RegionWorkers


def with_one_fewer(
    workers: RegionWorkers, epoch: Epoch, kind: int, climate: Climate, lengths: Iterable[Length]
) -> Epoch | None:
    """Better tours without the shortest one of a kind, if the trial finds any."""
    run, first = workers.run, workers.annealers[0]
    own = [tour for tour in epoch.tours if tour.kind == kind]
    if not own or run.instance.fixed_cost[kind] < EPOCHS.dear_vehicle * epoch.cost:
        return None
    fleet = list(climate.fleet)
    fleet[kind], shortest = len(own) - 1, min(own, key=lambda tour: len(tour.stops))
    first.limit_fleet(fleet)
    if not first.complete([tour for tour in epoch.tours if tour is not shortest], run.clock):
        return None
    states = [annealer.state for annealer in workers.annealers]
    penalties = [(state.load_penalty, state.time_penalty) for state in states]
    trial = epoch._replace(tours=tours_of(first.current))
    for length in lengths:
        trial = workers.anneal(trial.tours, climate._replace(fleet=tuple(fleet)), length)
    for state, before in zip(states, penalties):
        state.load_penalty, state.time_penalty = before
    better = trial.valid is not None and climate.objective(trial) < climate.objective(epoch)
    return trial if better else None
