"""Writes files so that a failed or interrupted run never leaves half of one."""

import os
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cpsched.base.errors import InputError


def check_writable(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or would harm an input."""
    with _explained(path):
        if path.is_dir():
            raise InputError("this is a folder; name a file to write", path)
        for source in filter(None, inputs):
            if not (path.exists() and source.exists()):
                continue
            if path.samefile(source):
                raise InputError("this is an input; name another file to write", path)
            if path.resolve().is_relative_to(source.resolve()):
                raise InputError("this may be part of the input; write outside its folder", path)
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("cannot be written: the file is read-only", path)
        if not is_stream(path):
            with _draft(path.resolve()):
                pass


def write_atomic(path: Path, content: bytes) -> None:
    """Replace a file in one step. A link is followed, and a device or a pipe is written to."""
    with _explained(path):
        if is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        with _draft(target) as draft:
            with draft.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)


def is_stream(path: Path) -> bool:
    """Whether the path names a device or a pipe, which cannot be written twice."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """An empty file beside the target, gone afterwards."""
    draft = target.with_name(f".cpsched-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)) if path.parent.is_dir() else "no such folder"
        raise InputError(f"cannot be written: {cause}", path) from None
