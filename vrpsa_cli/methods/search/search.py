"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.methods.search.priced.engine import PricedSearch
from vrpsa_cli.methods.search.single_trips import single_trips
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.methods.search.timed import TimedSearch
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour, within_fleet
from vrpsa_cli.routing.legs import TINY
from vrpsa_cli.routing.links import from_tables
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.router import Tables
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
Facts = dict[str, Any]


def strategy_for(options: Options, customers: int) -> str:
    """The engine that begins."""
    by_size = "timed" if customers <= STRATEGY.most_timed else "priced"
    return by_size if options.strategy == "auto" else options.strategy


def search(run: Run, clock: Clock, iterations: int | None) -> None:
    improve(run, run.start, clock, iterations, STRATEGY.warm_heat if run.start else 1.0)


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
        if run.options.targets and run.options.assist_every and all(run.instance.fleet):
            facts |= _hdvs_first(run, task)
        else:
            facts |= _by_strategy(run, task)


def _by_strategy(run: Run, task: Task) -> Facts:
    if strategy_for(run.options, len(run.customers)) == "priced":
        return _blended(run, task) if _needs_timing(run) else PricedSearch(run, task).improve()
    if not run.options.targets:
        return _timed(run, task, run.tables)
    # Only the priced engine keeps buffers, but the timed one's plan may be punctual as it is.
    return _in_turn(
        task, lambda t: _timed(run, t, run.tables), lambda t: PricedSearch(run, t).improve()
    )


def _needs_timing(run: Run) -> bool:
    """A few routes seldom fit by delays alone, and a vehicle that may not wait needs detours."""
    instance = run.instance
    if run.options.strategy != "auto" or run.options.targets:
        return len(run.customers) <= TINY and not run.options.targets  # too few to make a queue
    if instance.has_windows and not instance.waiting:
        return len(run.customers) <= STRATEGY.most_with_detours
    delays_suffice = instance.waiting and instance.reload_time is not None
    delays_suffice |= not (instance.contested or instance.has_range)
    return len(run.customers) <= STRATEGY.most_blended and not delays_suffice


def _in_turn(task: Task, first: Callable[[Task], Facts], then: Callable[[Task], Facts]) -> Facts:
    """Shares the task between two searches."""
    share, limit = STRATEGY.side_share, task.iterations
    rest = limit and math.floor((1 - share) * limit)
    part = task._replace(clock=task.clock.share(share), show=lambda done: task.show(share * done))
    facts = first(part._replace(iterations=limit and limit - (rest or 0)))
    if task.clock.expired or rest == 0:
        return facts
    later = then(task._replace(iterations=rest))
    return facts | later | {"iterations": facts["iterations"] + later["iterations"]}


def _hdvs_first(run: Run, task: Task) -> Facts:
    """A buffer is the same for all vehicles, so it cannot tell that AVs' assists cause the delays.

    The plan for HDVs alone is therefore made by itself, and the search never ends above it.
    """

    def hdvs_alone(part: Task) -> Facts:
        alone = run.for_hdvs_alone()
        facts = _by_strategy(alone, part._replace(start=within_fleet(alone.instance, part.start)))
        run.offer(alone.plan, retime=False)
        return facts

    return _in_turn(task, hdvs_alone, lambda rest: _by_strategy(run, rest))


def _blended(run: Run, task: Task) -> Facts:
    """Exact timing goes on from the priced engine's tours."""
    priced: PricedSearch

    def by_prices(part: Task) -> Facts:
        nonlocal priced
        priced = PricedSearch(run, part)
        return priced.improve()

    def by_timing(rest: Task) -> Facts:
        heat = STRATEGY.warm_heat if priced.tours and len(run.customers) > TINY else 1.0
        return _timed(run, rest._replace(start=priced.tours, heat=heat), priced.labels.tables())

    return _in_turn(task, by_prices, by_timing)


def _timed(run: Run, task: Task, tables: Tables) -> Facts:
    """Each thread searches by itself, and the best plan counts."""
    distances, clock = from_tables(run.instance, tables), task.clock
    near = nearest_customers(run.router, STRATEGY.most_timed, clock)
    searches = [TimedSearch(run, task, distances, near, n) for n in range(run.options.threads)]
    annealers = [each.timed for each in searches]
    with ThreadPoolExecutor(len(searches)) as pool:
        jobs = [pool.submit(each.improve) for each in searches]
        while wait(jobs, timeout=0.05).not_done:
            best = min(annealer.best_cost for annealer in annealers)
            if best < math.inf and not run.options.targets:
                run.improved(best)
            task.show(max(searches[0].progress, clock.elapsed / clock.seconds))
        for job in jobs:
            job.result()  # raises what the thread raised
    for annealer in sorted(annealers, key=lambda annealer: annealer.best_cost):
        run.offer(annealer.best_plan())
    if run.plan is None:
        run.offer(single_trips(run.planner))
    return {
        "cycles": sum(each.cycles for each in searches),
        "iterations": sum(each.iterations for each in searches),
        "timings": sum(int(annealer.state.timings) for annealer in annealers),
    }
