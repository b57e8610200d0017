"""A train's routes as a graph whose moves say which sections are reserved and released.

A reservation depends on the blocks ahead and a release on the waits behind the head. So each leg
is split by what lies ahead of it and what is still held behind it. After that, every blocking time
starts and ends at a fixed lag from one move, as in the papers' models of a single route.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from cpsched.domain.railway import Railway, Train, Turn
from cpsched.domain.railway.overhang import brings_overhang, overhang
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg
from cpsched.models.milp.network import OUTSIDE, Move

Limits = tuple[float | None, ...]
Vary = Callable[[Train, Leg], Sequence[tuple[Leg, Limits]]]
"""Gives a leg's forms under temporary speed limits, each with its limit on each section."""


class SectionUse(NamedTuple):
    """A passage over a section that no route makes twice, whichever leg it is part of.

    `turns` are the joins and splits whose trains may share the section in this passage. A long
    train that starts here holds its `overhang` just as long.
    """

    section: str
    standing: bool
    turns: frozenset[Turn]
    repeat: tuple[int, int] | None = None
    overhang: tuple[str, ...] = ()


class _Tail(NamedTuple):
    """A visit that ends once the head has run `to_go` seconds more, and `release` has passed.

    A tail does not gain from a temporary limit ahead of it. So the head must also have run for
    `usually` seconds, counted in the times that hold with no limit.
    """

    visit: int
    to_go: int
    usually: int
    release: int

    def at_least(self, to_go: int, usually: int = 0) -> "_Tail":
        return self._replace(to_go=max(self.to_go, to_go), usually=max(self.usually, usually))

    def after(self, run: int, usual_run: int) -> "_Tail":
        return self._replace(
            to_go=max(0, self.to_go - run), usually=max(0, self.usually - usual_run)
        )


class _Behind(NamedTuple):
    """A leg and what it hands on: tails still to clear, and those that route release locks.

    `since_stand` counts the signals passed since a stand, up to 2, where that matters.
    """

    leg: Leg
    limits: Limits
    visits: tuple[int, ...]
    position: int
    last: bool
    since_stand: int
    usual: Leg
    tails: tuple[_Tail, ...] = ()
    locked: tuple[_Tail, ...] = ()


class _Reservation(NamedTuple):
    """A block's visits, whose reference moment is the entry `blocks_back` blocks earlier."""

    visits: tuple[int, ...]
    formation: int
    blocks_back: int


class _Ahead(NamedTuple):
    """A leg with the visits left in its block, and the blocks reserved as the head enters it."""

    behind: _Behind
    rest_of_block: tuple[int, ...]
    reserved: tuple[_Reservation, ...]


class RouteLeg(NamedTuple):
    """A leg on some of the routes. `position` counts sections before it, up to the past's end.

    It may use its `allowance` of slack. Slack delays an arrival and a wait does not, so a leg with
    both a stop and an allowance is two nodes: the `approach`, and the stop with no sections.
    """

    leg: Leg
    limits: Limits
    visits: tuple[int, ...]
    position: int
    may_wait: bool
    allowance: int = 0
    approach: bool = False


