"""Refuses unusable output paths before any work is done, and writes solutions."""

from collections.abc import Sequence
from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.parsers.files import check_writable, write_atomic
from cpsched.solving.kinds import kind_of


def check_solution_path(path: Path | None, problem: object, inputs: Sequence[Path | None]) -> None:
    """Refuse a path that cannot take this problem's solution."""
    if path is None:
        return
    check_writable(path, inputs)
    kind = kind_of(problem)
    if _form(path, problem) not in kind.solution_suffixes:
        forms = " or ".join(kind.solution_suffixes)
        raise InputError(f"a {kind.name} solution is written as {forms}", path)


def write_solution(path: Path, solution: object) -> None:
    """Write a solution in one step."""
    write_atomic(path, kind_of(solution).dump_solution(solution, _form(path, solution)))


def check_report_path(
    path: Path | None, inputs: Sequence[Path | None], solution: Path | None = None
) -> None:
    """Refuse a path that cannot take a report."""
    if path is None:
        return
    from cpsched.studies.report.output import check_suffix

    check_suffix(path)
    check_writable(path, inputs)
    if solution is not None and path.absolute() == solution.absolute():
        raise InputError("the solution and the report need different files", path)


def _form(path: Path, value: object) -> str:
    """The suffix, if it names a format. A name such as `plan.sol` gets the kind's usual form."""
    suffix = path.suffix.lower()
    known = {".json", ".toml", ".csv", ".zip", ".xlsx", ".html", ".svg", ".xml"}
    suffixes = kind_of(value).solution_suffixes
    return suffix if suffix in known or suffix in suffixes else suffixes[0]
