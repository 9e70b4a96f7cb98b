"""Runs jobs in worker processes, here or on Dask. A job that crashes or hangs harms no other."""

import os
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple

from vrpsa_cli.errors import InputError
from vrpsa_cli.runtime.clock import Clock
from vrpsa_cli.runtime.processes import Child, cause_of_exit
from vrpsa_cli.version import __version__

START_SECONDS = 900  # for imports and the first compilation


class Job(NamedTuple):
    action: str
    arguments: tuple[Any, ...]
    timeout: float
    version: str = __version__


class Reply(NamedTuple):
    value: Any
    failure: str | None


def require_one_place(jobs: int | None, scheduler: str | None) -> None:
    if jobs and scheduler:
        raise InputError("give either --jobs or --scheduler, not both")


class Worker:
    """A child process, which is started on demand and reused."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._closed = False

    def run(self, job: Job) -> Reply:
        if job.action == "solve":  # so that compilation does not count as hanging
            instance, options = job.arguments[:2]
            needs = options, len(instance.customers)
            started = self._ask(Job("start", needs, START_SECONDS, job.version))
            if started.failure:
                return started
        return self._ask(job)

    def _ask(self, job: Job) -> Reply:
        if self._child is None or not self._child.alive:
            self._child = Child()
        if self._closed:
            self._child.kill()
        replies, clock = list[Reply](), Clock(job.timeout)
        self._child.give(partial(_answer, job), clock)
        if (code := self._child.collect(replies.append, clock)) is None:
            self._child.kill()
            return Reply(None, f"the run hung, and was stopped after {job.timeout:.0f} s")
        return (
            Reply(None, f"the run's process died ({cause_of_exit(code)})") if code else replies[0]
        )

    def close(self) -> None:
        self._closed = True
        if self._child:
            self._child.kill()


def _answer(job: Job, send: Callable[[Reply], object]) -> None:
    """Runs in the worker, whose printing would only garble the progress bar."""
    from vrpsa_cli.experiments.actions import ACTIONS

    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        if job.version != __version__:
            raise InputError(f"the worker has vrpsa {__version__}, not {job.version}")
        send(Reply(ACTIONS[job.action](*job.arguments), None))
    except Exception as error:
        cause = str(error).strip().splitlines() or [""]
        crash = f"{type(error).__name__}: {cause[-1]}"
        send(Reply(None, " ".join(cause) if isinstance(error, InputError) else crash))


class Executor(ABC):
    @abstractmethod
    def submit(self, job: Job) -> Future[Reply]: ...

    @abstractmethod
    def slots(self) -> int: ...

    @abstractmethod
    def close(self) -> None: ...

    def each(self, jobs: Iterable[tuple[Any, Job]]) -> Iterator[tuple[Any, Reply]]:
        """Yields each job's key and reply as it ends. Only a few jobs are queued at a time."""
        waiting, running = iter(jobs), dict[Future[Reply], Any]()
        while True:
            slots = self.slots()
            while len(running) < 2 * slots and (item := next(waiting, None)):
                running[self.submit(item[1])] = item[0]
            if not running:
                return
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                try:
                    reply = future.result()
                except (Exception, CancelledError) as error:
                    reply = Reply(None, f"the worker was lost ({type(error).__name__})")
                yield running.pop(future), reply


class LocalExecutor(Executor):
    def __init__(self, jobs: int) -> None:
        self._threads, self._workers = ThreadPoolExecutor(jobs), [Worker() for _ in range(jobs)]
        self._idle = SimpleQueue[Worker]()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(self, job: Job) -> Future[Reply]:
        return self._threads.submit(self._run, job)

    def _run(self, job: Job) -> Reply:
        worker = self._idle.get()
        try:
            return worker.run(job)
        finally:
            self._idle.put(worker)

    def slots(self) -> int:
        return len(self._workers)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()


def _run_once(packed: bytes) -> Reply:
    with closing(Worker()) as worker:
        return worker.run(pickle.loads(packed))


class DaskExecutor(Executor):
    """Instances and results travel through the scheduler, so no file system is shared."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs the dask extra: pip install 'dask[distributed]'"
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._executor = self._client.get_executor(pure=False)

    def submit(self, job: Job) -> Future[Reply]:
        future: Future[Reply] = self._executor.submit(_run_once, pickle.dumps(job))
        return future

    def slots(self) -> int:
        if self._client.status != "running":
            raise InputError("the Dask scheduler was lost; run the sweep again to resume it")
        return max(1, sum(self._client.nthreads().values()))

    def close(self) -> None:
        self._client.close()
