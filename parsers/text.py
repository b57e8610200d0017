"""The one place where bytes come in: size limits, encodings, JSON and TOML."""

import codecs
import json
import math
import os
import re
from pathlib import Path
from typing import Any
from unicodedata import normalize

from cpsched.base.errors import InputError, warn
from cpsched.base.memory import collector_paused
from cpsched.parsers import limits

StrPath = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_ACCENT = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# No Western European word has this many accented letters in a row.
_OTHER_SCRIPT = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{6}")
_SEPARATE_ACCENT = re.compile("[\u0300-\u036f]")
_NOT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'"[]{}')
_ONE_KIND_OF_BRACKET = bytes.maketrans(b"{}", b"[]")


def shown(value: object) -> str:
    """A value from a file, quoted and short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_bytes(path: StrPath) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        with Path(path).open("rb") as stream:
            limits.check_size(os.fstat(stream.fileno()).st_size, path)
            data = stream.read(limits.MAX_FILE_BYTES + 1)  # a pipe states no size
    except FileNotFoundError:
        raise InputError("no such file", path) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", path) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", path) from None
    limits.check_size(len(data), path)
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, file: object = None, *, declared: str | None = None) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252.

    `declared` is the encoding that the file names for itself. Editors do not update such a
    declaration, so it counts only for bytes that are neither marked nor valid UTF-8.
    """
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"damaged {encoding.upper()} text", file, f"byte {error.start}"
            ) from None
        text = _decode_code_page(data, file, declared, error.start)
    if "\0" in text:
        raise InputError("this is not a text file", file)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() and _SEPARATE_ACCENT.search(text):  # as macOS stores them
        text = re.sub(r"\w[\u0300-\u036f]{1,3}", lambda at: normalize("NFC", at[0]), text)
    return text


def _decode_code_page(data: bytes, file: object, declared: str | None, first_bad: int) -> str:
    if b"\0" in data:
        raise InputError("this is not a text file", file)
    line = data.count(b"\n", 0, first_bad) + 1
    place = f"line {line}"
    if declared and not declared.lower().startswith("utf"):
        try:
            return data.decode(declared)
        except (LookupError, ValueError):
            raise InputError(
                f"cannot be read in its declared encoding {shown(declared)}", file, place
            ) from None
    if _UTF8_ACCENT.search(data):
        raise InputError("mixes UTF-8 with another encoding; save it as UTF-8", file, place)
    text = data.decode("cp1252", errors="replace")
    if "\ufffd" in text or _OTHER_SCRIPT.search(data):
        raise InputError("not UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8", file, place)
    warn(f"not UTF-8; read as Windows-1252, which gives {text[first_bad]!r} here", file, place)
    return text


def read_text(path: StrPath) -> str:
    """The text of a file, however it was saved."""
    return decode(read_bytes(path), path)


def read_json(path: StrPath) -> Any:
    """The value in a JSON file."""
    return parse_json(read_text(path), path)


def read_toml(path: StrPath) -> dict[str, Any]:
    """The table in a TOML file."""
    return parse_toml(read_text(path), path)


def parse_json(text: str, file: object = None) -> Any:
    """Parse JSON with finite numbers, no repeated key and no broken character."""
    if not text or text.isspace():
        raise InputError("the file is empty", file)
    _check_json_shape(text, file)
    try:
        with collector_paused():
            value = json.loads(
                text, object_pairs_hook=_object, parse_float=_finite, parse_constant=_finite
            )
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(value, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if error.pos >= len(text.rstrip()):
            cause = "the file ends too early"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {cause[0].lower()}{cause[1:]}", file, place) from None
    except UnicodeEncodeError:
        raise InputError("a \\u escape gives only half of a character", file) from None
    except RecursionError:
        raise limits.too_deep(file) from None
    except ValueError as error:
        raise _refused_value(error, text, file) from None
    return value


def parse_toml(text: str, file: object = None) -> dict[str, Any]:
    """Parse TOML with finite numbers."""
    import tomllib

    if len(text) > limits.MAX_TOML_BYTES:
        size = limits.MAX_TOML_BYTES // limits.MEGABYTE
        raise InputError(f"larger than the limit of {size} MB for TOML; use JSON", file)
    # tomllib needs quadratic time and memory for a long dotted key, so look before it does.
    part = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\."""
    if key := re.search(rf"(?m)(?:^|[\[{{,])(?:{part}){{{limits.MAX_NESTING}}}", text):
        raise limits.too_deep(file, _line_at(text, key.start()))
    try:
        with collector_paused():
            table = tomllib.loads(text, parse_float=_finite)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).removesuffix(")").rpartition(" (at ")
        raise InputError(f"not valid TOML: {cause[:1].lower()}{cause[1:]}", file, place) from None
    except RecursionError:
        raise limits.too_deep(file) from None
    except ValueError as error:
        raise _refused_value(error, text, file) from None
    _check_depth(table, file)
    return table


class _Refused(ValueError):
    """Valid syntax that we refuse. The arguments are the cause and a pattern that finds it."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise _Refused(f"the key {shown(key)} appears twice in one object", None)
            seen.add(key)
    return found


def _finite(literal: str) -> float:
    number = float(literal)
    if not math.isfinite(number):
        raise _Refused(
            f"{shown(literal)} is not a finite number", rf"(?<![\w\"]){re.escape(literal[:60])}"
        )
    return number


def _refused_value(error: ValueError, text: str, file: object) -> InputError:
    cause, pattern = "a number has too many digits", r"(?<!\d)\d{4000}"
    if isinstance(error, _Refused):
        cause, pattern = error.args
    found = re.search(pattern, text) if pattern else None
    return InputError(cause, file, _line_at(text, found.start()) if found else None)


def _line_at(text: str, position: int) -> str:
    line = text.count("\n", 0, position) + 1
    return f"line {line}"


def _check_json_shape(text: str, file: object) -> None:
    """Count and peel the brackets outside strings, before any memory goes on the values."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    data = data.translate(_ONE_KIND_OF_BRACKET, _NOT_STRUCTURE).replace(b'""', b"")
    limits.check_count(data.count(b'"') // 2, limits.MAX_ITEMS, "strings with brackets", file)
    brackets = b"".join(data.split(b'"')[::2])
    limits.check_count(brackets.count(b"["), limits.MAX_ITEMS, "lists and objects", file)
    for _ in range(limits.MAX_NESTING):
        if b"[]" not in brackets:
            return
        brackets = brackets.replace(b"[]", b"")
    if b"[]" in brackets:
        raise limits.too_deep(file)


def _check_depth(table: dict[str, Any], file: object) -> None:
    level: list[Any] = [table]
    for _ in range(limits.MAX_NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise limits.too_deep(file)
