"""A list: a row for each train at each station, or for each leg from one station to the next."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.parsers import limits
from cpsched.parsers.cells import Merged, folded
from cpsched.parsers.findings import listed
from cpsched.parsers.tables import HEADER_WITHIN, Line, Row, Sheet, Table
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.sheets.clock import is_blank, is_passing_mark, looks_like_time
from cpsched.parsers.timetables.sheets.entries import (
    Cell,
    Contents,
    Entry,
    IsPlace,
    Listing,
    plain_name,
)
from cpsched.parsers.timetables.sheets.headings import (
    HEADINGS,
    TIMES,
    event_of,
    is_sum,
    ranked,
)
from cpsched.parsers.workbooks import column_index

Columns = dict[str, list[int]]
"""Where each column is, with the best of its headings first."""


def columns_in(header: Sequence[str]) -> Columns:
    """The columns that a row's headings name."""
    found = defaultdict(list)
    for index, heading in enumerate(header[:1000]):
        column, rank = ranked(heading)
        if column and not isinstance(heading, Merged):
            found[column].append((rank, index))
    return {column: [index for _, index in sorted(places)] for column, places in found.items()}


def train_column(lines: Sequence[Line]) -> int | None:
    """Where a list that starts with these rows names its trains."""
    found = _header(lines, {})
    return found[1]["train"][0] if found else None


def read_list(sheet: Sheet, named: Mapping[str, str], is_place: IsPlace) -> Contents | None:
    """The trains of a list; None if the sheet is none. `named` are the user's own headings."""
    found = _header(sheet.lines, named)
    if found is None:
        if named:
            raise _not_as_named(sheet, named)
        return None
    start, columns = found
    number, header = sheet.lines[start]
    if any(map(looks_like_time, header)):  # The user's letters stand in for a header.
        start, header = start - 1, [""] * max(len(cells) for _, cells in sheet.lines)
    for column in TIMES:
        if len(columns.get(column, ())) > 1:
            first, second = (shown(header[index]) for index in columns[column][:2])
            cause = f"the columns {first} and {second} both give {column}; choose with --columns"
            raise InputError(cause, sheet.file, f"{sheet.unit} {number}")
    if "station" in columns:
        columns = {k: v for k, v in columns.items() if k not in ("origin", "destination")}
    body = [line for line in sheet.lines[start + 1 :] if line[1] != header]
    if "event" not in columns and "time" in columns:
        columns |= _event_column(body)
    # A second column for the station, such as its code, is another name to look for.
    places = {column: indices[0] for column, indices in columns.items()}
    if len(columns.get("station", ())) > 1:
        places["code"] = columns["station"][1]
    names = {index: column for column, index in places.items()}
    calls, remarks = [], []
    for line in body:
        if _is_call(line[1], places, is_place):
            calls.append(line)
        else:
            remarks.append(next(filter(None, line[1])))
    width = max(len(header), max(names) + 1)
    own_header = (number, [names.get(index, "") for index in range(width)])
    table = Table([own_header, *calls], list(places), file=sheet.file, unit=sheet.unit)
    read = (
        f"{column} in {shown(header[index])}"
        for index, column in sorted(names.items())
        if index < len(header) and header[index] and folded(header[index]) != folded(column)
    )
    kind = "at each station" if "station" in places else "from one station to another"
    return Contents(
        ", ".join([f"a row for each train {kind}", *read]),
        _listings(table),
        other_columns=[text for index, text in enumerate(header) if text and index not in names],
        other_rows=remarks,
    )


def _header(lines: Sequence[Line], named: Mapping[str, str]) -> tuple[int, Columns] | None:
    top = lines[:HEADER_WITHIN]
    headings = {folded(cell) for _, cells in top for cell in cells[:1000]} if named else set()
    letters = {
        column: column_index(text.upper())
        for column, text in named.items()
        if folded(text) not in headings and text.isascii() and text.isalpha() and len(text) < 3
    }
    for start, (_, cells) in enumerate(top):
        keys = [folded(cell) for cell in cells[:1000]] if named else []
        own = {c: keys.index(folded(text)) for c, text in named.items() if folded(text) in keys}
        own |= {column: index for column, index in letters.items() if index < len(cells)}
        columns = {
            column: free
            for column, indices in columns_in(cells).items()
            if (free := [index for index in indices if index not in own.values()])
        } | {column: [index] for column, index in own.items()}
        has_places = "station" in columns or {"origin", "destination"} <= set(columns)
        has_times = not columns.keys().isdisjoint(TIMES)
        if len(own) == len(named) and "train" in columns and has_places and has_times:
            return start, columns
    return None


