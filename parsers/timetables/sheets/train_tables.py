"""A small table for each train, under its name: side by side, or one below another."""

from itertools import pairwise

from cpsched.parsers import limits
from cpsched.parsers.cells import Merged
from cpsched.parsers.tables import Sheet
from cpsched.parsers.timetables.sheets.clock import is_blank, is_passing_mark, looks_like_time
from cpsched.parsers.timetables.sheets.entries import Cell, Contents, Entry, Listing, plain_name
from cpsched.parsers.timetables.sheets.headings import TIMES, column_of, is_sum
from cpsched.parsers.timetables.sheets.lists import Columns, columns_in


def read_train_tables(sheet: Sheet, untitled: str) -> Contents | None:
    """The trains of such tables; None if the sheet has none. `untitled` names a lone table."""
    headers = [
        (at, tables)
        for at, (_, cells) in enumerate(sheet.lines)
        if any(column_of(cell) == "station" for cell in cells[:1000] if not cell[:1].isdigit())
        and (tables := _tables(cells))
    ]
    if not headers:
        return None
    contents = Contents("a table for each train", [])
    ends = [at for at, _ in headers[1:]] + [len(sheet.lines)]
    for (start, tables), end in zip(headers, ends, strict=True):
        above = sheet.lines[start - 1][1] if start else []
        for span, columns in tables:
            title = [cell for cell in above[span] if cell and not isinstance(cell, Merged)]
            if any(map(looks_like_time, title)):
                title = []
            words = [plain_name(cell) for cell in title if column_of(cell) != "train"]
            listing = Listing(words[0] if words else untitled)
            for at in range(start + 1, end):
                if entry := _entry(sheet, at, columns):
                    listing.entries.append(entry)
            if listing.entries:
                contents.listings.append(listing)
                limits.check_count(len(contents.listings), limits.MAX_TRAINS, "trains", sheet.file)
            read = {indices[0] for indices in columns.values()}
            header = list(enumerate(sheet.lines[start][1]))[span]
            contents.other_columns += [text for at, text in header if text and at not in read]
    titles = {at - 1 for at, _ in headers}
    top = enumerate(sheet.lines[: headers[0][0]])
    contents.other_rows += [next(filter(None, cells)) for at, (_, cells) in top if at not in titles]
    return contents


def _tables(header: list[str]) -> list[tuple[slice, Columns]]:
    """The span and the columns of each table that a row heads. Each starts as the first does."""
    stations = columns_in(header).get("station", [])
    starts = sorted(at for at in stations if header[at] == header[stations[0]])
    tables = []
    for begin, end in pairwise([0, *starts[1:], len(header)]):
        columns = {
            column: [begin + index for index in indices]
            for column, indices in columns_in(header[begin:end]).items()
            if column in ("station", "platform", *TIMES[:3])
        }
        counts = [len(columns[column]) for column in TIMES if column in columns]
        if "station" not in columns or set(counts) != {1}:
            return []
        tables.append((slice(begin, end), columns))
    return tables


def _entry(sheet: Sheet, at: int, columns: Columns) -> Entry | None:
    """A row with no times is a station that this train does not serve, or a remark."""
    number, cells = sheet.lines[at]

    def cell(column: str) -> Cell:
        index = columns.get(column, [len(cells)])[0]
        return Cell(*sheet.cell(number, cells, index)) if index < len(cells) else Cell()

    station, arrival = cell("station"), cell("arrival")
    departure = cell("departure" if "departure" in columns else "time")
    texts = [text for text, _ in (arrival, departure) if not is_blank(text)]
    is_timed = any(looks_like_time(text, True) or is_passing_mark(text) for text in texts)
    is_title = at + 1 < len(sheet.lines) and "station" in columns_in(sheet.lines[at + 1][1])
    if not texts or is_sum(station.text) or (is_title and not is_timed):
        return None
    if isinstance(texts[0], Merged) and not is_timed:
        return None
    if not station.text:
        raise sheet.error("the station is missing", station.place)
    names = (plain_name(station.text),)
    return Entry(names, station.place, arrival, departure, plain_name(cell("platform").text))