class Stages:
    """`reserves` and `releases` give each visit's lag from the moves that start and end it.

    `beside` gives, for the visit to an overhang, the standing visit whose times it has.
    """

    def __init__(self, railway: Railway, train: Train, legs: Graph[Leg], vary: Vary) -> None:
        self._railway = railway
        self._train = train
        self.booked = railway.network.booked(train)
        stock = railway.network.stock.get(train.stock or "")
        self._length = stock.length if stock else 0
        restarts_slowly = bool(stock and (stock.acceleration or stock.tractive_effort))
        self.visits: list[SectionUse] = []
        named = self._name_visits(legs)
        cap = len(train.past.entries) + 1 if train.past else 0

        def forward(before: _Behind | None, node: int) -> Iterator[_Behind]:
            position = min(cap, before.position + len(before.visits)) if before else 0
            since = _since_stand(before, legs.nodes[node]) if before and restarts_slowly else 0
            usual, last = legs.nodes[node], not legs.successors[node]
            for leg, limits in vary(train, usual):
                here = _Behind(leg, limits, named[node], position, last, since, usual)
                yield self._run_through(before, here)[0]

        numbered = Graph(range(len(legs.nodes)), legs.successors, legs.starts)
        graph = numbered.forward(forward).backward(self._look_ahead).merged(lambda node: node)
        self.nodes: list[RouteLeg] = []
        self.moves: list[Move] = []
        self.reserves: list[dict[Move, int]] = [{} for _ in self.visits]
        self.releases: list[dict[Move, int]] = [{} for _ in self.visits]
        self.spans: list[list[Move]] = [[] for _ in self.visits]
        self._lay_out(graph)
        self.beside: dict[int, int] = {}
        for number, visit in list(enumerate(self.visits)):
            for section in visit.overhang:
                self.beside[len(self.visits)] = number
                self.visits.append(SectionUse(section, True, frozenset()))
                self.reserves.append(self.reserves[number])
                self.releases.append(self.releases[number])
                self.spans.append(self.spans[number])

    def _lay_out(self, graph: Graph[_Ahead]) -> None:
        """Number the nodes and the moves between them, and record what each move does."""
        next_stop = [0] * len(graph.nodes)
        for node, successors in reversed(list(enumerate(graph.successors))):
            next_stop[node] = graph.nodes[node].behind.leg.stop or next_stop[successors[0]]
        first = []
        for ahead, stop in zip(graph.nodes, next_stop, strict=True):
            first.append(len(self.nodes))
            self.nodes += self._nodes_of(ahead.behind, stop)
        for node in graph.starts:
            self._record((OUTSIDE, first[node]), None, graph.nodes[node])
        for node, successors in enumerate(graph.successors):
            last = first[node] + self.nodes[first[node]].approach
            if last != first[node]:
                self.moves.append((first[node], last))
            for after in successors:
                self._record((last, first[after]), graph.nodes[node], graph.nodes[after])
            if not successors:
                self._record((last, OUTSIDE), graph.nodes[node], None)

    def _nodes_of(self, here: _Behind, next_stop: int) -> list[RouteLeg]:
        leg, rules = here.leg, self._railway.rules
        may_wait = (
            leg.closes
            and not (leg.standing or here.last or rules.running_rule == "signals")
            and rules.may_wait(self._train)
            and not self._railway.network.sections[leg.sections[-1]].no_stop
        )
        allowance = self.booked.paces[next_stop].allowance(sum(leg.running))
        whole = RouteLeg(leg, here.limits, here.visits, here.position, may_wait, allowance)
        if leg.stop is None or not allowance:
            return [whole]
        way = leg._replace(stop=None, platform=None, halts=False, stands=False)
        stop = leg._replace(
            sections=(), lengths=(), running=(), clearing=(), opens=False, entered_at=None
        )
        return [
            whole._replace(leg=way, may_wait=False, approach=True),
            RouteLeg(stop, (), (), here.position + len(here.visits), may_wait),
        ]

    def _name_visits(self, legs: Graph[Leg]) -> list[tuple[int, ...]]:
        """Routes share a section's visit, unless some route passes the section twice."""
        plain = [[self._visit(leg, section) for section in leg.sections] for leg in legs.nodes]
        bits: dict[SectionUse, int] = {}
        passed = [0] * len(plain)
        twice = 0
        for node, visits in enumerate(plain):
            for visit in visits:
                bit = bits.setdefault(visit, 1 << len(bits))
                twice |= passed[node] & bit
                passed[node] |= bit
            for after in legs.successors[node]:
                passed[after] |= passed[node]
        numbers: dict[SectionUse, int] = {}

        def number(visit: SectionUse, place: tuple[int, int]) -> int:
            own = visit._replace(repeat=place) if twice & bits[visit] else visit
            return numbers.setdefault(own, len(numbers))

        named = [
            tuple(number(visit, (node, at)) for at, visit in enumerate(visits))
            for node, visits in enumerate(plain)
        ]
        self.visits = list(numbers)
        return named

    def _visit(self, leg: Leg, section: str) -> SectionUse:
        network, train = self._railway.network, self._train
        turns = {0: network.turn_before, len(train.stops) - 1: network.turn_after}
        if leg.stop in turns and (turn := turns[leg.stop].get(train.name)):
            platform = network.place(train.stops[leg.stop]).platforms[leg.platform or ""]
            if turn.kind != "turnaround" and section in platform:
                return SectionUse(section, leg.standing, frozenset([turn]))
        starts = leg.stop == 0 and section == leg.sections[-1] and brings_overhang(network, train)
        beside = overhang(network, leg, self._length) if starts else ()
        return SectionUse(section, leg.standing, frozenset(), overhang=beside)

    def _run_through(self, before: _Behind | None, here: _Behind) -> tuple[_Behind, list[_Tail]]:
        """What a leg hands on, and the tails that clear before the head reaches its end.

        A long train that waits there holds the others (Arenas 2016, constraint 3.22). Route release
        holds each section as long as the block's last (Pellegrini et al. 2014, constraint 20).
        """
        leg = here.leg
        release = self._railway.network.release_time(leg.block)
        ends, usual_ends = list(accumulate(leg.running)), list(accumulate(here.usual.running))
        run, usual_run = ends[-1], usual_ends[-1]
        held = set(here.visits) if leg.standing else self._platform(here)
        own = [
            _Tail(visit, run, usual_run, release)
            if visit in held and not leg.standing
            else _Tail(
                visit,
                ends[at] + leg.clearing[at],
                usual_ends[at] + here.usual.clearing[at],
                release,
            )
            for at, visit in enumerate(here.visits)
        ]
        waits_for_exit = {here.visits[-1], *held}
        locked: list[_Tail] = []
        if self._railway.rules.release == "route":
            own = [*(before.locked if before else ()), *own]
            if leg.halts:
                own = [tail.at_least(run) for tail in own]
            elif leg.closes or here.last:
                own = [tail.at_least(own[-1].to_go, own[-1].usually) for tail in own]
                waits_for_exit = {tail.visit for tail in own}
            else:
                locked, own = own, []
        tails, cleared = [], []
        for tail in [*(before.tails if before else ()), *own]:
            if tail.to_go > run or tail.usually > usual_run or tail.visit in waits_for_exit:
                tails.append(tail.after(run, usual_run))
            else:
                behind = bisect_left(usual_ends, tail.usually) - 1
                lost = ends[behind] - usual_ends[behind] if behind >= 0 else 0
                cleared.append(tail.at_least(tail.usually + lost))
        locked = [tail.after(run, usual_run) for tail in locked]
        return here._replace(tails=tuple(tails), locked=tuple(locked)), cleared

    def _platform(self, here: _Behind) -> set[int]:
        """The visits to the platform where the train reverses or ends."""
        return {visit for visit in here.visits if self.visits[visit].section in here.leg.held}

    def _look_ahead(self, here: _Behind, after: _Ahead | None) -> _Ahead:
        """A block is reserved n - 2 blocks ahead (Pellegrini et al. 2014, constraint 14)."""
        leg, network = here.leg, self._railway.network
        rest = here.visits
        if after and not after.behind.leg.opens:
            rest += after.rest_of_block
        reserved = [
            block._replace(blocks_back=block.blocks_back - leg.opens)
            for block in (after.reserved if after and not (leg.halts or leg.stands) else ())
            if block.blocks_back
        ]
        if leg.opens:
            back = max(network.aspects(leg.block) - 2, int(here.since_stand == 2))
            reserved.append(_Reservation(rest, network.formation_time(leg.block), back))
        return _Ahead(here, rest, tuple(reserved))

    def _record(self, move: Move, before: _Ahead | None, after: _Ahead | None) -> None:
        self.moves.append(move)
        behind = before.behind if before else None
        held = [tail.visit for tail in (*behind.tails, *behind.locked)] if behind else []
        if after is not None:
            leg = after.behind.leg
            at_speed = behind is None and not leg.standing
            approach = self._railway.network.approach_time(leg.block) if at_speed else 0
            held += after.rest_of_block
            for visits, formation, blocks_back in after.reserved:
                held += visits
                if not blocks_back or behind is None or behind.leg.halts or behind.leg.stands:
                    for visit in visits:
                        self.reserves[visit][move] = -formation - blocks_back * approach
            for visit, to_go, _, release in self._run_through(behind, after.behind)[1]:
                self.releases[visit][move] = to_go + release
        elif behind is not None:
            turn = self._railway.network.turn_after.get(self._train.name)
            platform = self._platform(behind)
            for visit, to_go, usually, release in behind.tails:
                lag = 0 if behind.leg.halts else max(to_go, usually)
                if turn and turn.kind == "turnaround" and visit not in platform:
                    lag = (behind.leg if to_go else behind.usual).clearing[-1]
                self.releases[visit][move] = release + lag
        for visit in held:
            self.spans[visit].append(move)


def _since_stand(before: _Behind, leg: Leg) -> int:
    if before.leg.stands:
        return 1
    return 1 + leg.opens if before.since_stand == 1 else 0
