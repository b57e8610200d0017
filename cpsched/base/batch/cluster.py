"""Runs tasks on a Dask cluster."""

import pickle
import queue
import threading
import zlib
from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from typing import Any

from cpsched.base.batch.local import POLL_SECONDS
from cpsched.base.errors import InputError, SolverError, warn

CONNECT_SECONDS = 10


def run_on_cluster(
    function: Callable[[Any], Any], tasks: Mapping[str, Any], address: str, stop: threading.Event
) -> Generator[tuple[str, Any], None, None]:
    """Each key and result as it finishes. The scheduler reruns the tasks of a worker that dies."""
    with _connect(address) as client:
        if not client.nthreads():
            warn(f"the scheduler has no workers yet; start one with `dask worker {address}`")
        # As a task, unlike scattered data, the function survives the loss of its worker.
        shared = client.submit(_unpack, zlib.compress(pickle.dumps(function)), pure=False)
        futures = client.map(_work, [_Opaque(t) for t in tasks.values()], call=shared, pure=False)
        keys = {future.key: key for future, key in zip(futures, tasks, strict=True)}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        while keys and not stop.is_set():
            with suppress(queue.Empty):
                future = finished.get(timeout=POLL_SECONDS)
                yield keys.pop(future.key), _result(future, address)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'cpsched[dask]'") from None
    connect: Callable[..., Any] = distributed.Client
    try:
        return connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _result(future: Any, address: str) -> Any:
    from concurrent.futures import CancelledError

    from distributed.client import FutureCancelledError
    from distributed.scheduler import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        raise SolverError("one task killed several Dask workers; they may lack memory") from None
    except (CancelledError, FutureCancelledError):
        raise SolverError(f"lost the Dask scheduler at {address}") from None


class _Opaque:
    """Keeps Dask from reading a task's tuples and strings as parts of its own graph."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unpack(packed: bytes) -> _Opaque:
    return _Opaque(pickle.loads(zlib.decompress(packed)))


def _work(task: _Opaque, call: _Opaque) -> Any:
    return call.value(task.value)
