"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.priced.epochs import PricedSearch
from vrpsa_cli.methods.search.timed import TimedSearch
from vrpsa_cli.problem.plan import Tour, within_fleet
from vrpsa_cli.routing.hub_labels import tables_from
from vrpsa_cli.routing.links import from_tables
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.router import Tables
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

FEW = 120  # customers, up to which all candidates are timed
MANY = 400  # above which none is
PRICED_SHARE = 0.3  # of the run, between the two
MENDING_COST = 0.004  # the share that it is taken to cost to mend a near miss
WARM, FINISHING = 0.3, 0.35  # the heat for a stored start, and after the priced search
BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
Facts = dict[str, Any]


class Task(NamedTuple):
    start: list[Tour]
    heat: float  # below 1, the search stays close to the start
    clock: Clock
    iterations: int | None  # for each thread
    show: Callable[[float], None]  # takes the share of the work that is done


def search(run: Run, clock: Clock, iterations: int | None) -> None:
    improve(run, run.start, clock, iterations, WARM if run.start else 1.0)


def improve(
    run: Run, start: list[Tour], clock: Clock, iterations: int | None, heat: float = 1.0
) -> None:
    """Anneals from the given tours, if any. A `heat` below 1 stays close to them."""
    if clock.expired:
        return
    with run.stage("search") as facts, progress_bar(1, "search", bar_format=BAR) as bar:

        def show(done: float) -> None:
            if run.history:
                bar.set_postfix_str(f"best {run.history[-1][1]:.8g}", refresh=False)
            bar.update(max(0, min(1, done) - bar.n))

        task = Task(within_fleet(run.instance, start), heat, clock, iterations, show)
        if len(run.customers) <= FEW:
            facts |= _timed_search(run, run.tables, task)
        elif len(run.customers) > MANY:
            facts |= _priced_search(run, task)[1]
        else:
            facts |= _both(run, task)


def _priced_search(run: Run, task: Task) -> tuple[PricedSearch, Facts]:
    priced = PricedSearch(run, task.clock, task.iterations)
    priced.improve(task.start, task.heat, task.show)
    price, made = priced.labels.hold_price, priced.crew.iterations
    return priced, {"iterations": made, "schedules": priced.schedules, "price": price}


def _both(run: Run, task: Task) -> Facts:
    """Exact timing goes on from the priced search, and can mend tours that only just failed."""
    first = task._replace(
        clock=task.clock.share(PRICED_SHARE), show=lambda done: task.show(PRICED_SHARE * done)
    )
    rest = task.iterations
    if task.iterations:
        rest = math.floor((1 - PRICED_SHARE) * task.iterations)
        first = first._replace(iterations=task.iterations - rest)
    priced, facts = _priced_search(run, first)
    if task.clock.expired or rest == 0:
        return facts
    start, missed = [Tour(route.kind, route.stops) for route in run.plan or []], priced.near_miss
    if missed and missed.valid and missed.cost < (1 - MENDING_COST) * run.cost:
        start = missed.valid
    priced.labels.set_price(0.0)
    tables = tables_from(priced.crew.chains[0].search.problem.distances)
    second = task._replace(start=start, heat=FINISHING if start else 1.0, iterations=rest)
    timed = _timed_search(run, tables, second)
    return facts | timed | {"iterations": facts["iterations"] + timed["iterations"]}


def _timed_search(run: Run, tables: Tables, task: Task) -> Facts:
    """Each thread searches by itself, and the best plan counts."""
    start, heat, clock, iterations, show = task
    distances = from_tables(run.instance, tables)
    near = nearest_customers(run.router, FEW, clock)
    searches = [TimedSearch(run, distances, near, number) for number in range(run.options.threads)]
    chains = [each.chain for each in searches]
    with ThreadPoolExecutor(len(searches)) as pool:
        jobs = [pool.submit(each.improve, start, clock, iterations, heat) for each in searches]
        while wait(jobs, timeout=0.05).not_done:
            if (best := min(chain.best_cost for chain in chains)) < math.inf:
                run.improved(best)
            made = searches[0].iterations / iterations if iterations else 0.0
            show(max(made, clock.elapsed / clock.seconds))
        for job in jobs:
            job.result()  # raises what the thread raised
    for chain in sorted(chains, key=lambda chain: chain.best_cost):
        run.offer(chain.best_plan())
    return {
        "cycles": sum(each.cycles for each in searches),
        "iterations": sum(each.iterations for each in searches),
        "timings": sum(int(chain.state.timings) for chain in chains),
    }