def _not_as_named(sheet: Sheet, named: Mapping[str, str]) -> InputError:
    number, header = max(sheet.lines[:HEADER_WITHIN], key=lambda line: sum(map(bool, line[1])))
    keys = set(map(folded, header))
    missing = [text for text in named.values() if folded(text) not in keys and len(text) > 2]
    cause = (
        f"--columns: {unknown('heading', missing[0], filter(None, header))}"
        if missing
        else "--columns must leave no doubt about train, station, and arrival or departure; "
        f"the header has {listed(map(shown, filter(None, header)), 12)}"
    )
    return InputError(cause, sheet.file, f"{sheet.unit} {number}")


def _event_column(body: Sequence[Line]) -> Columns:
    """The column, whatever its heading, that says of each time whether it is an arrival."""
    rows = [cells for _, cells in body[:HEADER_WITHIN] if any(map(looks_like_time, cells))]
    for index in range(min(map(len, rows), default=0)):
        if {event_of(cells[index]) for cells in rows} == {"arrival", "departure"}:
            return {"event": [index]}
    return {}


def _is_call(cells: Sequence[str], places: Mapping[str, int], is_place: IsPlace) -> bool:
    """Footnotes, subtitles and totals stand among the calls, but lack a station or a time."""

    def cell(column: str) -> str:
        text = cells[index] if (index := places.get(column, len(cells))) < len(cells) else ""
        return "" if isinstance(text, Merged) and not looks_like_time(text) else text

    station = cell("station") or cell("code") or cell("origin")
    if station and is_place(station):
        return True
    if is_sum(cell("train")) or is_sum(station):
        return False
    times = [cell(column) for column in TIMES]
    if any(looks_like_time(text, True) or is_passing_mark(text) for text in times):
        return True
    # An unknown station with no times is still a call, unless the row reads as prose.
    is_prose = max(len(text.split()) for text in (cell("train"), station)) > 3
    return bool(station) and not is_prose and (bool(cell("train")) or all(map(is_blank, times)))


def _listings(table: Table) -> list[Listing]:
    """A row with no train belongs to the train above it."""
    listings: dict[tuple[str, str], Listing] = {}
    key = above = ("", "")
    for row in table:
        name = plain_name(row.get("train"))
        key = (name or above[0] or row.text("train"), row.get("date") or above[1])
        if key not in listings:
            listings[key] = Listing(key[0])
            limits.check_count(len(listings), limits.MAX_TRAINS, "trains", table.file)
        entries = _entries(row, table)
        entries[0].resumes = key != above and bool(listings[key].entries)
        listings[key].entries += entries
        above = key
    if "sequence" in table.columns:
        for listing in listings.values():
            _put_in_sequence(listing.entries)
    return list(listings.values())


def _entries(row: Row, table: Table) -> list[Entry]:
    arrival, departure, time, passing = (
        Cell(text, f"{row.place}, column {column}") if (text := row.get(column)) else Cell()
        for column in TIMES
    )
    if "station" not in table.columns:
        return [
            Entry((plain_name(row.text("origin")),), row.place, departure=departure, row=row),
            Entry((plain_name(row.text("destination")),), row.place, arrival, row=row),
        ]
    if looks_like_time(row.get("passes"), True):
        passing = Cell(row.get("passes"), f"{row.place}, column passes")
        passes = True
    else:
        passes = not is_blank(passing.text) or (bool(row.get("passes")) and row.flag("passes"))
    if not arrival.text and not departure.text and event_of(row.get("event")) == "arrival":
        arrival = time
    elif is_blank(departure.text):
        departure = passing if not is_blank(passing.text) else time if time.text else departure
    code = row.get("code")
    names = (row.get("station") or code or row.text("station"), code)
    platform = plain_name(row.get("platform"))
    return [
        Entry(
            tuple(plain_name(name) for name in names if name),
            row.place,
            arrival,
            departure,
            "" if is_blank(platform) else platform,
            passes,
            row,
        )
    ]


def _put_in_sequence(entries: list[Entry]) -> None:
    """Numbers that repeat belong to several runs, which keep the sheet's order."""
    numbers = [e.row.number("sequence") for e in entries if e.row and e.row.get("sequence")]
    if len(set(numbers)) == len(entries):
        entries[:] = [entries[at] for at in sorted(range(len(entries)), key=numbers.__getitem__)]
        for entry in entries:
            entry.resumes = False


def parse_columns(text: str) -> dict[str, str]:
    """The headings in "train=Nr,station=B". Raises ValueError with the cause."""
    named = {}
    for pair in text.split(","):
        column, _, heading = (part.strip() for part in pair.partition("="))
        if not heading:
            raise ValueError(f"{shown(pair)} is not a pair such as train=Number or station=B")
        if column not in HEADINGS:
            raise ValueError(unknown("column", column, HEADINGS))
        named[column] = heading
    return named
