"""Every path from a signal, or from an end of the line, to the next."""

from collections import defaultdict
from collections.abc import Iterator

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.naming import Names, distinct, entry_at, exit_at
from cpsched.parsers.railml.layout import Route, Span, Spot, TrackEnd
from cpsched.parsers.railml.topology import Step, Topology

_MOST_STEPS_FROM_A_SIGNAL = 50_000
_MOST_STEPS = 2_000_000


@frozen
class Limit:
    """Where blocks start or end: a signal, or an end of the line."""

    id: str
    name: str


@frozen
class Path:
    """The track between two limits."""

    entry: Limit
    exit: Limit
    steps: tuple[Step, ...]

    @property
    def pieces(self) -> list[Span]:
        return [step.piece for step in self.steps if step.piece]


def find_paths(topology: Topology, findings: Findings) -> list[Path]:
    """The paths that trains may take, in step with the file's routes where it has any."""
    signals = topology.layout.signals
    names = distinct({signal.id: signal.name for signal in signals})
    exits = {signal.spot: Limit(signal.id, names[signal.id]) for signal in reversed(signals)}
    entries = dict(reversed(exits.items()))
    if twins := [names[signal.id] for signal in signals if exits[signal.spot].id != signal.id]:
        findings.ignored.append(f"signals that stand in the place of another: {listed(twins)}")
    for spot, end in _line_ends(topology, findings).items():
        exits[spot] = Limit(end.id, exit_at(end.name))
        entries[spot.turned()] = Limit(end.id, entry_at(end.name))
    paths, steps = [], 0
    for spot, entry in entries.items():
        for path in _paths_from(topology, spot, entry, exits, findings.file):
            paths.append(path)
            steps += len(path.steps)
            if steps > _MOST_STEPS:
                raise InputError("the signals leave too many paths between them", findings.file)
    return _as_routed(paths, topology.layout.routes, findings)


def _line_ends(topology: Topology, findings: Findings) -> dict[Spot, TrackEnd]:
    layout = topology.layout
    ends, unmarked, buffers = {}, [], Names()
    for spot in topology.line_ends():
        name = f"{layout.tracks[spot.track].name} {'end' if spot.up else 'begin'}"
        end = layout.ends.get(spot.point)
        if end is None:
            unmarked.append(name)
            end = TrackEnd("", name, is_open=True)
        name = end.name or name
        ends[spot] = TrackEnd(end.id, name if end.is_open else buffers.claim(name), end.is_open)
    if unmarked:
        findings.assumed.append(f"that unmarked track ends are open: {listed(unmarked)}")
    if open_ends := [end.name for end in ends.values() if end.is_open]:
        findings.found.append(f"open ends, where trains enter and leave: {listed(open_ends, 40)}")
    return ends


def _paths_from(
    topology: Topology, start: Spot, entry: Limit, exits: dict[Spot, Limit], file: object
) -> Iterator[Path]:
    trail: list[Step] = []
    visited = {start: None}
    stack = [(0, False, step) for step in reversed(topology.steps(start))]
    for _ in range(_MOST_STEPS_FROM_A_SIGNAL):
        if not stack:
            return
        depth, has_length, step = stack.pop()
        while len(trail) > depth:
            del visited[trail.pop().to]
        has_length |= step.piece is not None
        if has_length and step.to in exits:
            yield Path(entry, exits[step.to], (*trail, step))
        elif step.to not in visited:
            trail.append(step)
            visited[step.to] = None
            stack += [(depth + 1, has_length, on) for on in reversed(topology.steps(step.to))]
    raise InputError(f"too many paths lead on from {entry.name!r} without meeting a signal", file)


def _as_routed(paths: list[Path], routes: list[Route], findings: Findings) -> list[Path]:
    """Leave out a path that is no route, if routes leave its entry and others reach its exit."""
    if not routes:
        return paths
    between = defaultdict(list)
    for index, path in enumerate(paths):
        between[path.entry.id, path.exit.id].append(index)
    routed, unmatched = set(), []
    for route in routes:
        matches = [
            index
            for index in between[route.entry, route.exit]
            if not any(s.move and s.move.id in route.barred_moves for s in paths[index].steps)
        ]
        routed.update(matches)
        if not matches:
            unmatched.append(route.name)
    entries = {paths[index].entry for index in routed}
    exits = {paths[index].exit for index in routed}
    kept: list[Path] = []
    left_out: list[Path] = []
    for index, path in enumerate(paths):
        is_barred = index not in routed and path.entry in entries and path.exit in exits
        (left_out if is_barred else kept).append(path)
    findings.found.append(f"{counted(len(routes) - len(unmatched), 'route')} from signal to signal")
    if len(kept) > len(routed):
        extra = counted(len(kept) - len(routed), "block")
        findings.assumed.append(f"{extra} from the topology, where the file has no route")
    if left_out:
        names = listed(f"{path.entry.name}-{path.exit.name}" for path in left_out)
        findings.ignored.append(f"paths for which the interlocking has no route: {names}")
    if unmatched:
        findings.ignored.append(f"routes that are no path to the next signal: {listed(unmatched)}")
    return kept
