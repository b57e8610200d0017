"""The file in which a batch saves each result as it finishes."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError

_KIND = "saved-results"
_VERSION = 1


def fingerprint(*parts: object) -> str:
    """A digest of the input and settings that results depend on: bytes, or values by `repr`."""
    digest = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


class Journal:
    """JSON lines: a header that identifies the batch, then one result a line.

    Lines are only ever appended, so a crash can spoil no more than the last one.
    """

    def __init__(self, path: Path, identity: str) -> None:
        self._path = path
        self._header = {"kind": _KIND, "version": _VERSION, "fingerprint": identity}

    def resume(self) -> dict[str, Any]:
        """The results saved so far, by key. Creates the file, or mends its end."""
        try:
            content = self._path.read_bytes() if self._path.exists() else b""
            if not content:
                self._append(self._header)
                return {}
            *lines, unfinished = content.split(b"\n")
            self._check_header(lines[0] if lines else b"")
            saved = dict(self._entry(line, number) for number, line in enumerate(lines[1:], 2))
            os.truncate(self._path, len(content) - len(unfinished))
        except OSError as error:
            raise self._unwritable(error) from None
        return saved

    def save(self, key: str, result: Any) -> None:
        """Put a result on disk."""
        try:
            self._append({"key": key, "result": result})
        except OSError as error:
            raise self._unwritable(error) from None

    def _append(self, entry: dict[str, Any]) -> None:
        with self._path.open("ab") as stream:
            stream.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
            stream.flush()
            os.fsync(stream.fileno())

    def _check_header(self, line: bytes) -> None:
        header = _parsed(line)
        if header.get("kind") != _KIND:
            cause = "this is not a file of saved results; name another file"
        elif header.get("version") != _VERSION:
            cause = "these results were saved by a newer cpsched; upgrade, or name another file"
        elif header != self._header:
            cause = (
                "these results belong to another input or other settings; "
                "delete the file, or name another"
            )
        else:
            return
        raise InputError(cause, self._path)

    def _entry(self, line: bytes, number: int) -> tuple[str, Any]:
        entry = _parsed(line)
        if not isinstance(entry.get("key"), str) or "result" not in entry:
            cause = "this saved result is damaged; delete the line to work it out again"
            raise InputError(cause, self._path, f"line {number}")
        return entry["key"], entry["result"]

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"cannot save results here: {error.strerror}", self._path)


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}
