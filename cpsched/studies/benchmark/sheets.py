"""Comparison results as CSV, written for a spreadsheet or read from another system."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cpsched.base.results import Progress, Result, Status
from cpsched.parsers.tables import Row, dump_csv, read_table
from cpsched.parsers.text import shown
from cpsched.studies.benchmark.comparison import Entry

_FIGURES = ["objective", "bound", "first_solution_seconds", "best_solution_seconds", "seconds"]


def dump_entries(entries: Iterable[Entry]) -> bytes:
    """One row for each entry. `read_entries` reads it back."""
    rows: list[list[object]] = [["instance", "solver", "status", *_FIGURES, "note"]]
    for entry in entries:
        figures = [getattr(entry.result, name) for name in _FIGURES]
        cells = ["" if figure is None else f"{figure:.12g}" for figure in figures[:2]]
        cells += ["" if figure is None else f"{figure:.4f}" for figure in figures[2:]]
        remark = entry.fault or entry.refusal or ("not checked" if entry.outside else "")
        rows.append([entry.instance, entry.solver, entry.result.status.value, *cells, remark])
    return dump_csv(rows)


def read_entries(path: Path) -> list[Entry]:
    """Results from elsewhere. Without a `solver` column, the file's name stands for it."""
    required = {"instance": ["input", "problem"], "objective": []}
    table = read_table(path, required, ["solver", "status", *_FIGURES[1:], "note"])
    table.warn_of_ignored_columns()
    return [
        Entry(row.text("instance"), row.get("solver") or path.stem, _result(row), outside=True)
        for row in table
    ]


def _result(row: Row) -> Result[Any]:
    objective, bound, first, best, seconds = (
        None if row.get(name) in ("", "-") else row.number(name) for name in _FIGURES
    )
    status = row.get("status").lower() or ("unknown" if objective is None else "feasible")
    if status not in list(Status):
        raise row.error(f"{shown(status)} is not one of {', '.join(Status)}", "status")
    if (objective is None) == (status in (Status.OPTIMAL, Status.FEASIBLE)):
        needs = "needs an" if objective is None else "cannot have an"
        raise row.error(f"a result that is {status} {needs} objective", "objective")
    reached = seconds if best is None else best
    return Result(
        status=Status(status),
        objective=objective,
        bound=bound,
        first_solution_seconds=first,
        best_solution_seconds=best,
        seconds=seconds or 0.0,
        history=() if reached is None else (Progress(reached, objective, bound),),
    )
