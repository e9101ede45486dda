"""Where a study's tasks run: here, on local processes, or on the user's executor."""

import signal
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from ..model.checks import whole
from ..model.errors import ProblemError
from ..model.text import shown
from .task import Task, perform

_ATTEMPTS = 3  # for a task whose local worker dies
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL")}
Outcome = tuple[Task, str | BaseException]


class Workers:
    """With `apart`, even a lone worker is a process of its own, which leaves this one free."""

    def __init__(self, workers: int | None, executor: Any, apart: bool = False) -> None:
        if executor is not None and workers is not None:
            raise ProblemError("Give workers or an executor, not both: the executor has its own.")
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor(pure=False)
        if executor is not None and not hasattr(executor, "submit"):
            raise ProblemError(
                "executor must be a Dask client or a concurrent.futures executor, "
                f"not {shown(executor)}."
            )
        import loky  # its processes need no __main__ guard, and start from a notebook too

        self._count = loky.cpu_count() if workers is None else whole(workers, "workers", 1)
        self._executor, self._pool = executor, None
        self._apart, self._stopped = apart, False

    def outcomes(self, tasks: Sequence[Task]) -> Iterator[Outcome]:
        """Each task with its result or its error, as soon as it has one."""
        if self._executor is not None:
            return self._on_executor(tasks)
        apart = self._apart or min(self._count, len(tasks)) > 1
        return self._on_processes(tasks) if apart else _here(tasks)

    def stop(self) -> None:
        """Ctrl-C, from another thread."""
        self._stopped = True

    def close(self) -> None:
        """End our own processes. A user's executor stays open."""
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None

    def _finished(self, running: dict[Future[str], Any]) -> list[Future[str]]:
        wait(running, timeout=0.2, return_when=FIRST_COMPLETED)  # a cancelled one does not wake it
        if self._stopped:
            raise KeyboardInterrupt
        return [future for future in running if future.done()]

    def _on_executor(self, tasks: Sequence[Task]) -> Iterator[Outcome]:
        running: dict[Future[str], Task] = {}
        try:
            for task in tasks:
                try:
                    running[self._executor.submit(perform, task)] = task
                except RuntimeError as error:  # it is broken or shut down
                    yield task, error
            while running:
                for future in self._finished(running):
                    yield running.pop(future), _result(future)
        finally:
            for future in running:
                future.cancel()

    def _on_processes(self, tasks: Sequence[Task]) -> Iterator[Outcome]:
        """A dead worker takes the pool's other tasks with it, so each is tried again, alone."""
        import loky

        waiting = deque((task, 1) for task in tasks)
        running: dict[Future[str], tuple[Task, int]] = {}
        count = min(self._count, len(tasks))
        while waiting or running:
            while waiting and len(running) < (2 * count if waiting[0][1] == 1 else 1):
                pool: Any = self._pool or loky.ProcessPoolExecutor(
                    count, env=_ONE_THREAD, initializer=_ignore_ctrl_c
                )
                self._pool = pool
                try:
                    future = pool.submit(perform, waiting[0][0])
                except loky.BrokenProcessPool:
                    self.close()
                    continue
                running[future] = waiting.popleft()
            for future in self._finished(running):
                (task, attempt), result = running.pop(future), _result(future)
                if isinstance(result, loky.BrokenProcessPool) and attempt < _ATTEMPTS:
                    waiting.append((task, attempt + 1))
                else:
                    yield task, result


def _here(tasks: Sequence[Task]) -> Iterator[Outcome]:
    for task in tasks:
        try:
            result: str | Exception = perform(task)
        except Exception as error:
            result = error
        yield task, result


def _result(future: Future[str]) -> str | BaseException:
    if future.cancelled():
        return RuntimeError("the executor cancelled the run")
    return future.exception() or future.result()


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
