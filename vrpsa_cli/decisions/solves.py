"""Runs the solves behind a decision as a sweep does, and keeps each one's result.

A file's name follows from all that went into its solve. So a run that was killed asks for the same
files again, finds them, and goes on where it was.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.experiments.executors import (
    DaskExecutor,
    Executor,
    Job,
    LocalExecutor,
    require_one_place,
)
from vrpsa_cli.experiments.store import Store, result_name
from vrpsa_cli.experiments.sweep import failure, solve_job
from vrpsa_cli.formats.result_file import read_result, write_result
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.progress import progress_bar

PLANS = "plans"  # a subfolder


class Day(NamedTuple):
    instance: Instance
    digest: str


class Solved(NamedTuple):
    path: str  # within the decision's folder
    result: Result


def why_not(plans: list[Solved]) -> str | None:
    """Why a day has no plan that meets the target; None if all have one."""
    for _, result in plans:
        if not result.meets_target:
            cause = result.reason or "no plan that was found meets the target on lateness"
            return f"{result.instance.name or 'a day'}: {cause}"
    return None


class Request(NamedTuple):
    day: Day
    options: Options
    start: Solved | None = None

    @property
    def file(self) -> str:
        content = self.day.digest + (self.start.path if self.start else "")
        return result_name(self.day.instance.name, content, self.options)

    def is_in(self, store: Store) -> bool:
        return store.finished(self.file, lambda: self.day.instance)

    @property
    def job(self) -> Job:
        """A start is passed over unless it holds routes, and the method is the search."""
        start = self.start.result if self.start and self.options.method == "search" else None
        return solve_job(self.day.instance, self.options, start if start and start.routes else None)


class Solves:
    def __init__(self, store: Store, executor: Executor) -> None:
        self.store, self.executor = store, executor

    def run(self, label: str, requests: Sequence[Request]) -> list[Solved]:
        """In the order of the requests."""
        folder = self.store.folder
        pending = {r.file: r for r in requests if not r.is_in(self.store)}
        jobs = [(file, request.job) for file, request in pending.items()]
        with progress_bar(len(jobs), label, unit="solve") as bar:
            for file, reply in self.executor.each(jobs):
                write_result(folder / file, reply.value or failure(pending[file].options, reply))
                bar.update()
        return [Solved(f"{PLANS}/{r.file}", read_result(folder / r.file)) for r in requests]


@contextmanager
def solving_in(folder: Path, jobs: int | None, scheduler: str | None) -> Iterator[Solves]:
    require_one_place(jobs, scheduler)
    store = Store(folder / PLANS)
    with (
        store.claim({}),
        closing(DaskExecutor(scheduler) if scheduler else LocalExecutor(jobs or 1)) as executor,
    ):
        yield Solves(store, executor)
