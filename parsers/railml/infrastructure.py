"""From railML infrastructure to a railway with sections, blocks and stations."""

from pathlib import Path

import networkx

from cpsched.base.errors import InputError
from cpsched.domain.railway import Block, Railway, Rules, Signalling
from cpsched.parsers.findings import counted, listed
from cpsched.parsers.naming import entry_at, exit_at
from cpsched.parsers.native.documents import in_file
from cpsched.parsers.railml import unheeded, version2, version3
from cpsched.parsers.railml.blocks import BlockMaker, shared_out, without_closed
from cpsched.parsers.railml.document import Document
from cpsched.parsers.railml.layout import Layout
from cpsched.parsers.railml.macroscopic import add_implied_tracks, is_macroscopic, read_lines
from cpsched.parsers.railml.paths import find_paths
from cpsched.parsers.railml.sections import find_sections
from cpsched.parsers.railml.signals import placed_signals
from cpsched.parsers.railml.stations import StationFinder
from cpsched.parsers.timetables.services import Service

_RULES = Rules(running="signals")


def read_infrastructure(
    document: Document, line_speed: float, services: list[Service], *, lay_out: bool = False
) -> tuple[Railway | None, list[Service]]:
    """A railway without trains, or None if the file has no tracks; and the calls to make on it.

    Where stations are mere points, the file's `services` show what tracks they have. With
    `lay_out`, they stand in for a file's missing tracks too.
    """
    findings = document.findings
    layout = (version3 if document.is_version_3 else version2).read_layout(document)
    if any(track.length for track in layout.tracks.values()):
        findings.found.append(f"railML {document.version} with {_inventory(layout)}")
    elif lay_out and services:
        findings.found.append(f"railML {document.version} with a timetable and no tracks")
        add_implied_tracks(document, layout, services, line_speed)
    else:
        return None, services
    unheeded.note_infrastructure(document)
    name = Path(str(document.file)).stem
    if is_macroscopic(layout):
        lines, services = read_lines(layout, services, line_speed, findings)
        if not lines:
            raise InputError("no track leads from one operational point to another", document.file)
        with in_file(document.file):
            railway = Railway(name=name, rules=_RULES, lines=lines)
        findings.found.append(f"stations as mere points, laid out as {counted(len(lines), 'line')}")
        findings.assumed += railway.assumptions()
    else:
        railway = _microscopic(document, layout, name, line_speed)
    for station in railway.stations[:40]:
        code = f" ({station.code})" if station.code else ""
        findings.found.append(f"station {station.name}{code}: {listed(station.platforms, 20)}")
    if len(railway.stations) > 40:
        findings.found.append(f"{len(railway.stations) - 40:,} more stations")
    usual = Signalling()
    findings.assumed.append(
        f"{usual.aspects} aspects, {usual.formation_time} s to set a route and "
        f"{usual.release_time} s to release it, and that trains may stand at red signals"
    )
    return railway, services


def _microscopic(document: Document, layout: Layout, name: str, line_speed: float) -> Railway:
    findings = document.findings
    if joined := version2.join_at_nodes(layout):
        findings.assumed.append(f"that tracks run on into each other at {listed(joined)}")
    layout.signals = placed_signals(layout, findings)
    topology, section_of = find_sections(layout, findings)
    paths, closed = without_closed(find_paths(topology, findings), layout, section_of, findings)
    if not paths:
        raise InputError("no path leads from one signal or track end to another", document.file)
    maker = BlockMaker(layout, section_of, line_speed)
    sections, blocks = shared_out([maker.block(path) for path in paths], section_of.values())
    maker.note(findings)
    stations = StationFinder(topology, section_of, paths).stations(name, findings)
    findings.found += _through_runs(blocks, layout)
    with in_file(document.file):
        return Railway(
            name=name,
            rules=_RULES,
            sections=sections,
            blocks=blocks,
            stations=stations,
            closed=closed,
        )


def _inventory(layout: Layout) -> str:
    kilometres = sum(track.length for track in layout.tracks.values()) / 1000
    counts = {
        "switch": layout.switches,
        "main signal": len(layout.signals),
        "detector": len(layout.detectors),
        "TVD section": len(layout.vacancy_sections),
        "platform": sum(len(place.platforms) for place in layout.places),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return ", ".join([f"{kilometres:,.1f} km of track", *parts])


def _through_runs(blocks: list[Block], layout: Layout) -> list[str]:
    """Which open end leads to which, so that a user can write a timetable that has routes."""
    signals = networkx.DiGraph((block.entry, block.exit) for block in blocks)
    ends = list(dict.fromkeys(end.name for end in layout.ends.values() if end.is_open))
    runs = []
    for origin in [end for end in ends if entry_at(end) in signals][:40]:
        ahead = networkx.descendants(signals, entry_at(origin))
        if reached := [end for end in ends if exit_at(end) in ahead]:
            runs.append(f"a way through from {origin} to {listed(reached)}")
    return runs
