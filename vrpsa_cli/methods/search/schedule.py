"""The annealing schedule: how hot a chain is, and for how long."""

import math

from vrpsa_cli.methods.search.chain import Chain
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock

HOT, COLD = 0.3, 0.025  # temperatures, as shares of the mean cost of a leg
REHEAT, QUENCH = 0.45, 0.4  # factors on HOT and COLD in the second half
CYCLE = 700  # iterations per customer in one cooling
SMALL = 70  # customers; above this, cycles grow longer and end colder
GREEDY_TRIES = 20


def run_chain(
    chain: Chain, start: list[Tour], clock: Clock, iterations: int | None, heat: float
) -> int:
    """Cools again and again; in the second half, from the best plan. Returns how often."""
    if not _start(chain, start, clock):
        return 0
    routes = chain.search.current.routes
    used, customers = routes[routes["length"] > 0], int(routes["length"].sum())
    leg = used["cost"].sum() / (customers + len(used)) or 1.0
    growth = max(1, customers / SMALL)
    length = int(CYCLE * customers * growth)
    end, cycles = iterations or 2**62, 0
    while not clock.expired and chain.iteration < end:
        hot = heat * HOT * leg / math.sqrt(growth)
        cold = COLD * leg / math.sqrt(growth)
        done = chain.iteration / end if iterations else clock.elapsed / clock.seconds
        if cycles and done > 0.5:
            chain.rewind()
            hot, cold = REHEAT * hot, QUENCH * cold
        last = chain.iteration + length if end - chain.iteration > 1.5 * length else end
        _cool(chain, hot, cold, last, clock, by_time=iterations is None)
        cycles += 1
    return cycles


def _start(chain: Chain, tours: list[Tour], clock: Clock) -> bool:
    if tours and chain.start_from(tours, clock):
        return True
    for _ in range(GREEDY_TRIES):
        if clock.expired:
            break
        if chain.start_greedily(clock):
            return True
    return False


def _cool(chain: Chain, hot: float, cold: float, last: int, clock: Clock, by_time: bool) -> None:
    """Cools geometrically until iteration `last`; with `by_time`, faster if the clock needs it."""
    first, span = chain.iteration, clock.share(1.0)
    chain.state.temperature = hot
    chain.state.cooling = (cold / hot) ** (1 / (last - first))
    while chain.iteration < last and not span.expired:
        if by_time:
            done = max((chain.iteration - first) / (last - first), span.elapsed / span.seconds)
            chain.state.temperature = hot * (cold / hot) ** done
        chain.advance(last)
