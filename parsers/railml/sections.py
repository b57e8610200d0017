"""Track detection sections: the parts into which the detectors cut a layout."""

from collections import Counter, defaultdict
from collections.abc import Collection

from networkx.utils import UnionFind

from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.layout import Layout, Point, Span, Spot
from cpsched.parsers.railml.signals import switch_borders
from cpsched.parsers.railml.topology import Topology

_BEYOND_PLATFORM = 300.0
_HALF_A_TRAIN = 100.0
_SHORTEST_SECTION = 5.0


def find_sections(layout: Layout, findings: Findings) -> tuple[Topology, dict[Span, str]]:
    """The layout in pieces, and the section that each piece belongs to."""
    topology = Topology(layout)
    declared = _declared(topology, findings)
    borders = _detector_borders(topology, declared)
    at_signals = {s.spot.point for s in layout.signals if not _near(topology, s.spot, borders, 0)}
    if not borders:
        borders = set(switch_borders(topology))
        findings.assumed.append(
            "section borders at the signals and round each switch, since the file has no detectors"
        )
    elif at_signals:
        findings.assumed.append(
            f"a section border at {counted(len(at_signals), 'signal')} with no detector nearby"
        )
    borders |= at_signals
    if at_platforms := _platform_borders(Topology(layout, borders), borders):
        findings.assumed.append(
            f"a section border at {counted(len(at_platforms), 'platform end')}, "
            "so that trains stop there"
        )
    borders |= at_platforms

    fine = Topology(layout, borders)
    inherited = {
        part: name for piece, name in declared.items() for part in fine.pieces_within(piece)
    }
    regions = _regions(fine, borders)
    stems = [inherited.get(pieces[0]) or _main_track(layout, pieces) for pieces in regions]
    parts, numbers, names = Counter(stems), Counter[str](), Names()
    section_of: dict[Span, str] = {}
    for stem, pieces in zip(stems, regions, strict=True):
        numbers[stem] += 1
        name = names.claim(stem if parts[stem] == 1 else f"{stem}.{numbers[stem]}")
        section_of |= dict.fromkeys(pieces, name)
    return fine, section_of


def _regions(topology: Topology, borders: Collection[Point]) -> list[list[Span]]:
    """The pieces that hang together without a border between them."""
    together: UnionFind[Point | Span] = UnionFind()
    for joint in topology.joints:
        together.union(*joint)
    for piece in topology.pieces():
        begin, end = Point(piece.track, piece.begin), Point(piece.track, piece.end)
        # A switch right at a border stays with the piece after it, so that its legs stay joined.
        if begin not in borders or (piece.begin > 0 and topology.is_junction(begin)):
            together.union(piece, begin)
        if end not in borders:
            together.union(piece, end)
    regions = defaultdict(list)
    for piece in topology.pieces():
        regions[together[piece]].append(piece)
    return list(regions.values())


def _declared(topology: Topology, findings: Findings) -> dict[Span, str]:
    """The pieces inside the file's TVD sections, each with its section's name."""
    layout = topology.layout
    if not layout.vacancy_sections:
        return {}
    located = layout.detectors | {end.id: point for point, end in layout.ends.items()}
    used = {id for section in layout.vacancy_sections for id in section.borders if id in located}
    regions = _regions(topology, {located[id] for id in used})
    beside: dict[str, set[int]] = defaultdict(set)
    number_of = {piece: number for number, pieces in enumerate(regions) for piece in pieces}
    for id in used:
        for up in (True, False):
            for spot, _ in topology.look(Spot(*located[id], up), 0):
                beside[id] |= {number_of[step.piece] for step in topology.steps(spot) if step.piece}
    border_count = Counter(number for numbers in beside.values() for number in numbers)

    names: dict[int, str] = {}
    unmatched = []
    for section in layout.vacancy_sections:
        sides = [beside[id] for id in section.borders if id in used]
        enclosed = set.intersection(*sides) if len(sides) > 1 else set()
        if free := [number for number in enclosed if number not in names]:
            names[min(free, key=lambda number: (border_count[number], number))] = section.name
        else:
            unmatched.append(section.name)
    if unmatched:
        findings.ignored.append(
            f"TVD sections that their detectors do not enclose: {listed(unmatched)}"
        )
    return {piece: name for number, name in names.items() for piece in regions[number]}


def _detector_borders(topology: Topology, declared: dict[Span, str]) -> set[Point]:
    """The detectors, except those inside a TVD section, and twins a few metres apart."""
    layout = topology.layout
    used = {id for section in layout.vacancy_sections for id in section.borders}
    at_signals = {signal.spot.point for signal in layout.signals}
    borders = {point for id, point in layout.detectors.items() if id in used or point in at_signals}
    for point in layout.detectors.values():
        around = topology.pieces_within(Span(*point, point.position))
        is_twin = _near(topology, Spot(*point, True), borders, _SHORTEST_SECTION)
        if not is_twin and not any(piece in declared for piece in around):
            borders.add(point)
    return borders


def _near(topology: Topology, spot: Spot, points: Collection[Point], reach: float) -> bool:
    sides = (spot, spot.turned())
    return any(at.point in points for side in sides for at, _ in topology.look(side, reach))


def _platform_borders(topology: Topology, borders: set[Point]) -> set[Point]:
    """A train stops at the end of a section, so no section may run on far past a platform."""
    layout = topology.layout
    added = set()
    for place in layout.places:
        marks = [span for span in place.tracks if span.begin == span.end]
        for track, begin, end in [span for _, span in place.platforms] or marks:
            middle = (begin + end) / 2
            half = max((end - begin) / 2, _HALF_A_TRAIN)
            for up in (True, False):
                edge = layout.clamped(track, middle + half if up else middle - half)
                ahead = topology.look(Spot(track, round(middle, 2), up), half + _BEYOND_PLATFORM)
                if not any(at.point in borders or not topology.steps(at) for at, _ in ahead):
                    added.add(Point(track, edge))
    return added


def _main_track(layout: Layout, pieces: list[Span]) -> str:
    return layout.tracks[max(pieces, key=lambda piece: piece.end - piece.begin).track].name
