"""Runs tasks on this machine."""

import queue
import threading
import traceback
from collections.abc import Callable, Generator, Mapping
from typing import Any

from cpsched.base.errors import SolverError
from cpsched.base.workers import Ended, Parent, Worker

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
    waiting = list(tasks)[::-1]
    answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    idle: list[Worker] = []
    busy: dict[str, Worker] = {}

    def assign(key: str) -> None:
        def answer(message: Any) -> None:
            answers.put((key, message))

        worker = idle.pop() if idle else None
        if worker is None or not worker.is_running():
            worker = Worker("cpsched.base.batch.local:serve", answer)
            busy[key] = worker
            worker.send(function)
        busy[key], worker.on_message = worker, answer
        worker.send(tasks[key])

    try:
        while (waiting or busy) and not stop.is_set():
            while waiting and len(busy) < workers:
                assign(waiting.pop())
            try:
                key, message = answers.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if key not in busy:
                continue
            if isinstance(message, Ended):
                raise SolverError("a worker process died; it may have run out of memory")
            if fresh:
                busy.pop(key).close()
            else:
                idle.append(busy.pop(key))
            result, error = message
            if error is not None:
                raise error
            yield key, result
    finally:
        for worker in [*idle, *busy.values()]:
            worker.close()


def serve(parent: Parent) -> None:
    """A worker's life: take a function, and answer each task with a result or an error."""
    function = parent.receive()
    while True:
        try:
            parent.send((function(parent.receive()), None))
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            parent.send((None, error))
