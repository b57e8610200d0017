"""GTFS feeds in and out. A plan is checked before it is published."""

import datetime
from collections.abc import Iterable
from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.domain.railway import Plan, Railway
from cpsched.parsers.files import write_atomic
from cpsched.parsers.findings import Findings
from cpsched.parsers.gtfs.reading import import_feed
from cpsched.parsers.gtfs.selection import Selection
from cpsched.parsers.gtfs.writing import Publication, dump_feed
from cpsched.parsers.native.documents import in_file
from cpsched.parsers.text import StrPath
from cpsched.solving.kinds import kind_of


def read_feed(
    path: StrPath,
    *,
    date: datetime.date | None = None,
    routes: Iterable[str] = (),
    stops: Iterable[str] = (),
    single_track: bool = False,
    single_between: Iterable[tuple[str, str]] = (),
    tracks: Railway | None = None,
    crop: bool = False,
) -> Railway:
    """One day of a feed, on `tracks` or on assumed lines. What is assumed comes as warnings."""
    selection = Selection(
        date=date,
        routes=routes,
        stops=stops,
        single_track=single_track,
        single_between=single_between,
    )
    findings = Findings(path)
    railway = import_feed(findings, selection, tracks, crop=crop)
    findings.warn()
    return railway


def write_feed(
    railway: Railway,
    plan: Plan,
    path: StrPath,
    *,
    date: datetime.date | None = None,
    agency: str | None = None,
    url: str | None = None,
    timezone: str | None = None,
) -> None:
    """Write a valid plan as a zipped feed for one day. What is made up comes as warnings."""
    findings = Findings(path)
    about = Publication(date=date, agency=agency, url=url, timezone=timezone)
    publish(railway, plan, Path(path), about, findings)
    findings.warn()


def publish(
    railway: Railway, plan: Plan, path: Path, about: Publication, findings: Findings
) -> None:
    """Like `write_feed`, with an account of what was made up and left out."""
    if path.suffix.lower() != ".zip":
        raise InputError("a GTFS feed is written as .zip", path)
    if violations := kind_of(railway).check(railway, plan).violations:
        cause = f"the plan is not valid, so no feed is written: {violations[0].message}"
        raise InputError(cause, findings.file)
    with in_file(path):
        content = dump_feed(railway, plan, about, findings)
    write_atomic(path, content)
