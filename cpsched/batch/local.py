"""Runs tasks on this machine."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from cpsched.errors import SolverError

POLL_SECONDS = 0.1
"""How often a wait for results looks at the stop signal."""

_function: Callable[[Any], Any]
"""In a worker process, what it does with each task."""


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
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        workers, context, _start_worker, (function, lifeline), max_tasks_per_child=fresh or None
    )
    waiting = list(tasks)[::-1]
    running: dict[Future[Any], str] = {}
    try:
        while (waiting or running) and not stop.is_set():
            while waiting and len(running) < 2 * workers:
                key = waiting.pop()
                running[pool.submit(_work, tasks[key])] = key
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool:
        if not stop.is_set():
            raise SolverError(
                "a worker process died. It may have run out of memory; or a script that uses "
                'several workers lacks the guard `if __name__ == "__main__":`'
            ) from None
    finally:
        our_end.close()
        pool.shutdown()
        lifeline.close()


def _start_worker(function: Callable[[Any], Any], lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end when it lets go of the lifeline."""
    global _function
    _function = function
    if hasattr(os, "setsid"):
        os.setsid()
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    if hasattr(os, "killpg"):
        # This worker leads its own process group, which holds whatever its task started.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _work(task: Any) -> Any:
    return _function(task)
