"""The tables of a feed, from a zip or a folder."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path, PurePosixPath

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.archives import is_zip, read_zip
from cpsched.parsers.delimited import split
from cpsched.parsers.findings import listed
from cpsched.parsers.text import decode, read_bytes

_TELLING = ("stop_times.txt", "trips.txt")
"""No other format has tables of these names."""

_READ = (
    *_TELLING,
    "calendar.txt",
    "calendar_dates.txt",
    "frequencies.txt",
    "routes.txt",
    "stops.txt",
    "transfers.txt",
)
"""Only these are unpacked, and count towards the limit on size."""

_DELIMITERS = ",;\t"
"""GTFS has commas, but a spreadsheet may save a table with the others."""


def is_feed(path: Path) -> bool:
    """Whether a zip or a folder is meant as a feed."""
    try:
        if path.is_dir():
            return bool(_folders(path))
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            if not is_zip(stream.read(4)):
                return False
    except OSError:  # Reading it as a file names the cause.
        return False
    data = read_bytes(path)
    return any(name.encode() in data for name in _TELLING)


def _folders(path: Path) -> list[Path]:
    def holds_tables(folder: Path) -> bool:
        return any((folder / name).is_file() for name in _TELLING)

    return [path] if holds_tables(path) else sorted(filter(holds_tables, path.iterdir()))


class Feed:
    """The tables may lie in one subfolder."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._tables: dict[str, bytes | Path]
        if path.is_dir():
            folders = _folders(path)
            self._check_one([folder.name for folder in folders])
            self._tables = {table.name: table for table in folders[0].glob("*.txt")}
        else:
            packed = read_zip(path, lambda name: PurePosixPath(name).name in _READ)
            members = {PurePosixPath(name): data for name, data in packed.items()}
            homes = sorted({member.parent for member in members if member.name in _TELLING})
            self._check_one([str(home) for home in homes])
            self._tables = {at.name: data for at, data in members.items() if at.parent == homes[0]}

    def _check_one(self, folders: Sequence[str]) -> None:
        if not folders:
            raise InputError("this is no GTFS feed: it has no stop_times.txt", self.path)
        if len(folders) > 1:
            raise InputError(f"holds several feeds, in {listed(folders)}; give one", self.path)

    def has(self, table: str) -> bool:
        """Whether the feed has this table."""
        return table in self._tables

    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each row's line number, and its cells in two or more columns. Absent cells are empty."""
        if table not in self._tables:
            raise InputError(f"the feed has no {table}", self.path)
        source, file = self._tables[table], f"{self.path}: {table}"
        text = decode(source if isinstance(source, bytes) else read_bytes(source), file)
        limits.check_count(text.count("\n") - 1, limits.MAX_ROWS, "rows", file)
        first_line = text.lstrip()[:1000].partition("\n")[0]
        lines = split(text, max(_DELIMITERS, key=first_line.count), file)
        number, header = next(lines, (1, list(required)))
        header = [name.lower() for name in header]
        for name in (*required, *optional):
            if header.count(name) > 1:
                raise self.error(table, number, f"the column {name} appears twice")
            if name in required and name not in header:
                raise self.error(table, number, f"the column {name} is missing")
        places = [header.index(name) if name in header else -1 for name in (*required, *optional)]
        pick, width = itemgetter(*places), max(places) + 1
        for number, cells in lines:
            if len(cells) > len(header) and any(cells[len(header) :]):
                cause = f"{len(cells)} cells under {len(header)} headings; quote text with commas"
                raise self.error(table, number, cause)
            cells.extend([""] * max(1, width + 1 - len(cells)))
            yield number, pick(cells)

    def error(self, table: str, line: int, cause: str) -> InputError:
        """A fault in one row."""
        return InputError(cause, self.path, place_in(table, line))


def place_in(table: str, line: int) -> str:
    """A row, for messages."""
    return f"{table}, line {line}"
