"""One CP-SAT model for a few trains of a large plan (Ramond and Marcos 2014, §4.3).

It chooses their platforms, sidings, gates and shunting times all at once, and fits in trains that
the plan leaves out. The rest of the plan stays as it is.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsched.models.cpsat.solver import run_solver
from cpsched.models.depot.itineraries import Choice, Itinerary, Move, Position, Stay, Window
from cpsched.models.depot.quantities import Condition, Quantity, RangeModel, before, constant
from cpsched.models.depot.variables import Literal

_CONSTRAINTS_PER_UNIT = 25_000
"""Built and presolved in about a second."""


class Outcome(NamedTuple):
    """For each itinerary, its choice, or None to leave it out. None at all if nothing is better."""

    choices: list[Choice | None] | None
    proven: bool
    work: float


class _Run(NamedTuple):
    """A move's variables: its start, and a literal for each gateway."""

    move: Move
    present: Literal
    start: Quantity
    uses: list[list[Literal]]


class _WindowCrossing(NamedTuple):
    run: _Run | None
    time: Quantity
    side: int
    ranks: Sequence[Quantity]
    """On sides A and B."""


class _WindowStay(NamedTuple):
    stay: Stay
    block: Itinerary | None
    at: dict[int, Literal]
    start: Quantity
    end: Quantity


