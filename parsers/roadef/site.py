"""Reads the infrastructure: resources, gates, sequences and imposed consumptions."""

import re
from collections.abc import Mapping
from itertools import pairwise

from attrs import evolve

from cpsched.base.errors import warn
from cpsched.domain.depot import Category, Closure, Gate, ImposedMove, Resource, ResourceKind
from cpsched.parsers import limits
from cpsched.parsers.roadef.tables import COLUMNS, amount, known, new, parse_duration, parse_moment
from cpsched.parsers.tables import Row, Table
from cpsched.parsers.text import shown

MAX_RESOURCES = 1_000

RESOURCE_TABLES = {
    "platforms": ResourceKind.PLATFORM,
    "singleTracks": ResourceKind.SINGLE_TRACK,
    "facilities": ResourceKind.FACILITY,
    "yards": ResourceKind.YARD,
    "trackGroups": ResourceKind.TRACK_GROUP,
}

Resources = Mapping[str, Resource]
Gates = Mapping[Gate, Gate | None]


def read_resources(tables: Mapping[str, Table], categories: Mapping[str, Category]) -> Resources:
    """All resources, each with the categories that may use it."""
    resources: dict[str, Resource] = {}
    for table, kind in RESOURCE_TABLES.items():
        columns = COLUMNS[table].split()
        count = len(resources) + len(tables[table])
        limits.check_count(count, MAX_RESOURCES, "resources", tables[table].file)
        for row in tables[table]:
            name = new(row, columns[0], resources, "resource")
            moves = kind is ResourceKind.TRACK_GROUP
            resources[name] = Resource(
                name=name,
                kind=kind,
                categories=frozenset(),
                length=amount(row, "length") if "length" in columns else None,
                capacity=amount(row, "capa") if "capa" in columns else None,
                maintenance=known(row, "type", ("D", "T"), "type") if "type" in columns else None,
                travel_time=row.parsed("trTime", parse_duration) if moves else 0,
                headway=row.parsed("hwTime", parse_duration) if moves else 0,
            )
    allowed: dict[str, set[str]] = {name: set() for name in resources}
    for row in tables["compCatRes"]:
        category = known(row, "compatibleCategory", categories, "category")
        allowed[known(row, "resource", resources, "resource")].add(category)
    return {name: evolve(resources[name], categories=frozenset(allowed[name])) for name in allowed}


def read_gates(table: Table, resources: Resources) -> Gates:
    """Each gate's neighbour.

    Some published instances drop a track but keep both rows of its gate. Such a pair is ignored
    with a warning; any other mention of an unknown resource is an error.
    """
    gates: dict[Gate, Gate | None] = {}
    rows: dict[Gate, Row] = {}
    far = ("neighborGateResource", "neighborGateSide", "neighborGateIndex")
    for row in table:
        gate = _gate(row, "resource", "side", "index")
        if gate in gates:
            raise row.error(f"the gate {_named(gate)} is declared twice")
        gates[gate] = _gate(row, *far) if any(map(row.get, far)) else None
        rows[gate] = row
    unpaired = [gate for gate, other in gates.items() if other is None or gates.get(other) != gate]
    for gate in unpaired:
        known(rows[gate], "resource", resources, "resource")
        if gates[gate]:
            known(rows[gate], far[0], resources, "resource")
    for gate in unpaired:
        if other := gates[gate]:
            cause = f"{_named(gate)} leads to {_named(other)}, but no row leads back"
            raise rows[gate].error(f"one-sided gate: {cause}")
    dropped = [gate for gate in gates if gate.resource not in resources]
    for gate in dropped:
        if (other := gates[gate]) and other.resource not in resources:
            known(rows[gate], "resource", resources, "resource")
    if dropped:
        names = ", ".join(list(dict.fromkeys(shown(gate.resource) for gate in dropped))[:20])
        place = f"line {rows[dropped[0]].line}"
        warn(f"ignored the gates of resources that no table declares: {names}", table.file, place)
    gone = set(dropped)
    gates = {gate: other for gate, other in gates.items() if not {gate, other} & gone}
    sides = set()
    for gate, other in gates.items():
        if other and other.resource == gate.resource:
            raise rows[gate].error(f"{shown(gate.resource)} cannot be its own neighbour")
        if resources[gate.resource].is_track and gate[:2] in sides:
            raise rows[gate].error(f"{shown(gate.resource)} has two gates on side {gate.side}")
        sides.add(gate[:2])
    return gates


def read_sequences(table: Table, resources: Resources, gates: Gates) -> dict[str, tuple[str, ...]]:
    """The track groups of each arrival and departure sequence, in order."""
    groups = {name for name, at in resources.items() if at.kind is ResourceKind.TRACK_GROUP}
    adjacent = {(gate.resource, other.resource) for gate, other in gates.items() if other}
    ranked: dict[str, dict[int, Row]] = {}
    for row in table:
        known(row, "trackGroup", groups, "track group")
        ranks = ranked.setdefault(row.text("sequence"), {})
        if ranks.setdefault(amount(row, "rankInSequence"), row) is not row:
            raise row.error("the sequence has this rank twice", "rankInSequence")
    sequences = {}
    for name, ranks in ranked.items():
        rows = [ranks[rank] for rank in sorted(ranks)]
        sequences[name] = tuple(row.get("trackGroup") for row in rows)
        for (one, other), row in zip(pairwise(sequences[name]), rows[1:], strict=True):
            if (one, other) not in adjacent:
                cause = f"no gate leads from {shown(one)} to {shown(other)}"
                warn(f"{cause}, so no train can use {shown(name)}", table.file, f"line {row.line}")
    return sequences


def read_imposed(
    table: Table, resources: Resources, gates: Gates
) -> tuple[tuple[Closure, ...], tuple[ImposedMove, ...]]:
    """The imposed consumptions: closures of tracks and yards, and moves over track groups."""
    closures, moves = [], []
    for row in table:
        resource = resources[known(row, "resource", resources, "resource")]
        if resource.kind is ResourceKind.TRACK_GROUP:
            origin = _labelled_gate(row, "originGate", resource.name, gates)
            destination = _labelled_gate(row, "destinationGate", resource.name, gates)
            if origin.side == destination.side:
                raise row.error("a move must leave a track group on the opposite side")
            moves.append(ImposedMove(origin, destination, row.parsed("entranceTime", parse_moment)))
            continue
        start, end = row.parsed("beg", parse_moment), row.parsed("end", parse_moment)
        if end < start:
            raise row.error("the consumption ends before it begins", "end")
        places = amount(row, "nb") if resource.kind is ResourceKind.YARD else None
        closures.append(Closure(resource.name, start, end, places))
    return tuple(closures), tuple(moves)


def parse_gate(resource: str, label: str) -> Gate:
    """The gate that a label such as "A3" names."""
    if not re.fullmatch(r"[AB]\d{1,9}", label):
        raise ValueError(f"{shown(label)} is not a gate such as A3")
    return Gate(resource, label[0], int(label[1:]))


def _labelled_gate(row: Row, column: str, resource: str, gates: Gates) -> Gate:
    gate = row.parsed(column, lambda label: parse_gate(resource, label))
    if gate not in gates:
        raise row.error(f"unknown gate {_named(gate)}", column)
    return gate


def _gate(row: Row, resource: str, side: str, index: str) -> Gate:
    return Gate(row.text(resource), known(row, side, ("A", "B"), "side"), amount(row, index))


def _named(gate: Gate) -> str:
    return f"{gate.label} of {shown(gate.resource)}"
