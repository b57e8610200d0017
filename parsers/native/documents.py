"""Native files: TOML or JSON that names its format and version, and holds one attrs object."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.parsers.native.schema import object_schema
from cpsched.parsers.native.structure import structure, unstructure
from cpsched.parsers.native.writing import dump_json, dump_toml
from cpsched.parsers.text import parse_json, parse_toml, read_text, shown

T = TypeVar("T")

SUFFIXES = (".json", ".toml")
_HEADER = ("format", "version", "$schema")


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Name this file in the errors that name none."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file or file, error.place) from None


def read_document(path: Path) -> Any:
    """The content of a TOML or JSON file, whatever its suffix."""
    text = read_text(path)
    return parse_json(text, path) if text.lstrip()[:1] == "{" else parse_toml(text, path)


@frozen
class Format(Generic[T]):
    """Reads and writes the files whose `format` key is `name`, up to this `version`."""

    name: str
    cls: type[T]
    version: int = 1

    def body(self, document: Any, file: object = None) -> dict[str, Any]:
        """A document without its header, once the format and the version are known to fit."""
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f'expected a file with format = "{self.name}"', file)
        if document["format"] != self.name:
            cause = f"expected {self.name!r}, not {shown(document['format'])}"
            raise InputError(cause, file, "format")
        version = document.get("version")
        if not isinstance(version, int | float) or version is True or version < 1:
            raise InputError(
                f"needs a format version, a number such as version = {self.version}", file
            )
        if version > self.version:
            raise InputError(
                f"the file has format version {shown(version)}, but this cpsched reads up to "
                f"version {self.version}; upgrade cpsched",
                file,
            )
        return {key: value for key, value in document.items() if key not in _HEADER}

    def load(self, document: Any, file: object = None) -> T:
        """Build the object that a parsed file describes."""
        with in_file(file), collector_paused():
            return structure(self.body(document, file), self.cls)

    def read(self, path: Path) -> T:
        """Read a file."""
        return self.load(read_document(path), path)

    def document(self, value: T) -> dict[str, Any]:
        """An object as plain data, with the header."""
        return {"format": self.name, "version": self.version, **unstructure(value)}

    def dump(self, value: T, suffix: str) -> bytes:
        """The content of a `.toml` or `.json` file."""
        if suffix not in SUFFIXES:
            raise InputError(
                f"cannot write {suffix or 'a file with no suffix'}; use .toml or .json"
            )
        text = (dump_toml if suffix == ".toml" else dump_json)(self.document(value))
        return f"{text}\n".encode(errors="backslashreplace")

    def schema(self) -> dict[str, Any]:
        """The format's JSON Schema."""
        definitions: dict[str, Any] = {}
        schema = object_schema(self.cls, definitions)
        header = {
            "$schema": {"type": "string"},
            "format": {"const": self.name},
            "version": {"type": "integer", "minimum": 1, "maximum": self.version},
        }
        return {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": self.name,
            **schema,
            "properties": header | schema["properties"],
            "required": ["format", "version", *schema["required"]],
            "$defs": definitions,
        }
