"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from concurrent.futures import Future, ThreadPoolExecutor, wait

from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.search.chain import Chain, make_problem
from vrpsa_cli.methods.search.schedule import run_chain
from vrpsa_cli.methods.two_phase.two_phase import two_phase
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.routing.planner import Planner
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

START_SHARE = 0.1  # of the time, for the two-phase plan that the search starts from
START_PATIENCE = 20


def search(run: Run, clock: Clock, iterations: int | None) -> None:
    """Improves on a quick two-phase plan."""
    run.planner.be_lazy()
    quick = Options(
        "two-phase", iterations=START_PATIENCE, seed=run.options.seed, rescheduler="none"
    )
    two_phase(run, quick, clock.share(START_SHARE), polish=False)
    improve(run, [Tour(trip.kind, trip.stops) for trip in run.plan or []], clock, iterations)


def improve(
    run: Run, start: list[Tour], clock: Clock, iterations: int | None, heat: float = 1.0
) -> None:
    """Anneals from the given tours, if any, with one independent chain per thread.

    A `heat` below 1 stays close to the start.
    """
    if clock.expired:
        return
    with run.stage("search") as facts:
        problem, chains = make_problem(run.planner), []
        for number in range(run.options.threads):
            planner = Planner(run.router, run.tables, clock) if number else run.planner
            seeds = [run.options.seed, number, len(run.stages)]  # a later search gets a new stream
            chains.append(Chain(problem, planner, seeds))
        with ThreadPoolExecutor(len(chains)) as pool:
            jobs = [pool.submit(run_chain, c, start, clock, iterations, heat) for c in chains]
            _watch(run, chains, jobs, clock, iterations)
            facts["cycles"] = sum(job.result() for job in jobs)
        facts["iterations"] = sum(chain.iteration for chain in chains)
        facts["timings"] = sum(int(chain.state.timings) for chain in chains)
        for chain in sorted(chains, key=lambda chain: chain.best_cost):
            run.offer(chain.best_plan())


def _watch(
    run: Run, chains: list[Chain], jobs: list[Future[int]], clock: Clock, iterations: int | None
) -> None:
    """Records the best cost and shows progress, until all jobs are done."""
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with progress_bar(1, "search", bar_format=layout) as bar:
        while wait(jobs, timeout=0.05).not_done:
            if (best := min(run.cost, *(chain.best_cost for chain in chains))) < math.inf:
                run.improved(best)
                bar.set_postfix_str(f"best {best:.8g}", refresh=False)
            done = clock.elapsed / clock.seconds
            if iterations:
                done = max(done, chains[0].iteration / iterations)
            bar.update(min(1, done) - bar.n)
