"""Runs tasks on this machine.

Workers are plain subprocesses. Unlike those of `multiprocessing`, they do not import the user's
script, which therefore needs no `__main__` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from cpsched.base.errors import SolverError

POLL_SECONDS = 0.1
"""How often a wait for results looks at the stop signal."""


def run_here(
    function: Callable[[Any], Any], tasks: Mapping[str, Any], stop: threading.Event
) -> Generator[tuple[str, Any], None, None]:
    """Each key and result, from this process. A task that `stop` may have cut short is dropped."""
    for key, task in tasks.items():
        result = function(task)
        if stop.is_set():
            return
        yield key, result
        if stop.is_set():
            return


def run_in_processes(
    function: Callable[[Any], Any],
    tasks: Mapping[str, Any],
    workers: int,
    fresh: bool,
    stop: threading.Event,
) -> Generator[tuple[str, Any], None, None]:
    """Each key and result as it finishes. No worker outlives this generator or this process."""
    setup = [pickle.dumps(sys.path), pickle.dumps(function)]
    waiting = list(tasks)[::-1]
    idle: list[_Worker] = []
    busy: dict[Future[Any], tuple[str, _Worker]] = {}
    with ThreadPoolExecutor(workers) as threads:
        try:
            while (waiting or busy) and not stop.is_set():
                while waiting and len(busy) < workers:
                    key, worker = waiting.pop(), idle.pop() if idle else _Worker(setup)
                    busy[threads.submit(worker.do, tasks[key])] = key, worker
                for future in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                    key, worker = busy.pop(future)
                    if fresh:
                        worker.close()
                    else:
                        idle.append(worker)
                    yield key, future.result()
        finally:
            for worker in [*idle, *(worker for _, worker in busy.values())]:
                worker.close()


class _Worker:
    """The parent's end of a `cpsched.base.batch.worker` process."""

    def __init__(self, setup: list[bytes]) -> None:
        self._unsent = setup
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cpsched.base.batch.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        self._sink, self._source = self._process.stdin, self._process.stdout

    def do(self, task: Any) -> Any:
        """The task's result. Its error is raised here."""
        messages, self._unsent = [*self._unsent, pickle.dumps(task)], []
        try:
            for message in messages:
                pickle.dump(message, self._sink)
            self._sink.flush()
            result, error = pickle.load(self._source)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise SolverError("a worker process died; it may have run out of memory") from None
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        """End the process, and whatever its task started."""
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        for pipe in (self._sink, self._source):
            with suppress(OSError):
                pipe.close()
