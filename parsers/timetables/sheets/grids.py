"""A printed grid: stations down and trains across, or the reverse.

The code speaks of the first form. The second is turned into it.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from attrs import Factory, define

from cpsched.parsers import limits
from cpsched.parsers.cells import Merged
from cpsched.parsers.findings import counted
from cpsched.parsers.tables import HEADER_WITHIN, Sheet
from cpsched.parsers.timetables.sheets.clock import (
    both_times,
    is_blank,
    is_passing_mark,
    looks_like_time,
)
from cpsched.parsers.timetables.sheets.entries import (
    Cell,
    Contents,
    Entry,
    IsPlace,
    Listing,
    plain_name,
)
from cpsched.parsers.timetables.sheets.headings import (
    column_of,
    event_of,
    is_distance,
    is_sum,
    without_event,
)

_SAMPLE = 200
"""The rows and columns that are searched for the stations."""


def read_grid(sheet: Sheet, is_place: IsPlace) -> Contents | None:
    """The trains of a grid, or of several below each other; None if the sheet has none."""

    def names_place(text: str) -> bool:
        return bool(text) and (is_place(text) or is_place(without_event(text)[0]))

    sample = [cells[:_SAMPLE] for _, cells in sheet.lines[:_SAMPLE]]
    bare = not any(looks_like_time(cell) and ":" in cell for cells in sample for cell in cells)
    labels = [["" if looks_like_time(cell) else cell for cell in cells] for cells in sample]
    across = [len(set(filter(names_place, cells))) for cells in labels[:HEADER_WITHIN]]
    timed = [
        names
        for names, cells in zip(labels, sample, strict=True)
        if any(looks_like_time(cell, bare) for cell in cells)
    ]
    columns = list(zip_longest(*timed, fillvalue="")) or [()]
    down = [len(set(filter(names_place, cells))) for cells in columns]
    if max(*across, *down) < 2:
        return None
    if max(down) >= max(across):
        if _is_list(sample, down.index(max(down))):
            return None
        grids = [_Grid(sheet, 0, len(sheet.lines), down.index(max(down)), False, bare, is_place)]
        contents = Contents("stations down and trains across", [], is_printed=True)
    else:
        first = across.index(max(across))
        heads = [
            at
            for at, (_, cells) in enumerate(sheet.lines)
            if not any(map(looks_like_time, cells))
            and 2 * len(set(filter(names_place, cells))) > max(across[first], 2)
        ] or [first]
        grids = [
            _Grid(sheet, start, end, 0, True, bare, is_place)
            for start, end in zip(heads, [*heads[1:], len(sheet.lines)], strict=True)
        ]
        contents = Contents("trains down and stations across", [], is_printed=True)
    for grid in grids:
        grid.read(contents)
    if unnamed := sum(grid.unnamed for grid in grids):
        contents.layout += f", with {counted(unnamed, 'train')} numbered for want of a name"
    return contents if contents.listings else None


def _is_list(rows: list[list[str]], stations: int) -> bool:
    """Whether a column names trains: the same for rows on end, and several at one station."""
    timed = [cells for cells in rows if len(cells) > stations and any(map(looks_like_time, cells))]
    columns = list(zip(*timed, strict=False))
    for column in columns:
        is_names = all(
            text and not (looks_like_time(text) or event_of(text) or is_blank(text))
            for text in column
        )
        repeats = sum(one == other for one, other in pairwise(column))
        calls = set(zip(columns[stations], column, strict=True))
        if is_names and 2 * repeats >= len(column) and len(calls) > len(set(columns[stations])):
            return True
    return False


@define
class _StationRow:
    """A row of times at a station, or of its platforms."""

    at: int
    station: str
    holds: str
    """`arrival`, `departure`, `platform`, or empty if the row does not say."""


@define
class _Table:
    """The rows that head a table, and those of its stations."""

    head: list[int] = Factory(list)
    body: list[_StationRow] = Factory(list)


class _Grid:
    def __init__(
        self,
        sheet: Sheet,
        start: int,
        end: int,
        stations: int,
        is_turned: bool,
        bare: bool,
        is_place: IsPlace,
    ) -> None:
        self.sheet, self.lines = sheet, sheet.lines[start:end]
        self.stations, self.is_turned, self.bare, self.is_place = (
            stations,
            is_turned,
            bare,
            is_place,
        )
        rows = [cells for _, cells in self.lines]
        self.width = max(map(len, rows))
        limits.check_count(self.width * len(rows), limits.MAX_CELLS, "cells", sheet.file)
        self.rows = [cells + [""] * (self.width - len(cells)) for cells in rows]
        if is_turned:
            self.rows, self.width = list(map(list, zip(*self.rows, strict=True))), len(rows)
        self.unnamed = 0
        self.events = self._event_column()

    def read(self, contents: Contents) -> None:
        """Add the grid's trains to the contents, and say what else it holds."""
        rows, columns = contents.other_rows, contents.other_columns
        if self.is_turned:
            rows, columns = columns, rows
        for table in self._tables(rows):
            self._read_table(table, contents.listings, rows, columns)

    def _cell(self, row: int, column: int) -> Cell:
        line, index = (column, row) if self.is_turned else (row, column)
        return Cell(*self.sheet.cell(*self.lines[line], index))

    def _is_time(self, text: str) -> bool:
        return bool(text) and looks_like_time(text, self.bare)

    def _event_column(self) -> int | None:
        """The column of "arr" and "dep" beside the stations."""
        near = range(max(self.stations - 2, 0), min(self.stations + 4, self.width))
        timed = [cells for cells in self.rows[:_SAMPLE] if any(map(self._is_time, cells))]
        counts = Counter(
            at for cells in timed for at in near if at != self.stations and event_of(cells[at])
        )
        return counts.most_common(1)[0][0] if counts else None

    def _tables(self, remarks: list[str]) -> Iterator[_Table]:
        """A row that names trains, below rows of stations, starts another table."""
        table, between = _Table(), list[int]()
        for at in range(len(self.rows)):
            row = self._station_row(at, table.body[-1] if table.body else None)
            is_name = column_of(self.rows[at][self.stations]) == "train"
            if row is None and is_name and table.body and self.is_turned:
                table.head.append(at)  # The trains' column may stand anywhere.
                continue
            if row is None:
                between.append(at)
                continue
            if not table.body:
                table.head = between
            elif any(self._heads_table(other, table) for other in between):
                yield table
                table = _Table(between)
            else:
                remarks += self._labels(between)
            table.body.append(row)
            between = []
        remarks += self._labels(between)
        yield table

    def _labels(self, rows: list[int]) -> list[str]:
        return [text for at in rows if (text := next(filter(None, self.rows[at]), ""))]

    def _heads_table(self, at: int, table: _Table) -> bool:
        cells = self.rows[at]
        if any(column_of(cell) in ("train", "station") for cell in cells[: self.stations + 1]):
            return True
        is_labelled_alike = any(
            cells[self.stations] == self.rows[above][self.stations] for above in table.head
        )
        others = (cell for at, cell in enumerate(cells) if at != self.stations)
        return is_labelled_alike and any(
            any(map(str.isdigit, cell)) and not isinstance(cell, Merged) for cell in others
        )

    def _station_row(self, at: int, above: _StationRow | None) -> _StationRow | None:
        cells = self.rows[at]
        label = cells[self.stations]
        mark = "" if self.events is None else cells[self.events]
        holds = "platform" if column_of(mark) == "platform" else event_of(mark)
        station, event = without_event(label)
        if label and self.is_place(label) and not (event and label.endswith((")", "]"))):
            return _StationRow(at, label, holds)
        if above and column_of(label) == "platform":
            return _StationRow(at, above.station, "platform")
        if above and (event_of(label) or (not label and holds)):
            return _StationRow(at, above.station, holds or event_of(label))
        if column_of(label) or is_sum(label) or is_distance(label):
            return None
        if event and self.is_place(station):
            return _StationRow(at, station, event)
        # Without punctuation, the trains' numbers look like times too.
        is_timed = any(looks_like_time(cell, self.bare and bool(above and label)) for cell in cells)
        if is_timed and label:
            self._cell(at, self.stations)
            return _StationRow(at, station, holds or event)
        if is_timed and above and above.at == at - 1:
            return _StationRow(at, above.station, holds)
        return None

    def _read_table(
        self, table: _Table, listings: list[Listing], other_rows: list[str], others: list[str]
    ) -> None:
        timed = []
        for column in range(self.width):
            heads = [text for at in table.head if (text := self.rows[at][column])]
            if column in (self.stations, self.events):
                continue
            cells = [self.rows[row.at][column] for row in table.body if row.holds != "platform"]
            is_other = any(
                is_distance(text) or is_sum(text) or column_of(text) == "platform"
                for text in heads
                if not isinstance(text, Merged)
            )
            if not is_other and any(map(self._is_time, cells)):
                timed.append(column)
            else:
                others += heads[-1:] or [text for text in cells if not is_blank(text)][:1]
        events = next(
            (at for at in table.head if timed and all(event_of(self.rows[at][c]) for c in timed)),
            None,
        )
        if events is not None and all(len(self.rows[events][c]) == 1 for c in timed):
            marks = [self.rows[events][c].lower() for c in timed]
            events = events if marks == ["a", "d"] * max(len(marks) // 2, 2) else None
        names = self._name_row([at for at in table.head if at != events], timed)
        other_rows += self._labels([at for at in table.head if at not in (events, names)])
        trains = self._trains(timed, events, names)
        limits.check_count(
            len(listings) + len(trains), limits.MAX_TRAINS, "trains", self.sheet.file
        )
        for columns in trains:
            name = "" if names is None else plain_name(self._cell(names, columns[0]).text)
            if not name:
                self.unnamed += 1
            entries = self._entries(table.body, columns, other_rows)
            listings.append(
                Listing(name or f"train {len(listings) + 1}", entries, columns is not trains[0])
            )

    def _name_row(self, head: list[int], timed: list[int]) -> int | None:
        """The row that is labelled as the trains', or else tells most of them apart."""

        def fitness(at: int) -> tuple[bool, int, bool, int]:
            cells = self.rows[at]
            names = {cells[c] for c in timed if cells[c] and not looks_like_time(cells[c])}
            is_labelled = any(column_of(cell) == "train" for cell in cells[: self.stations + 3])
            has_numbers = all(any(map(str.isdigit, name)) for name in names)
            return is_labelled and bool(names), len(names), has_numbers, at

        best = max(head, key=fitness, default=None)
        return best if best is not None and fitness(best)[1] else None

    def _trains(self, timed: list[int], events: int | None, names: int | None) -> list[list[int]]:
        """The column of each train, or its two for arrivals and departures."""
        trains: list[list[int]] = []
        for column in timed:
            if events is not None and trains and trains[-1] == [column - 1]:
                marks = [event_of(text) for text in self.rows[events][column - 1 : column + 1]]
                left, right = (
                    ("", "") if names is None else self.rows[names][column - 1 : column + 1]
                )
                if marks == ["arrival", "departure"] and right in ("", left):
                    trains[-1].append(column)
                    continue
            trains.append([column])
        return trains

    def _entries(
        self, body: list[_StationRow], columns: list[int], remarks: list[str]
    ) -> list[Entry]:
        entries: list[Entry] = []
        for row in body:
            if all(is_blank(self.rows[row.at][column]) for column in columns):
                continue
            cells = [self._cell(row.at, column) for column in columns]
            text, place = next(cell for cell in cells if not is_blank(cell.text))
            names = (plain_name(row.station),)
            if row.holds == "platform":
                if entries and entries[-1].names == names:
                    entries[-1].platform = plain_name(text)
            elif not any(map(str.isdigit, text)) and not is_passing_mark(text):
                remarks.append(text)
            elif pair := both_times(text):
                entries.append(Entry(names, place, Cell(pair[0], place), Cell(pair[1], place)))
            elif len(cells) == 2:
                entries.append(Entry(names, place, cells[0], cells[1]))
            elif row.holds == "arrival":
                entries.append(Entry(names, place, arrival=cells[0]))
            else:
                entries.append(Entry(names, place, departure=cells[0]))
        return entries
