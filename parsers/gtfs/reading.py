"""A feed as a railway: its trains on lines that are laid out for them, or on given tracks."""

from pathlib import Path

from attrs import evolve

from cpsched.base.memory import collector_paused
from cpsched.domain.railway import Railway
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.gtfs.day import Day, read_day
from cpsched.parsers.gtfs.feed import Feed
from cpsched.parsers.gtfs.layout import lay_out
from cpsched.parsers.gtfs.selection import Selection
from cpsched.parsers.gtfs.turns import add_turns
from cpsched.parsers.native.documents import in_file
from cpsched.parsers.timetables.placing import add_trains
from cpsched.parsers.timetables.services import Vehicle

_USUAL_TOP_SPEED = 160


def read_busiest_day(path: Path) -> Railway:
    """A whole feed on assumed lines, with a warning for all that was assumed or ignored."""
    findings = Findings(path)
    railway = import_feed(findings, Selection())
    findings.warn()
    return railway


def import_feed(
    findings: Findings, selection: Selection, tracks: Railway | None = None, *, crop: bool = False
) -> Railway:
    """The railway with the feed's trains. With `crop`, calls beyond `tracks` are left out."""
    path = Path(str(findings.file))
    with collector_paused(), in_file(path):
        day = _without_lone_calls(read_day(Feed(path), selection, findings), findings)
        services = [run.service for run in day.runs]
        if tracks is None:
            lines = lay_out(day, selection, findings)
            tracks = Railway(name=path.stem, lines=lines)
            findings.assumed += tracks.assumptions()
            fastest = max(line.speed or 0 for line in tracks.lines)
            if fastest > _USUAL_TOP_SPEED:
                services = [evolve(at, vehicle=Vehicle(max_speed=fastest)) for at in services]
        elif selection.single_track or selection.single_between:
            findings.ignored.append("the marks for single track, since the tracks are given")
        return add_turns(add_trains(tracks, services, findings, crop=crop), day.runs, findings)


def _without_lone_calls(day: Day, findings: Findings) -> Day:
    if lone := [run.service.name for run in day.runs if len(run.service.visits) < 2]:
        findings.ignored.append(f"trips that never leave one station: {listed(lone)}")
    return day._replace(runs=[run for run in day.runs if len(run.service.visits) > 1])