class WindowModel:
    """With `lifo`, it branches on the order along the tracks; else CP-SAT chooses."""

    def __init__(self, window: Window, *, lifo: bool) -> None:
        self.window, self.lifo, self.model = window, lifo, RangeModel()
        self.always = self.model.new_constant(1)
        self.costs: list[tuple[Any, float]] = []
        self.cost_now = 0.0
        self.passages: dict[int, list[_WindowCrossing]] = defaultdict(list)
        self.convoys: dict[int, list[_Run]] = defaultdict(list)
        self.nestings: list[tuple[int, Literal]] = []
        self.blocks = [self._block(itinerary) for itinerary in window.itineraries]
        self.visits = [visit for _, _, visits in self.blocks for visit in visits]
        for stop in window.room:
            self.capacity(stop)
        self.order()
        self.headways()
        self.joint_moves()
        amounts, weights = [term[0] for term in self.costs], [term[1] for term in self.costs]
        self.model.minimize(cp_model.LinearExpr.weighted_sum(amounts, weights))
        if lifo:
            self._add_lifo_strategy()

    def _block(self, block: Itinerary) -> tuple[Literal, list[_Run], list[_WindowStay]]:
        present = self.always
        if block.worth is not None:
            present = self.model.flag()
            self.model.add_hint(present, 0)
            self.costs.append((present, -block.worth))
        runs = [self._run(move, present) if move else None for move in block.moves]
        visits = [
            self._visit(stay, block, present, runs[index], runs[index + 1])
            for index, stay in enumerate(block.stays)
        ]
        return present, [run for run in runs if run], visits

    def _choose(self, count: int, present: Literal) -> list[Literal]:
        """Literals of which one holds if the block is present. The first holds now."""
        if count == 1:
            return [present]
        literals = [self.model.flag() for _ in range(count)]
        self.model.add_exactly_one([~present, *literals])
        for index, literal in enumerate(literals):
            self.model.add_hint(literal, index == 0 and present is self.always)
        return literals

    def _run(self, move: Move, present: Literal) -> _Run:
        uses = [self._choose(len(gateways), present) for gateways in move.gateways]
        run = _Run(move, present, self.model.quantity(*move.start), uses)
        for index, (group, side, offset) in enumerate(move.crossings):
            entries, exits = move.gateways[index], move.gateways[index + 1]
            ranks = [
                self.model.chosen(uses[index], [gateway.to_rank for gateway in entries]),
                self.model.chosen(uses[index + 1], [gateway.from_rank for gateway in exits]),
            ]
            time = run.start.plus(offset)
            self.passages[group].append(_WindowCrossing(run, time, side, ranks[:: 1 - 2 * side]))
        if move.convoy is not None:
            self.convoys[move.convoy].append(run)
        return run

    def _visit(
        self, stay: Stay, block: Itinerary, present: Literal, came: _Run | None, goes: _Run | None
    ) -> _WindowStay:
        """A train stands where its gates lead (§4.1.4), for neither too short nor too long."""
        model = self.model
        at = dict(zip(stay.stops, self._choose(len(stay.stops), present), strict=True))
        start = came.start.plus(came.move.duration) if came else constant(stay.start)
        end = goes.start if goes else constant(stay.end)
        for run, index in ((came, -1), (goes, 0)):
            if run and len(at) > 1:
                for gateway, literal in zip(run.move.gateways[index], run.uses[index], strict=True):
                    model.then([literal], *(at[stop] for stop in at if stop == gateway.stop))
        limits = [before(start, end, stay.shortest)]
        limits += [] if stay.longest is None else [before(end, start, -stay.longest)]
        if stay.covers:
            latest, earliest = map(constant, stay.covers)
            limits += [before(start, latest, 0), before(earliest, end, 0)]
        model.either([present], limits)
        self.costs += [(at[stop], cost) for stop, cost in stay.stops.items()]
        self.cost_now += next(iter(stay.stops.values())) if block.worth is None else 0
        for ideal in stay.ideal_dwells:
            off = model.number(0, max(ideal, end.high - start.low))
            dwell = end.value - start.value
            model.when([present], off >= dwell - ideal, off >= ideal - dwell)
            now = abs(stay.end - stay.start - ideal) if block.worth is None else 0
            model.add_hint(off, now)
            self.costs.append((off, self.window.dwell_cost))
            self.cost_now += now * self.window.dwell_cost
        return _WindowStay(stay, block, at, start, end)

    def capacity(self, stop: int) -> None:
        """The trains at a stop fit its length (§4.3.6) and its places (§4.3.2, §4.3.12)."""
        model, rooms = self.model, self.window.room[stop]
        visits = [visit for visit in self.visits if stop in visit.at]
        blocks = [visit.block for visit in visits if visit.block]
        intervals = None
        for demands, free in (
            ([block.length for block in blocks], [room.metres for room in rooms]),
            ([block.size for block in blocks], [room.places for room in rooms]),
        ):
            if sum(demands) <= min(free):
                continue
            intervals = intervals or [
                model.interval(visit.start, visit.end, visit.at[stop]) for visit in visits
            ]
            most = min(sum(demands), max(free))
            taken = [(room, most - left) for room, left in zip(rooms, free, strict=True)]
            taken = [(room, amount) for room, amount in taken if amount > 0]
            others = [
                model.new_fixed_size_interval_var(room.start, room.end - room.start, "")
                for room, _ in taken
            ]
            model.add_cumulative(intervals + others, demands + [one[1] for one in taken], most)

    def order(self) -> None:
        """Two trains that share a track leave it in an order that their entries allow (§4.3.8).

        At a dead end that is last in, first out; otherwise the track is a double-ended queue.
        """
        standing = []
        for stay in self.window.standing:
            at = dict.fromkeys(stay.stops, self.always)
            standing.append(_WindowStay(stay, None, at, constant(stay.start), constant(stay.end)))
        for one, other in (*combinations(self.visits, 2), *product(self.visits, standing)):
            shared = sorted(one.at.keys() & other.at.keys() & self.window.tracks)
            apart = [before(one.end, other.start, 1)], [before(other.end, one.start, 1)]
            if not shared or one.block is other.block or any(way[0] is True for way in apart):
                continue
            meet = self.model.flag()
            for stop in shared:
                self.model.then([one.at[stop], other.at[stop]], meet)
            ways = self.model.either([meet], _nearer_a(one, other), _nearer_a(other, one), *apart)
            last_out = max(one.stay.end, other.stay.end)
            self.nestings += [(last_out, way) for way in ways[:2] if way is not None]
            first, second = one.stay.entry, other.stay.entry
            if first.side != second.side:
                turns = [before(one.start, other.start, 1)], [before(other.start, one.start, 1)]
                self.model.either([meet], *turns)

    def headways(self) -> None:
        """Moves whose paths touch or cross keep the headway, and opposed ones the travel time
        as well (§4.3.11)."""
        traffic = defaultdict(list)
        for group, time, side, *ranks in self.window.traffic:
            traffic[group].append(
                _WindowCrossing(None, constant(time), side, [*map(constant, ranks)])
            )
        for group, passages in self.passages.items():
            loose = [one for one in passages if one.run and _is_loose(one.run.move)]
            for one, other in (*combinations(passages, 2), *product(loose, traffic[group])):
                gap = self.window.headways[group][one.side != other.side]
                if one.time.high + gap <= other.time.low or other.time.high + gap <= one.time.low:
                    continue
                runs = [passage.run for passage in (one, other) if passage.run]
                if len(runs) == 2 and runs[0].move.convoy == runs[1].move.convoy is not None:
                    continue
                self.model.either(
                    [run.present for run in runs],
                    [before(one.time, other.time, gap)],
                    [before(other.time, one.time, gap)],
                    [before(one.ranks[side], other.ranks[side], 1) for side in (0, 1)],
                    [before(other.ranks[side], one.ranks[side], 1) for side in (0, 1)],
                )

    def joint_moves(self) -> None:
        """The blocks of a joint arrival or departure take the same gates (§4.4.1)."""
        for runs in self.convoys.values():
            for one, other in combinations(runs, 2):
                for index, gateways in enumerate(one.move.gateways):
                    same = dict(zip(other.move.gateways[index], other.uses[index], strict=True))
                    for gateway, literal in zip(gateways, one.uses[index], strict=True):
                        partner = [same[gateway]] if gateway in same else []
                        self.model.then([literal, other.present], *partner)

    def _add_lifo_strategy(self) -> None:
        """Add trains if possible. Place the one that leaves last first, so that it is deepest,
        and nest the others in front of it."""
        steps = [(visit.stay.end, at) for visit in self.visits for at in visit.at.values()]
        steps = sorted(steps + self.nestings, key=lambda step: -step[0])
        wanted = [present for present, _, _ in self.blocks] + [literal for _, literal in steps]
        self.model.add_decision_strategy(wanted, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)

    def solve(self, work_limit: float, seed: int, should_stop: Callable[[], bool]) -> Outcome:
        """Search on one core, from the plan as it stands."""
        parameters: dict[str, Any] = {
            "num_workers": 1,
            "random_seed": seed,
            "max_deterministic_time": work_limit,
            "linearization_level": 0,
            "cp_model_probing_level": 0,
            "symmetry_level": 0,
            "max_presolve_iterations": 1,
        }
        if self.lifo:
            parameters["search_branching"] = cp_model.PARTIAL_FIXED_SEARCH
        answer = run_solver(self.model, parameters, should_stop)
        work = answer.deterministic_time + len(self.model.proto.constraints) / _CONSTRAINTS_PER_UNIT
        values = answer.values
        if not values or sum(values[x.index] * w for x, w in self.costs) > self.cost_now - 1e-6:
            return Outcome(None, answer.proven, work)
        choices = [
            _choice(runs, visits, values) if values[present.index] else None
            for present, runs, visits in self.blocks
        ]
        return Outcome(choices, answer.proven, work)


