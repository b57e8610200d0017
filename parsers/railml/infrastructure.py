"""From railML infrastructure to a railway with sections, blocks and stations."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import networkx
from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.railway import Block, Railway, Section, Signalling
from cpsched.parsers.findings import counted, listed
from cpsched.parsers.naming import entry_at, exit_at
from cpsched.parsers.native.documents import in_file
from cpsched.parsers.railml import version2, version3
from cpsched.parsers.railml.blocks import find_paths, make_blocks
from cpsched.parsers.railml.document import Document
from cpsched.parsers.railml.layout import Layout
from cpsched.parsers.railml.sections import find_sections
from cpsched.parsers.railml.signals import placed_signals
from cpsched.parsers.railml.stations import StationFinder
from cpsched.parsers.timetables.services import Service


def read_infrastructure(
    document: Document, line_speed: float, services: list[Service]
) -> Railway | None:
    """A railway without trains; None if the file has no tracks."""
    findings = document.findings
    layout = (version3 if document.is_version_3 else version2).read_layout(document)
    if not any(track.length for track in layout.tracks.values()):
        return None
    findings.found.append(f"railML {document.version} with {_inventory(layout)}")
    layout.signals = placed_signals(layout, findings)
    topology, section_of = find_sections(layout, findings)
    paths = find_paths(topology, findings)
    if not paths:
        raise InputError("no path leads from one signal or track end to another", document.file)
    blocks = make_blocks(paths, topology, section_of, line_speed, findings)
    sections, blocks = _share(blocks, section_of.values())
    name = Path(str(document.file)).stem
    stations = StationFinder(topology, section_of, paths).stations(name, findings)

    findings.found += _through_runs(blocks, layout)
    for station in stations[:40]:
        code = f" ({station.code})" if station.code else ""
        findings.found.append(f"station {station.name}{code}: {listed(station.platforms, 20)}")
    if len(stations) > 40:
        findings.found.append(f"{len(stations) - 40:,} more stations")
    usual = Signalling()
    findings.assumed.append(
        f"{usual.aspects} aspects, {usual.formation_time} s to set a route and "
        f"{usual.release_time} s to release it"
    )
    with in_file(document.file):
        return Railway(name=name, sections=sections, blocks=blocks, stations=stations)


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


def _share(blocks: list[Block], order: Iterable[str]) -> tuple[list[Section], list[Block]]:
    """Give each section its usual length and speed, so that only the other blocks list theirs."""
    lengths: dict[str, Counter[float]] = defaultdict(Counter)
    speeds: dict[str, Counter[float]] = defaultdict(Counter)
    for block in blocks:
        for name, length, speed in zip(block.sections, block.lengths, block.speeds, strict=True):
            lengths[name][length] += 1
            speeds[name][speed] += 1
    sections = {
        name: Section(name, lengths[name].most_common(1)[0][0], speeds[name].most_common(1)[0][0])
        for name in dict.fromkeys(order)
        if name in lengths
    }
    plain = []
    for block in blocks:
        own = [sections[name] for name in block.sections]
        if block.lengths == tuple(section.length for section in own):
            block = evolve(block, lengths=())
        if block.speeds == tuple(section.speed for section in own):
            block = evolve(block, speeds=())
        plain.append(block)
    return list(sections.values()), plain
