"""Writes plain data as TOML or JSON that people can read: one small table to a line."""

import json
import re
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


def dump_json(data: Any, indent: str = "") -> str:
    """JSON with a line for each item of a list of tables."""
    inner = indent + "  "
    if isinstance(data, dict) and (not indent or _has_rows(data)):
        lines = [f"{inner}{_json(key)}: {dump_json(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_rows(data):
        return "[\n" + ",\n".join(inner + dump_json(row, inner) for row in data) + f"\n{indent}]"
    return _json(data)


def dump_toml(data: dict[str, Any]) -> str:
    """TOML with a line for each flat table, and a header for each table that holds others."""
    lines, tables = [], []
    for key, value in data.items():
        if isinstance(value, dict):
            tables += ["", f"[{_key(key)}]", *(_pair(*pair) for pair in value.items())]
        elif _is_rows(value) and any(map(_has_rows, value)):
            for row in value:
                tables += ["", f"[[{_key(key)}]]", *(_pair(*pair) for pair in row.items())]
        else:
            lines += ["", _pair(key, value)] if _is_rows(value) else [_pair(key, value)]
    return "\n".join(lines + tables)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _has_rows(table: dict[str, Any]) -> bool:
    return list in map(type, table.values()) and any(map(_is_rows, table.values()))


def _key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _inline(key)


def _pair(key: str, value: Any) -> str:
    if _is_rows(value):
        return "\n".join([f"{_key(key)} = [", *(f"  {_inline(row)}," for row in value), "]"])
    return f"{_key(key)} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return _json(value).replace("\x7f", "\\u007f")
