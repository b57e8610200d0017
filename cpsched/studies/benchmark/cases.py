"""Finds the problems to measure, and their best known objectives."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from attrs import evolve, frozen

from cpsched.base.errors import InputError
from cpsched.parsers.tables import read_table
from cpsched.parsers.text import read_bytes


@frozen
class Case:
    """A problem under a name of its own. `quick` marks the members of a collection's quick set."""

    name: str
    path: Path
    best_known: float | None = None
    quick: bool = False

    def files(self) -> dict[str, bytes]:
        """The problem's files, by path from its parent folder, to send to another machine."""
        name = self.path.resolve().name
        if not self.path.is_dir():
            return {name: read_bytes(self.path)}
        inside = sorted(path for path in self.path.rglob("*") if path.is_file())
        return {f"{name}/{p.relative_to(self.path).as_posix()}": read_bytes(p) for p in inside}


def find_cases(inputs: Sequence[Path], best_known: Path | None = None) -> list[Case]:
    """One case for each problem, and for each member of a collection.

    A collection is a folder of TOML or JSON problems, or a folder with such a `problems` folder.
    Best known values come from a `best-known.csv` beside `problems`, unless a file is named.
    """
    paths = list(dict.fromkeys(path for source in inputs for path in _members(source)))
    sheets = {path: best_known or _sheet_beside(path) for path in paths}
    known = {sheet: _read_best_known(sheet) for sheet in set(sheets.values()) if sheet}
    stems = Counter(path.resolve().stem for path in paths)
    cases = []
    for path, sheet in sheets.items():
        stem = path.resolve().stem
        case = Case(stem if stems[stem] == 1 else str(path), path)
        if sheet and stem in known[sheet]:
            value, quick = known[sheet][stem]
            case = evolve(case, best_known=value, quick=quick)
        cases.append(case)
    return cases


def _members(source: Path) -> list[Path]:
    if not source.exists():
        raise InputError("no such file or folder", source)
    if not source.is_dir() or (source / "network").is_dir():
        return [source]
    folder = source / "problems" if (source / "problems").is_dir() else source
    return sorted(p for p in folder.iterdir() if p.suffix in {".json", ".toml"}) or [source]


def _sheet_beside(problem: Path) -> Path | None:
    folder = problem.resolve().parent
    sheet = folder.parent / "best-known.csv"
    return sheet if folder.name == "problems" and sheet.is_file() else None


def _read_best_known(sheet: Path) -> dict[str, tuple[float, bool]]:
    return {
        row.text("instance"): (
            row.number("best_known"),
            bool(row.get("quick")) and row.flag("quick"),
        )
        for row in read_table(sheet, ["instance", "best_known"], ["quick"])
    }
