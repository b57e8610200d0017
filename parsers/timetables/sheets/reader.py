"""Tells how a sheet is laid out, and says how it was read."""

import datetime
from collections.abc import Mapping
from pathlib import Path

from attrs import Factory, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.parsers.cells import folded
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.tables import HEADER_WITHIN, Sheet, parse_sheets
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.places import Places
from cpsched.parsers.timetables.services import Service
from cpsched.parsers.timetables.sheets.entries import Contents
from cpsched.parsers.timetables.sheets.grids import read_grid
from cpsched.parsers.timetables.sheets.headings import HEADINGS
from cpsched.parsers.timetables.sheets.lists import read_list, train_column
from cpsched.parsers.timetables.sheets.runs import RunReader
from cpsched.parsers.timetables.sheets.train_tables import read_train_tables

_LAYOUTS = """These layouts work:
  a list:  train,station,arrival,departure / L1,Aby,,7:00 / L1,Bro,7:10,
  a grid:  station,L1,L3 / Aby,7:00,8:00 / Bro,7:10,8:10
  turned:  train,Aby,Bro / L1,7:00,7:10 / L3,8:00,8:10
  a table for each train:  L1 / station,arrival,departure / Aby,,7:00 / Bro,7:10,
Name a list's columns, by heading or by letter, with --columns train=Nr,station=B,departure=D"""


@frozen
class SheetChoice:
    """What the user says of a file: the headings of its columns, and the sheets to read."""

    columns: Mapping[str, str] = Factory(dict)
    titles: tuple[str, ...] = ()


def read_services(
    data: bytes,
    findings: Findings,
    places: Places,
    choice: SheetChoice | None = None,
    date: datetime.date | None = None,
) -> list[Service]:
    """The trains of a CSV file or a workbook. The railway's `places` help to tell the layout."""
    choice = choice or SheetChoice()
    expected = {**HEADINGS, **{column: (text,) for column, text in choice.columns.items()}}
    sheets = parse_sheets(data, expected, file=findings.file, train_column=train_column)
    read: dict[str, Contents] = {}
    errors = []
    for sheet in _chosen(sheets, choice.titles, findings):
        # Other sheets often hold other days. A sheet that is one train holds no such choice.
        if read and not choice.titles and any(len(c.listings) > 1 for c in read.values()):
            break
        try:
            contents = _contents(sheet, choice, places)
        except InputError as error:
            if choice.titles:
                raise
            errors.append(error)
            continue
        if not read or choice.titles or [each.name for each in contents.listings] == [sheet.title]:
            read[sheet.title] = contents
    if not read:
        raise next((error for error in errors if _LAYOUTS not in error.cause), errors[0])
    if others := [shown(sheet.title) for sheet in sheets if sheet.title not in read]:
        findings.ignored.append(f"the sheets {listed(others)}; choose sheets with --sheet")
    for title, contents in read.items():
        _describe(contents, f" of sheet {shown(title)}" if len(sheets) > 1 else "", findings)
    return RunReader(list(read.values()), findings, date).services()


def _chosen(sheets: list[Sheet], titles: tuple[str, ...], findings: Findings) -> list[Sheet]:
    if not titles or not sheets[0].title:
        return sheets
    by_title = {folded(sheet.title): sheet for sheet in sheets}
    for title in titles:
        if folded(title) not in by_title:
            raise InputError(unknown("sheet", title, (s.title for s in sheets)), findings.file)
    return [by_title[folded(title)] for title in titles]


def _contents(sheet: Sheet, choice: SheetChoice, places: Places) -> Contents:
    contents = (
        read_list(sheet, choice.columns, places.has)
        or read_train_tables(sheet, sheet.title or Path(str(sheet.file)).stem)
        or read_grid(sheet, places.has)
    )
    if contents is None:
        number, cells = max(sheet.lines[:HEADER_WITHIN], key=lambda line: sum(map(bool, line[1])))
        cause = (
            f"the layout cannot be told: no header names train, station and a time, and it is no "
            f"grid of the railway's stations ({listed(places.known, 4)}). This row "
            f"has {listed(map(shown, filter(None, cells)))}. {_LAYOUTS}"
        )
        raise sheet.error(cause, f"{sheet.unit} {number}")
    return contents


def _describe(contents: Contents, of_sheet: str, findings: Findings) -> None:
    findings.found.append(f"the layout{of_sheet}: {contents.layout}")
    if contents.other_columns:
        findings.ignored.append(f"the columns {listed(contents.other_columns, 20)}{of_sheet}")
    if contents.other_rows:
        rows = listed(map(shown, contents.other_rows))
        findings.ignored.append(
            f"titles, totals and notes{of_sheet}, with any running days: {rows}"
        )
