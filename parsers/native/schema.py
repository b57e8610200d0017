"""The JSON Schema of an attrs class, as `structure` reads it."""

import json
import typing
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from cpsched.base.field_limits import typed_fields
from cpsched.base.times import CLOCK_PATTERN
from cpsched.parsers.native.structure import alternatives, is_table, unstructure

_SIMPLE = {bool: "boolean", type(None): "null"}
_SHARED = {
    "Name": {
        "description": "A name, or a number that serves as one.",
        "type": ["string", "integer"],
    },
    "Time": {
        "description": "Seconds, or H:MM or H:MM:SS. Hours run on past midnight.",
        "type": ["integer", "string"],
        "pattern": CLOCK_PATTERN,
    },
}
_BOUNDS = ("minimum", "exclusiveMinimum", "maximum")


def object_schema(cls: Any, definitions: dict[str, Any]) -> dict[str, Any]:
    """The schema of a class. Those of the classes inside it are added to `definitions`."""
    properties, required = {}, []
    for field, hint in typed_fields(cls):
        properties[field.name] = _schema(hint, field.metadata, definitions)
        if field.default is attrs.NOTHING:
            required.append(field.name)
        elif isinstance(field.default, str | int | float):
            properties[field.name]["default"] = unstructure(field.default, field.metadata)
    shorthand = any("shorthand" in field.metadata for field, _ in typed_fields(cls))
    return {
        "description": " ".join((cls.__doc__ or "").split("\n\n")[0].split()),
        "type": ["object", "string", "integer"] if shorthand else "object",
        "properties": properties,
        "required": required,
        "additionalProperties": False,
    }


def dump_schema(schema: dict[str, Any], indent: str = "") -> str:
    """JSON with one line for each key of the format."""
    inner = indent + "  "
    lines = [
        f"{inner}{json.dumps(key)}: "
        + (dump_schema(value, inner) if _lists_keys(key, value) else json.dumps(value))
        for key, value in schema.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _lists_keys(key: str, value: Any) -> bool:
    return isinstance(value, dict) and (key in ("properties", "$defs") or "properties" in value)


def _schema(hint: Any, metadata: Mapping[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    parts = typing.get_args(hint)
    if len(alternatives(hint)) > 1:
        return {"anyOf": [_schema(part, metadata, definitions) for part in parts]}
    if attrs.has(hint):
        if hint.__name__ not in definitions:
            definitions[hint.__name__] = object_schema(hint, definitions)
        return {"$ref": f"#/$defs/{hint.__name__}"}
    if typing.get_origin(hint) is tuple:
        size = {} if parts[-1] is Ellipsis else {"minItems": len(parts), "maxItems": len(parts)}
        kind = ["array", "string", "integer"] if parts[0] is str else "array"
        return {"type": kind, "items": _schema(parts[0], metadata, definitions), **size}
    if is_table(hint):
        kind = ["object", "array"] if "or_list" in metadata else "object"
        return {"type": kind, "additionalProperties": _schema(parts[1], metadata, definitions)}
    if typing.get_origin(hint) is Literal:
        return {"enum": list(parts)}
    if hint is str:
        return _shared("Name", definitions)
    if hint not in (int, float):
        return {"type": _SIMPLE[hint]}
    bounds = {key: metadata[key] for key in _BOUNDS if key in metadata}
    if "time" in metadata:
        return _shared("Time", definitions) | bounds
    return {"type": "integer" if hint is int else "number", **bounds}


def _shared(name: str, definitions: dict[str, Any]) -> dict[str, Any]:
    definitions[name] = _SHARED[name]
    return {"$ref": f"#/$defs/{name}"}
