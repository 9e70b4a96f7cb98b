"""Runs the solves behind a decision as a sweep does, and keeps each one's result.

A file's name follows from all that went into its solve. So a run that was killed asks for the same
files again, finds them, and goes on where it was.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from vrpsa_cli.errors import SolveError
from vrpsa_cli.experiments.executors import (
    DaskExecutor,
    Executor,
    Job,
    LocalExecutor,
    require_one_place,
)
from vrpsa_cli.experiments.store import Store, result_name
from vrpsa_cli.experiments.sweep import solve_job
from vrpsa_cli.formats.files import file_stem, naming
from vrpsa_cli.formats.instance_file import names_beside, write_instance_file
from vrpsa_cli.formats.result_file import read_result, write_result
from vrpsa_cli.methods.registry import method_of
from vrpsa_cli.problem.instance import Instance
from vrpsa_cli.problem.options import Options
from vrpsa_cli.problem.result import Result
from vrpsa_cli.runtime.progress import progress_bar
from vrpsa_cli.words import counted

PLANS, BUILT = "plans", "instances"  # subfolders
WRITTEN = "sweep.instances"  # a list of the files in BUILT that are ours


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
        start = self.start.result if self.start and method_of(self.options).anytime else None
        return solve_job(self.day.instance, self.options, start if start and start.routes else None)


class Solves:
    def __init__(self, store: Store, executor: Executor) -> None:
        self.store, self.executor = store, executor
        self._known: set[str] = set()  # files that this run has made or checked

    def run(self, label: str, requests: Sequence[Request]) -> list[Solved]:
        """In the order of the requests. A solve that crashes or hangs gets one more try."""
        folder = self.store.folder
        longest_first = sorted(requests, key=lambda request: -request.options.seconds)
        unknown = {r.file: r for r in longest_first if r.file not in self._known}
        pending = {file: r for file, r in unknown.items() if not r.is_in(self.store)}
        with progress_bar(len(pending), label, unit="solve") as bar:
            if pending and bar.disable:  # as in a log
                logging.getLogger("vrpsa").info("%s: %s.", counted(len(pending), "solve"), label)
            for last_try in (False, True):
                for file, reply in self.executor.each([(f, r.job) for f, r in pending.items()]):
                    if reply.failure is None:
                        write_result(folder / file, reply.value)
                        del pending[file]
                        bar.update()
                        continue
                    cause = f"a solve of {pending[file].day.instance.name} failed: {reply.failure}"
                    if last_try:
                        ending = "There is no recommendation; the same command goes on from here"
                        raise SolveError(f"{cause}. It had failed before.\n{ending}.")
                    logging.getLogger("vrpsa").warning("Warning: %s. Trying it again.", cause)
        self._known |= unknown.keys()
        return [Solved(f"{PLANS}/{r.file}", read_result(folder / r.file)) for r in requests]

    def write_day(self, name: str, day: Instance) -> str:
        """Keeps an instance beside its plans, and returns its path within the folder."""
        path = f"{BUILT}/{file_stem(name)}.json"
        self.store.write_list(WRITTEN, [*self.store.read_list(WRITTEN), Path(path).name])
        write_instance_file(self.store.folder.parent / path, day)
        return path


@contextmanager
def solving_in(
    folder: Path,
    outputs: Sequence[str],
    inputs: Sequence[Path],
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[Solves]:
    """Once it holds the lock, it removes what an earlier run concluded, unless that is an input."""
    require_one_place(jobs, scheduler)
    store = Store(folder / PLANS)
    with (
        closing(DaskExecutor(scheduler) if scheduler else LocalExecutor(jobs or 1)) as executor,
        store.claim({}),
    ):
        kept = {path.resolve() for path in inputs}
        built = [folder / BUILT / Path(name).name for name in store.read_list(WRITTEN)]
        for path in [*(folder / name for name in outputs), *built]:
            if path.resolve() not in kept:
                with naming(path):
                    path.unlink(missing_ok=True)
                    if path in built:
                        names_beside(path).unlink(missing_ok=True)
        store.write_list(WRITTEN, [])
        yield Solves(store, executor)
