"""A worker process of a local batch.

It reads pickles from standard input: the parent's import path, a function, and then tasks. For
each task it writes back a result and an error, of which one is `None`. It ends when that pipe
closes, so it never outlives its parent.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from typing import IO, Any


def serve() -> None:
    """Answer tasks until the parent lets go."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a task prints must not mix with the results.
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, inbox), daemon=True).start()
    sys.path[:] = pickle.loads(inbox.get())
    function = pickle.loads(inbox.get())
    while True:
        answer: tuple[Any, Exception | None]
        try:
            answer = function(pickle.loads(inbox.get())), None
        except Exception as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            answer = None, error
        with suppress(BrokenPipeError):
            pickle.dump(answer, sink)
            sink.flush()


def _listen(source: IO[bytes], inbox: "queue.SimpleQueue[bytes]") -> None:
    """Messages come wrapped as bytes, so that this thread imports nothing and is always ready."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(source))
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        # This worker leads its own process group, which holds whatever its task started.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    serve()
