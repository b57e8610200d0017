"""Runs a function on many tasks, skipping those that an earlier run saved."""

import json
import threading
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from cpsched.base.batch.journal import Journal
from cpsched.base.batch.local import run_here, run_in_processes

Task = TypeVar("Task")


def run_batch(
    function: Callable[[Task], Any],
    tasks: Mapping[str, Task],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    fresh_processes: bool = False,
    save: Path | None = None,
    identity: str = "",
    stop: threading.Event | None = None,
    on_result: Callable[[str, Any, bool], None] | None = None,
) -> dict[str, Any]:
    """`function(task)` for each task, by key, in the order of `tasks`.

    The function and the tasks must pickle, and the results must be JSON values. Bind data that
    all tasks share to the function, with `functools.partial`: it travels once to each worker.

    Tasks run on `workers` local processes, or on the Dask cluster at the address `scheduler`.
    One local worker is this process, unless `fresh_processes` asks for a new one for each task.

    Results go to the file `save` as they finish, and a later call with the same `identity` reads
    them back. `on_result(key, result, resumed)` hears of each. Setting `stop` abandons the tasks
    that are left, and their keys are missing from the answer.
    """
    stop = stop or threading.Event()
    journal = Journal(save, identity) if save else None
    saved = journal.resume() if journal else {}
    results = {key: saved[key] for key in tasks if key in saved}
    if on_result:
        for key, result in results.items():
            on_result(key, result, True)
    left = {key: task for key, task in tasks.items() if key not in results}
    if left and not stop.is_set():
        with closing(_start(function, left, workers, scheduler, fresh_processes, stop)) as finished:
            for key, result in finished:
                # A fresh result must not differ from a saved one, as a tuple does from a list.
                results[key] = json.loads(json.dumps(result))
                if journal:
                    journal.save(key, result)
                if on_result:
                    on_result(key, results[key], False)
    return {key: results[key] for key in tasks if key in results}


def _start(
    function: Callable[[Task], Any],
    tasks: Mapping[str, Task],
    workers: int,
    scheduler: str | None,
    fresh_processes: bool,
    stop: threading.Event,
) -> Generator[tuple[str, Any], None, None]:
    if scheduler:
        from cpsched.base.batch.cluster import run_on_cluster

        return run_on_cluster(function, tasks, scheduler, stop)
    workers = min(workers, len(tasks))
    if workers == 1 and not fresh_processes:
        return run_here(function, tasks, stop)
    return run_in_processes(function, tasks, workers, fresh_processes, stop)
