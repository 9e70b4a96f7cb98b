"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.params import STRATEGY
from vrpsa_cli.methods.search.priced.epochs import PricedSearch
from vrpsa_cli.methods.search.single_trips import single_trips
from vrpsa_cli.methods.search.task import Task
from vrpsa_cli.methods.search.timed import TimedSearch
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour, within_fleet
from vrpsa_cli.routing.links import from_tables
from vrpsa_cli.routing.nearest import nearest_customers
from vrpsa_cli.routing.router import Tables
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
Facts = dict[str, Any]


def strategy_for(options: Options, customers: int) -> str:
    """`timed`, `priced`, or `blended` for one after the other where that pays."""
    if options.strategy != "auto":
        return options.strategy
    if customers <= STRATEGY.most_timed:
        return "timed"
    return "blended" if customers <= STRATEGY.most_blended else "priced"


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
    instance = run.instance
    strategy = strategy_for(run.options, len(run.customers))
    # Only exact timing finds the detours by which a vehicle that may not wait passes time.
    width = np.median((instance.latest - instance.earliest)[1:]) / instance.horizon
    needs_detours = width < STRATEGY.narrow and not instance.waiting
    if run.options.strategy == "auto" and strategy == "priced" and needs_detours:
        strategy = "blended" if len(run.customers) <= STRATEGY.most_with_detours else strategy
    # Routes that reload are slow to time, and if they may wait, delays alone make them fit.
    delays_suffice = instance.waiting and instance.reload_time is not None
    if strategy == "timed":
        return (
            _small_and_punctual(run, task) if run.options.targets else _timed(run, task, run.tables)
        )
    if strategy == "priced" or delays_suffice or run.options.targets:
        return PricedSearch(run, task).improve()
    return _blended(run, task)


def _hdvs_first(run: Run, task: Task) -> Facts:
    """A buffer is the same for all vehicles, so it cannot tell that AVs' assists cause the delays.

    The plan for HDVs alone is therefore made by itself, and the search never ends above it.
    """
    first, rest = _split(task, STRATEGY.hdv_share)
    alone = run.for_hdvs_alone()
    facts = _by_strategy(alone, first._replace(start=within_fleet(alone.instance, task.start)))
    run.offer(alone.plan, retime=False)
    if task.clock.expired or rest.iterations == 0:
        return facts
    mixed = _by_strategy(run, rest)
    return mixed | {"iterations": facts["iterations"] + mixed["iterations"]}


def _split(task: Task, share: float) -> tuple[Task, Task]:
    """A share of the task from now on, and the rest, which may have 0 iterations."""
    first = task._replace(clock=task.clock.share(share), show=lambda done: task.show(share * done))
    if not task.iterations:
        return first, task
    rest = math.floor((1 - share) * task.iterations)
    return first._replace(iterations=task.iterations - rest), task._replace(iterations=rest)


def _blended(run: Run, task: Task) -> Facts:
    """A few routes seldom fit by delays alone, so exact timing goes on from the priced tours."""
    first, rest = _split(task, STRATEGY.priced_share)
    priced = PricedSearch(run, first)
    facts = priced.improve()
    if task.clock.expired or rest.iterations == 0:
        return facts
    heat = STRATEGY.finishing_heat if priced.tours else 1.0
    timed = _timed(run, rest._replace(start=priced.tours, heat=heat), priced.labels.tables())
    return facts | timed | {"iterations": facts["iterations"] + timed["iterations"]}


def _small_and_punctual(run: Run, task: Task) -> Facts:
    """Only the priced engine keeps buffers, but the timed one's plan may be punctual as it is."""
    first, rest = _split(task, STRATEGY.unbuffered_share)
    facts = _timed(run, first, run.tables)
    if task.clock.expired or rest.iterations == 0:
        return facts
    priced = PricedSearch(run, rest).improve()
    return facts | priced | {"iterations": facts["iterations"] + priced["iterations"]}


def _timed(run: Run, task: Task, tables: Tables) -> Facts:
    """Each thread searches by itself, and the best plan counts."""
    distances, clock = from_tables(run.instance, tables), task.clock
    near = nearest_customers(run.router, STRATEGY.most_timed, clock)
    searches = [TimedSearch(run, task, distances, near, n) for n in range(run.options.threads)]
    annealers = [each.timed for each in searches]
    with ThreadPoolExecutor(len(searches)) as pool:
        jobs = [pool.submit(each.improve) for each in searches]
        while wait(jobs, timeout=0.05).not_done:
            if (
                best := min(annealer.best_cost for annealer in annealers)
            ) < math.inf and not run.options.targets:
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
