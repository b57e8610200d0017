"""Writes a program as MPS or LP, and reads other solvers' solutions of it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.models.milp.program import Program
from cpsched.parsers.text import read_json, read_text, shown
from cpsched.parsers.xml import read_xml

_CONSTANT = "constant"
"""A variable fixed at 1 carries the objective's constant: solvers disagree on how to write one."""

_VALUE_LINE = re.compile(r"^\s*([a-z]\w*_\d+)\s+(\S+)", re.MULTILINE)


def _number(value: float) -> str:
    return f"{value:.15g}"


def mps_lines(program: Program) -> Iterator[str]:
    """The program in free MPS format."""
    columns: list[list[tuple[str, float]]] = [
        [("cost", program.objective.terms.get(variable, 0))]
        for variable in range(len(program.names))
    ]
    for row, variable, factor in zip(program.rows, program.columns, program.factors, strict=True):
        columns[variable].append((f"c{row}", factor))
    yield from ("NAME cpsched", "ROWS", " N  cost")
    for row, lower in enumerate(program.row_lower):
        yield f" {'L' if lower == -math.inf else 'E'}  c{row}"
    yield "COLUMNS"
    yield f"    {_CONSTANT}  cost  {_number(program.objective.constant)}"
    for integer in (False, True):
        if integer:
            yield "    MARKER  'MARKER'  'INTORG'"
        for name, kind, entries in zip(program.names, program.integer, columns, strict=True):
            if kind == integer:
                yield from (f"    {name}  {row}  {_number(factor)}" for row, factor in entries)
    yield from ("    MARKER  'MARKER'  'INTEND'", "RHS")
    for row, upper in enumerate(program.row_upper):
        if upper:
            yield f"    RHS  c{row}  {_number(upper)}"
    yield from ("BOUNDS", f" FX BOUND  {_CONSTANT}  1")
    for name, upper in zip(program.names, program.upper, strict=True):
        yield f" UP BOUND  {name}  {_number(upper)}"
    yield "ENDATA"


def lp_lines(program: Program) -> Iterator[str]:
    """The program in CPLEX's LP format, which Gurobi, HiGHS and SCIP read too."""

    def terms(pairs: Iterable[tuple[str, float]]) -> str:
        words = [f"{'-' if c < 0 else '+'} {_number(abs(c))} {name}" for name, c in pairs]
        lines = (" ".join(words[first : first + 4]) for first in range(0, len(words), 4))
        return "\n   ".join(lines) or f"0 {_CONSTANT}"

    rows: list[list[tuple[str, float]]] = [[] for _ in program.row_upper]
    for row, variable, factor in zip(program.rows, program.columns, program.factors, strict=True):
        rows[row].append((program.names[variable], factor))
    costs = [(name, program.objective.terms.get(v, 0)) for v, name in enumerate(program.names)]
    yield "Minimize"
    yield f" cost: {terms([(_CONSTANT, program.objective.constant), *costs])}"
    yield "Subject To"
    for row, entries in enumerate(rows):
        sense = "<=" if program.row_lower[row] == -math.inf else "="
        yield f" c{row}: {terms(entries)} {sense} {_number(program.row_upper[row] + 0)}"
    yield from ("Bounds", f" {_CONSTANT} = 1")
    for name, upper in zip(program.names, program.upper, strict=True):
        yield f" 0 <= {name} <= {_number(upper)}"
    yield "Generals"
    yield from (f" {n}" for n, kind in zip(program.names, program.integer, strict=True) if kind)
    yield "End"


def read_values(program: Program, path: Path) -> list[float]:
    """The values in a solution file. Variables that it leaves out are 0."""
    numbers = {name: variable for variable, name in enumerate(program.names)}
    values = [0.0] * len(numbers)
    entries = _entries(path)
    if not entries:
        raise InputError("holds no variable values; did the solver find a solution?", path)
    for name, text in entries.items():
        if name == _CONSTANT:
            continue
        if name not in numbers:
            raise InputError(
                f"variable {shown(name)} is not in this problem's MILP; "
                "was the model exported from another problem, or with other settings?",
                path,
            )
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{shown(text)} is not a number", path, f"variable {name}")
        values[numbers[name]] = value
    return values


def _entries(path: Path) -> Mapping[str, str]:
    """Names and values from CPLEX's XML, Gurobi's JSON, or lines of a name and a value."""
    text = read_text(path).lstrip()
    if text.startswith("<"):
        first = next(read_xml(path).iter("variables"), ())
        return {item.get("name", ""): item.get("value", "") for item in first}
    if text.startswith("{"):
        items = read_json(path).get("Vars", [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise InputError("must be a list of variables", path, "Vars")
        if not all("VarName" in item for item in items):
            raise InputError("variables have no names; set JSONSolDetail=1 in Gurobi", path)
        return {str(item["VarName"]): str(item.get("X")) for item in items}
    primal = text.partition("# Dual solution values")[0]  # HiGHS lists the names again there.
    found = dict(_VALUE_LINE.findall(primal))
    return found or dict(re.findall(rf"^\s*({_CONSTANT})\s+(\S+)", primal, re.MULTILINE))
