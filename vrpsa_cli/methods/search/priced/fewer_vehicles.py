"""Tries to do without one vehicle, which annealing by itself seldom manages.

Giving a route's stops to the others makes their tours much worse at first. So annealing rejects the
move, even where they would settle below the fixed cost that it saves. A trial forces the move, and
goes on for as long as the tours are catching up.
"""

import math
from collections.abc import Iterable

from vrpsa_cli.methods.search.core.solution import tours_of
from vrpsa_cli.methods.search.params import EPOCHS
from vrpsa_cli.methods.search.priced.climate import Climate
from vrpsa_cli.methods.search.priced.regions import Epoch, Length, RegionWorkers
from vrpsa_cli.problem.instance import AV, HDV, KINDS


def with_one_fewer(
    workers: RegionWorkers, epoch: Epoch, kind: int, climate: Climate, lengths: Iterable[Length]
) -> Epoch | None:
    """What epochs of these lengths come to without one vehicle of the kind, if that is better.

    More AVs may take the place of an HDV, but no HDV that of an AV.
    """
    run, first = workers.run, workers.annealers[0]
    own = [tour for tour in epoch.tours if tour.kind == kind]
    if not own or run.instance.fixed_cost[kind] < EPOCHS.dear_vehicle * epoch.cost:
        return None
    shortest = min(own, key=lambda tour: len(tour.stops))
    rest = [tour for tour in epoch.tours if tour is not shortest]
    avs, hdvs = (sum(tour.kind == each for tour in rest) for each in KINDS)
    climate = climate._replace(fleet=(climate.fleet[AV] if kind == HDV else avs, hdvs))
    first.limit_fleet(climate.fleet)
    if not first.complete(rest, run.clock):
        return None
    trial, behind = epoch._replace(tours=tours_of(first.current)), math.inf
    with workers.keeping_penalties():
        for length in lengths:
            trial, was_behind = workers.anneal(trial.tours, climate, length), behind
            behind = climate.objective(trial.latest) - climate.objective(epoch.latest)
            if behind < 0 or behind > EPOCHS.trial_patience * (was_behind - behind):
                break
    return trial if behind < 0 else None
