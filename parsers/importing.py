"""Infrastructure and timetables from other tools, put together as one railway."""

import datetime

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.domain.railway import Railway
from cpsched.parsers.findings import Findings, counted
from cpsched.parsers.railml.document import Document
from cpsched.parsers.railml.infrastructure import read_infrastructure
from cpsched.parsers.railml.timetable import read_services
from cpsched.parsers.text import StrPath, read_bytes
from cpsched.parsers.timetables import sheets
from cpsched.parsers.timetables.places import Places
from cpsched.parsers.timetables.placing import add_trains
from cpsched.parsers.xml import is_xml, parse_xml

LINE_SPEED = 80.0
"""The speed in km/h where railML gives none."""


def read_railml(path: StrPath) -> Railway:
    """The railway in a railML file, with a warning for all that was assumed or ignored."""
    findings = Findings(path)
    railway = import_railml(findings)
    findings.warn()
    return railway


def import_railml(
    findings: Findings,
    *,
    date: datetime.date | None = None,
    line_speed: float = LINE_SPEED,
    own_trains: bool = True,
    lay_out: bool = False,
) -> Railway:
    """The railway in a railML file, with the file's own trains if they are wanted.

    With `lay_out`, a timetable that comes without tracks gets assumed ones.
    """
    path = str(findings.file)
    with collector_paused():
        document = Document(parse_xml(read_bytes(path), path), findings, date)
        services = read_services(document)
        railway, services = read_infrastructure(document, line_speed, services, lay_out=lay_out)
    if railway is None and services:
        raise InputError(
            f"this is a timetable of {counted(len(services), 'train')} with no tracks; give them "
            f"with: cpsched convert INFRASTRUCTURE --timetable {path} -o OUT, or have them "
            f"assumed with: cpsched convert {path} -o OUT",
            path,
        )
    if railway is None:
        raise InputError("the file has no tracks", path)
    if services and own_trains:
        return add_trains(railway, services, findings, crop=True)
    if services:
        findings.ignored.append(
            f"its own {counted(len(services), 'train')}, for the timetable given"
        )
    return railway


def import_timetable(
    railway: Railway,
    findings: Findings,
    *,
    date: datetime.date | None = None,
    crop: bool = False,
    choice: sheets.SheetChoice | None = None,
) -> Railway:
    """A railway with the trains of a sheet or a railML file too."""
    path = str(findings.file)
    data = read_bytes(path)
    with collector_paused():
        if is_xml(data):
            document = Document(parse_xml(data, path), findings, date)
            services = read_services(document)
        else:
            services = sheets.read_services(data, findings, Places(railway), choice, date)
        return add_trains(railway, services, findings, crop=crop)
