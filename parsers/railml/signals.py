"""Main signals: put beside their detectors, or made up where the file has none."""

from itertools import pairwise

from attrs import evolve

from cpsched.parsers.findings import Findings, counted
from cpsched.parsers.railml.layout import Layout, Point, Signal, Spot
from cpsched.parsers.railml.topology import Topology

SAME_PLACE = 100.0
"""A detector this near to a signal is the signal's own."""

_CLEAR_OF_SWITCH = 40.0
_SHORTEST_TRACK = 200.0


def placed_signals(layout: Layout, findings: Findings) -> list[Signal]:
    """The signals at which blocks start and end."""
    topology = Topology(layout)
    if not layout.signals:
        signals = _invented(topology)
        findings.assumed.append(
            f"{counted(len(signals), 'main signal')}, since the file has none: one before each "
            f"switch at the end of {_SHORTEST_TRACK:g} m or more of plain track"
        )
    else:
        signals = layout.signals
    detectors = set(layout.detectors.values())
    placed = [evolve(s, spot=_beside_detector(s.spot, topology, detectors)) for s in signals]
    if moved := sum(old.spot != new.spot for old, new in zip(signals, placed, strict=True)):
        findings.assumed.append(
            f"the position of a detector within {SAME_PLACE:g} m for {counted(moved, 'signal')}"
        )
    return placed


def _beside_detector(spot: Spot, topology: Topology, detectors: set[Point]) -> Spot:
    ahead = list(topology.look(spot, SAME_PLACE))
    behind = [(at.turned(), far) for at, far in topology.look(spot.turned(), SAME_PLACE)]
    near = [(distance, at) for at, distance in ahead + behind if at.point in detectors]
    return min(near)[1] if near else spot


def _invented(topology: Topology) -> list[Signal]:
    spots = []
    for track, positions in topology.cuts.items():
        junctions = {at for at in positions if _meets_junction(topology, Point(track, at))}
        for begin, end in pairwise(sorted({positions[0], *junctions, positions[-1]})):
            clearance = min(_CLEAR_OF_SWITCH, (end - begin) / 2)
            for at, up in ((begin, False), (end, True)):
                spot = Spot(track, round(at - clearance if up else at + clearance, 2), up)
                if at in junctions and _plain_behind(topology, spot) + clearance >= _SHORTEST_TRACK:
                    spots.append(spot)
    return [Signal(f"S{n}", f"S{n}", spot) for n, spot in enumerate(spots, 1)]


def _meets_junction(topology: Topology, point: Point) -> bool:
    spots = (at for up in (True, False) for at, _ in topology.look(Spot(*point, up), 0))
    return any(topology.is_junction(at.point) for at in spots)


def _plain_behind(topology: Topology, spot: Spot) -> float:
    return max(distance for _, distance in topology.look(spot.turned(), float("inf")))


def switch_borders(topology: Topology) -> list[Point]:
    """Section borders that keep each switch apart from its neighbours and from plain track."""
    signals = {signal.spot.point for signal in topology.layout.signals}
    borders = []
    for track, begin, end in topology.pieces():
        clearance = min(_CLEAR_OF_SWITCH, (end - begin) / 2)
        for at, other, border in ((begin, end, begin + clearance), (end, begin, end - clearance)):
            has_signal = Point(track, other) in signals and end - begin <= SAME_PLACE
            if not has_signal and _meets_junction(topology, Point(track, at)):
                borders.append(Point(track, round(border, 2)))
    return borders
