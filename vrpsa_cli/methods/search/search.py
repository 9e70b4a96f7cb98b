"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.distances import from_tables, tables_from
from vrpsa_cli.methods.search.priced import PricedSearch
from vrpsa_cli.methods.search.timed import TimedSearch
from vrpsa_cli.problem.plan import Tour, within_fleet
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.router import Tables
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

FEW = 120  # customers, up to which all candidates are timed
MANY = 400  # above which none is
PRICED_SHARE = 0.3  # of the run, between the two
MENDING_COST = 0.004  # the share that it is taken to cost to mend a near miss
WARM, FINISHING = 0.3, 0.35  # the heat for a stored start, and after the priced search
Show = Callable[[float], None]  # takes the share of the work that is done
Facts = dict[str, Any]


def search(run: Run, clock: Clock, iterations: int | None) -> None:
    improve(run, run.start, clock, iterations, WARM if run.start else 1.0)


def improve(
    run: Run, start: list[Tour], clock: Clock, iterations: int | None, heat: float = 1.0
) -> None:
    """Anneals from the given tours, if any. A `heat` below 1 stays close to them."""
    if clock.expired:
        return
    layout, start = (
        "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}",
        within_fleet(run.instance, start),
    )
    with run.stage("search") as facts, progress_bar(1, "search", bar_format=layout) as bar:

        def show(done: float) -> None:
            if run.history:
                bar.set_postfix_str(f"best {run.history[-1][1]:.8g}", refresh=False)
            bar.update(min(1, done) - bar.n)

        if len(run.customers) <= FEW:
            facts |= _timed_search(run, run.tables, start, clock, iterations, heat, show)
        elif len(run.customers) > MANY:
            facts |= _priced_search(run, start, clock, iterations, heat, show)[1]
        else:
            facts |= _both(run, start, clock, iterations, heat, show)


def _priced_search(
    run: Run, start: list[Tour], clock: Clock, iterations: int | None, heat: float, show: Show
) -> tuple[PricedSearch, Facts]:
    priced = PricedSearch(run, clock, iterations)
    priced.improve(start, heat, show)
    price, made = priced.labels.hold_price, priced.crew.iterations
    return priced, {"iterations": made, "schedules": priced.schedules, "price": price}


def _both(
    run: Run, start: list[Tour], clock: Clock, iterations: int | None, heat: float, show: Show
) -> Facts:
    """Exact timing goes on from the priced search, and can mend tours that only just failed."""
    first = iterations and math.ceil(PRICED_SHARE * iterations)
    priced, facts = _priced_search(
        run, start, clock.share(PRICED_SHARE), first, heat, lambda done: show(PRICED_SHARE * done)
    )
    if clock.expired or (iterations and first == iterations):
        return facts
    start, missed = [Tour(trip.kind, trip.stops) for trip in run.plan or []], priced.near_miss
    if missed and missed.valid and missed.cost < (1 - MENDING_COST) * run.cost:
        start = missed.valid
    priced.labels.set_price(0.0)
    tables = tables_from(priced.crew.chains[0].search.problem.distances)
    rest = iterations - first if iterations and first else None
    timed = _timed_search(
        run,
        tables,
        start,
        clock,
        rest,
        FINISHING if start else 1.0,
        lambda done: show(max(PRICED_SHARE, done)),
    )
    return facts | timed | {"iterations": facts["iterations"] + timed["iterations"]}


def _timed_search(
    run: Run,
    tables: Tables,
    start: list[Tour],
    clock: Clock,
    iterations: int | None,
    heat: float,
    show: Show,
) -> Facts:
    """Each thread searches by itself, and the best plan counts."""
    distances = from_tables(run.instance, tables)
    near = nearest_customers(run.router, FEW, clock)
    searches = [TimedSearch(run, distances, near, number) for number in range(run.options.threads)]
    chains = [each.chain for each in searches]
    with ThreadPoolExecutor(len(searches)) as pool:
        jobs = [pool.submit(each.improve, start, clock, iterations, heat) for each in searches]
        while wait(jobs, timeout=0.05).not_done:
            if (best := min(chain.best_cost for chain in chains)) < math.inf:
                run.improved(best)
            show(
                max(
                    clock.elapsed / clock.seconds, searches[0].iterations / (iterations or math.inf)
                )
            )
        for job in jobs:
            job.result()  # raises what the thread raised
    for chain in sorted(chains, key=lambda chain: chain.best_cost):
        run.offer(chain.best_plan())
    return {
        "cycles": sum(each.cycles for each in searches),
        "iterations": sum(each.iterations for each in searches),
        "timings": sum(int(chain.state.timings) for chain in chains),
    }
