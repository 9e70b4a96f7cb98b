"""Runs the unfinished runs of a sweep."""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import Any

from msgspec.structs import replace

from vrpsa_cli.experiments.executors import DaskExecutor, Executor, Job, LocalExecutor, Reply
from vrpsa_cli.experiments.store import Store
from vrpsa_cli.experiments.sweep_config import Source, SweepRun
from vrpsa_cli.formats.cvrp import Cvrp
from vrpsa_cli.formats.files import file_stem
from vrpsa_cli.formats.instance_file import digest, write_instance_file
from vrpsa_cli.formats.result_file import read_result, write_result
from vrpsa_cli.instances.grid.from_cvrp import is_quick
from vrpsa_cli.instances.load import LOCAL
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import InstanceTag, Result
from vrpsa_cli.runtime.progress import progress_bar
from vrpsa_cli.version import __version__

PREPARE_SECONDS = 600  # above the caps on three references
Setting = tuple[Source, Options]  # a network with its cost factors


def run_sweep(
    runs: list[SweepRun], store: Store, jobs: int, scheduler: str | None
) -> tuple[int, list[str]]:
    """Returns how many runs were made, and a line for each that failed."""
    failures = []
    with store.claim({run.file: run.identity for run in runs}):
        store.record_sources(dict.fromkeys(run.source.path for run in runs))
        if not (pending := [run for run in runs if not run.is_in(store)]):
            return 0, []
        with closing(DaskExecutor(scheduler) if scheduler else LocalExecutor(jobs)) as executor:
            baselines = unfinished_baselines(pending, store)
            tags, ready = _prepare(baselines + pending, executor, store)
            done, total = len(runs) - len(pending), len(runs) + len(baselines)
            with progress_bar(total, "sweep", unit="run", initial=done) as bar:
                for run, reply in chain(
                    *(_solve(b, ready, executor) for b in (baselines, pending))
                ):
                    result = replace(
                        reply.value or failure(run.options, reply), instance=tags[run.source]
                    )
                    write_result(store.folder / run.file, _with_baseline(result, run, store))
                    if result.failed and run.baseline != run:
                        failures.append(f"Failed: {run.file}: {result.reason}")
                    bar.update()
    return len(pending), failures


def unfinished_baselines(runs: list[SweepRun], store: Store) -> list[SweepRun]:
    distinct = dict.fromkeys(filter(None, (run.baseline for run in runs)))
    return [run for run in distinct if not run.is_in(store)]


def _with_baseline(result: Result, run: SweepRun, store: Store) -> Result:
    if run.baseline is None or run.baseline == run:
        return result
    alone = read_result(store.folder / run.baseline.file)
    notes = [] if alone.has_plan else [f"There is no saving, as HDVs alone failed: {alone.reason}"]
    reference = result.reference | {"hdv_total_cost": alone.total_cost}
    return replace(result, reference=reference, notes=result.notes + notes)


def time_bound(runs: list[SweepRun], jobs: int) -> tuple[float, float]:
    """Seconds for the runs, even if all hang until they are stopped; and for their references."""
    limits = [_patience(run.options) for run in runs]
    settings = {s for s in map(_setting, runs) if s[1] != Options() or _lacks_references(s[0])}
    longest = max(limits, default=0.0)
    return (sum(limits) - longest) / jobs + longest, -(-len(settings) // jobs) * PREPARE_SECONDS


def _lacks_references(source: Source) -> bool:
    return None in getattr(source.data, "reference", [None])


def _patience(options: Options) -> float:
    return 1.2 * options.seconds + 10


def _setting(run: SweepRun) -> Setting:
    given = run.options
    return run.source, Options(divisions=given.divisions, eta1=given.eta1, eta2=given.eta2)


def _prepare(
    runs: list[SweepRun], executor: Executor, store: Store
) -> tuple[dict[Source, InstanceTag], dict[Setting, Reply]]:
    """Builds each source, then its networks, then their cost settings, all with references."""

    def step(
        action: str, parents: dict[Any, tuple[Reply, tuple[Options, ...]]]
    ) -> dict[Any, Reply]:
        replies = {key: parent for key, (parent, _) in parents.items() if parent.failure}
        jobs = [
            (key, Job(action, (parent.value, *arguments), PREPARE_SECONDS))
            for key, (parent, arguments) in parents.items()
            if not parent.failure
        ]
        with progress_bar(len(jobs), "references") as bar:
            for key, reply in executor.each(jobs):
                replies[key] = reply
                bar.update()
        return replies

    settings = {s: (s[0], Options(divisions=s[1].divisions)) for s in map(_setting, runs)}
    built = step("build", {source: (Reply(source.data, None), ()) for source, _ in settings})
    for source, (instance, _) in built.items():  # a report could not afford to build these again
        if instance and isinstance(source.data, Cvrp) and not is_quick(source.data):
            write_instance_file(store.folder / LOCAL / f"{file_stem(instance.name)}.json", instance)
    ready = step("prepare", {n: (built[n[0]], (n[1],)) for n in settings.values()})
    ready |= step("prepare", {s: (ready[n], (s[1],)) for s, n in settings.items() if s != n})
    tags = {
        s: InstanceTag(s.data.name, digest(r.value) if r.value else "") for s, r in built.items()
    }
    return tags, ready


def _solve(
    runs: list[SweepRun], ready: dict[Setting, Reply], executor: Executor
) -> Iterator[tuple[SweepRun, Reply]]:
    jobs = []
    for run in runs:
        instance, cause = ready[_setting(run)]
        if cause:
            yield run, Reply(None, cause)
        else:
            jobs.append((run, solve_job(instance, run.options)))
    yield from executor.each(jobs)


def solve_job(instance: Instance, options: Options, start: Result | None = None) -> Job:
    timeout = _patience(options) + 2e-5 * len(instance.network.tail)
    return Job("solve", (instance, options, start), timeout)


def failure(options: Options, reply: Reply) -> Result:
    return Result(
        parameters=options.settings(),
        overrides=options.overrides(),
        status="no_solution",
        reason=reply.failure,
        failed=True,
        versions={"vrpsa": __version__},
    )
