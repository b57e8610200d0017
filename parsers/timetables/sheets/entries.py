"""What every layout of a sheet comes down to: a train at a station, with the cells of its times."""

from collections.abc import Callable
from typing import NamedTuple

from attrs import Factory, define

from cpsched.parsers.tables import Row

IsPlace = Callable[[str], bool]
"""Whether the railway has a place of this name."""


class Cell(NamedTuple):
    """A cell's text, and where it stands."""

    text: str = ""
    place: str = ""


EMPTY = Cell()


@define
class Entry:
    """A train at a station. `row` has the further columns of a list."""

    names: tuple[str, ...]
    place: str
    arrival: Cell = EMPTY
    departure: Cell = EMPTY
    platform: str = ""
    passes: bool = False
    row: Row | None = None
    resumes: bool = False
    """Whether rows of other trains stand between this entry and the train's one before."""


@define
class Listing:
    """The entries under one train's name, which may be several runs."""

    name: str
    entries: list[Entry] = Factory(list)
    follows: bool = False
    """Whether it stands after another train in one grid, and so runs later in the day."""


@define
class Contents:
    """The trains of a sheet, how it is laid out, and what else it holds."""

    layout: str
    listings: list[Listing]
    is_printed: bool = False
    """A printed table lists stations in the line's order, and trains in the order of the day."""
    other_columns: list[str] = Factory(list)
    other_rows: list[str] = Factory(list)


def unquoted(text: str) -> str:
    """Some exports put apostrophes round a value, to keep a spreadsheet from changing it."""
    return text[1:-1].strip() if len(text) > 2 and text[0] == text[-1] == "'" else text


def plain_name(text: str) -> str:
    """Some tools write a name that is a number as "12.0", and others wrap it over two lines."""
    text = unquoted(text)
    if text.endswith((".0", ",0")) and text[:-2].isdigit():
        return text[:-2]
    return " ".join(text.split()) if "\n" in text else str(text)
