"""Turns notes that list many trains into tables."""

from collections.abc import Collection, Iterable

from cpsched.studies.report.model import Row, Table

MOST_NAMED = 8
"""More trains than this are listed in a table, and not in a sentence or a cell."""


def tabulate(notes: Iterable[str], trains: Collection[str]) -> tuple[list[str], list[Table]]:
    """The notes that stay, and a table for each long one such as `Slowed: R1 by 5 s, R2 by 9 s.`"""
    kept: list[str] = []
    tables: list[Table] = []
    for note in notes:
        title, _, listed = note.strip().partition(": ")
        rows = [_row(item, trains) for item in listed.removesuffix(".").split(", ")]
        if sum(bool(row.trains) for row in rows) > max(MOST_NAMED, len(rows) / 2):
            columns = ("Train", "Details") if any(row.cells[1] for row in rows) else ("Train",)
            rows = [row._replace(cells=row.cells[: len(columns)]) for row in rows]
            name = f"list-{len(tables) + 1}"
            tables.append(Table(name=name, title=title, columns=columns, rows=rows))
            note = f"{title}: see the table below."
        kept.append(note)
    return kept, tables


def _row(item: str, trains: Collection[str]) -> Row:
    """An item, split after the longest train's name that it starts with."""
    words = item.split(" ")
    for count in range(len(words), 0, -1):
        if (name := " ".join(words[:count])) in trains:
            return Row((name, " ".join(words[count:])), (name,))
    return Row(("", item))