def _is_loose(move: Move) -> bool:
    """A move that cannot change is known to keep clear of the rest of the plan."""
    return move.start.earliest < move.start.latest or any(len(one) > 1 for one in move.gateways)


def _nearer_a(one: _WindowStay, other: _WindowStay) -> list[Condition]:
    """Whether `one` comes to stand nearer to side A than `other`, and can leave from there."""
    entries, exits = (one.stay.entry, other.stay.entry), (one.stay.exit, other.stay.exit)
    comes = _by_position(
        *entries, before(other.start, one.start, 1), before(one.start, other.start, 1)
    )
    if exits[0].side is None and exits[1].side is None:
        return [comes]
    return [
        comes,
        _by_position(*exits, before(one.end, other.end, 1), before(other.end, one.end, 1)),
    ]


def _by_position(one: Position, other: Position, by_a: Condition, by_b: Condition) -> Condition:
    if one.convoy == other.convoy is not None:
        return one.place < other.place
    if one.side != other.side:
        return one.side == 0 or other.side == 1
    return by_b if one.side else by_a


def _choice(runs: list[_Run], visits: list[_WindowStay], values: list[int]) -> Choice:
    return Choice(
        stops=[stop for visit in visits for stop, at in visit.at.items() if values[at.index]],
        starts=[run.start.read(values) for run in runs],
        gateways=[
            [
                gateway
                for gateways, uses in zip(run.move.gateways, run.uses, strict=True)
                for gateway, literal in zip(gateways, uses, strict=True)
                if values[literal.index]
            ]
            for run in runs
        ],
    )
