"""The joint search: simulated annealing over assignment, order, vehicle, path and departure."""

import math
from concurrent.futures import ThreadPoolExecutor, wait

from vrpsa_cli.methods.chain import Chain, make_problem
from vrpsa_cli.methods.planner import Planner
from vrpsa_cli.methods.run import Run
from vrpsa_cli.methods.two_phase import two_phase
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.plan import Tour
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.progress import progress_bar

START_SHARE = 0.1
START_PATIENCE = 20
HOT, COLD = 0.3, 0.025  # temperatures, as shares of the mean cost of a leg
REHEAT, QUENCH = 0.45, 0.4  # factors on HOT and COLD in the second half
CYCLE = 700  # iterations per customer in one cooling
SMALL = 70  # customers; above this, cycles grow longer and end colder


def search(run: Run, clock: Clock, iterations: int | None) -> None:
    """Improves on a quick two-phase plan, with one independent chain per thread."""
    run.planner.be_lazy()
    quick = Options(
        "two-phase", iterations=START_PATIENCE, seed=run.options.seed, rescheduler="none"
    )
    two_phase(run, quick, clock.share(START_SHARE))
    improve(run, [Tour(t.kind, t.stops) for t in run.plan] if run.plan else None, clock, iterations)


def improve(
    run: Run, start: list[Tour] | None, clock: Clock, iterations: int | None, heat: float = 1.0
) -> None:
    """Anneals from the given tours. A `heat` below 1 stays close to them."""
    if clock.expired:
        return
    with run.stage("search") as facts:
        problem, threads = make_problem(run), run.options.threads
        planners = [
            run.planner,
            *(Planner(run.router, run.tables, clock) for _ in range(threads - 1)),
        ]
        chains = [Chain(run, problem, planner, number) for number, planner in enumerate(planners)]
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
        with (
            ThreadPoolExecutor(threads) as pool,
            progress_bar(1, "search", bar_format=layout) as bar,
        ):
            jobs = [pool.submit(_anneal, chain, start, clock, iterations, heat) for chain in chains]
            while wait(jobs, timeout=0.05).not_done:
                if (best := min(run.cost, *(chain.best_cost for chain in chains))) < math.inf:
                    run.improved(best)
                    bar.set_postfix_str(f"best {best:.8g}", refresh=False)
                done = max(
                    clock.elapsed / clock.seconds, chains[0].iteration / (iterations or math.inf)
                )
                bar.update(min(1, done) - bar.n)
            facts["cycles"] = sum(job.result() for job in jobs)
        facts["iterations"] = sum(chain.iteration for chain in chains)
        facts["timings"] = sum(int(chain.state["timings"]) for chain in chains)
        for chain in sorted(chains, key=lambda chain: chain.best_cost):
            run.offer(chain.best_plan())


def _anneal(
    chain: Chain, start: list[Tour] | None, clock: Clock, iterations: int | None, heat: float
) -> int:
    """Cools again and again; in the second half, from the best plan. Returns how often."""
    if not any(chain.load(tours, clock) for tours in [start, *[None] * 20] if not clock.expired):
        return 0
    used = chain.search.current.routes[chain.search.current.routes["size"] > 0]
    customers, end, cycles = int(used["size"].sum()), iterations or 2**62, 0
    leg, growth = used["cost"].sum() / (customers + len(used)) or 1.0, max(1, customers / SMALL)
    length, cold = int(CYCLE * customers * growth), COLD * leg / math.sqrt(growth)
    while not clock.expired and chain.iteration < end:
        hot = heat * HOT * leg / math.sqrt(growth)
        done = chain.iteration / end if iterations else clock.elapsed / clock.seconds
        if cycles and done > 0.5:
            chain.rewind()
            hot, cold = REHEAT * hot, QUENCH * COLD * leg / math.sqrt(growth)
        last = chain.iteration + length if end - chain.iteration > 1.5 * length else end
        _cool(chain, (hot, cold), last, clock, by_time=iterations is None)
        cycles += 1
    return cycles


def _cool(
    chain: Chain, temperatures: tuple[float, float], last: int, clock: Clock, by_time: bool
) -> None:
    """Cools geometrically until iteration `last`; with `by_time`, faster if the clock needs it."""
    (hot, cold), first, span = temperatures, chain.iteration, clock.share(1.0)
    chain.state["temperature"], chain.state["cooling"] = hot, (cold / hot) ** (1 / (last - first))
    while chain.iteration < last and not span.expired:
        if by_time:
            done = max((chain.iteration - first) / (last - first), span.elapsed / span.seconds)
            chain.state["temperature"] = hot * (cold / hot) ** done
        chain.advance(last)
