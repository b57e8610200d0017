"""A train's times, recomputed from its route and its entries into sections."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve, field, frozen

from cpsched.base.results import Violation
from cpsched.checkers.railway.booked import BookedTimes
from cpsched.checkers.railway.running_times import timed
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.overhang import brings_overhang, overhang
from cpsched.domain.railway.routing.routes import Leg, Passage, Route


class BlockingTime(NamedTuple):
    """The blocking time of one passage of a journey.

    Its start and its end count from the entries at the positions `taken_by` and `freed_by`. They
    happen in the very instant of those entries if it is `taken_at_once` or `freed_at_once`.
    """

    train: str
    position: int
    section: str
    start: int
    end: int
    taken_by: int
    freed_by: int
    taken_at_once: bool
    freed_at_once: bool


_Instant = tuple[int, int, int]
"""A time, the position of the entry that it counts from, and its lag from that entry."""


@frozen(eq=False)
class Journey:
    """A train on its route, with its temporary `limits` and its `slack` by position.

    `vanishes` is set where a turn says when the train leaves the track. Under `signals`, a train
    waits only where it is brought to a stand.
    """

    railway: Railway
    train: Train
    booked: BookedTimes
    route: Route
    entries: Sequence[int]
    signals: bool
    slack: Mapping[int, int] = field(factory=dict)
    limits: Mapping[int, float] = field(factory=dict)
    vanishes: int | None = None

    @property
    def name(self) -> str:
        """The train's name."""
        return self.train.name

    @property
    def passages(self) -> Sequence[Passage]:
        """The route's sections, with their running and clearing times."""
        return self.route.passages

    @property
    def length(self) -> float:
        """The train's length."""
        return self.railway.network.stock[self.train.stock].length if self.train.stock else 0

    @cached_property
    def legs(self) -> list[int]:
        """The number of each passage's leg: a block, cut at the train's stops."""
        cuts = (
            a.block != b.block or a.stop is not None or a.standing != b.standing
            for a, b in pairwise(self.passages)
        )
        return list(accumulate(map(int, cuts), initial=0))

    @cached_property
    def first_move(self) -> int:
        """The position of the first passage that is not a standing section of the first stop."""
        return next(at for at, passage in enumerate(self.passages) if not passage.standing)

    def reaches(self, position: int) -> int:
        """When the head gets to the end of a passage."""
        running = self.passages[position].running
        return self.entries[position] + running + self.slack.get(position, 0)

    @cached_property
    def times(self) -> list[tuple[int, int]]:
        """The arrival and the departure at each stop."""
        times = [(self.entries[0], self.entries[self.first_move])]
        last = len(self.passages) - 1
        for position, passage in enumerate(self.passages[:last]):
            if passage.stop:
                times.append((self.reaches(position), self.entries[position + 1]))
        arrival = self.reaches(last)
        dwell = self.train.stops[-1].shortest_dwell if self.passages[last].halts else 0
        times.append((arrival, arrival + dwell if self.vanishes is None else self.vanishes))
        return times

    @property
    def departure(self) -> int:
        """The departure from the first stop."""
        return self.times[0][1]

    @property
    def arrival(self) -> int:
        """The arrival at the last stop."""
        return self.times[-1][0]

    @cached_property
    def holds(self) -> list[BlockingTime]:
        """The blocking time of each passage (Pellegrini et al. 2014, §3), then of the overhang."""
        network, name, passages = self.railway.network, self.name, self.passages
        blocks: list[list[int]] = [[] for _ in self.route.blocks]
        for position, passage in enumerate(passages):
            blocks[passage.block].append(position)
        holds = []
        restart: int | None = None
        for number, (block, positions) in enumerate(zip(self.route.blocks, blocks, strict=True)):
            start, taken_by, lead = self._reference(number, blocks, restart)
            formation, release = network.formation_time(block), network.release_time(block)
            start, taken = start - formation, not (lead or formation)
            for at, (end, entry, lag) in zip(positions, self._freed(positions), strict=True):
                passage = passages[at]
                freed = not (lag or release or entry == len(passages))
                end += release
                holds.append(
                    BlockingTime(
                        name, at, passage.section, start, end, taken_by, entry, taken, freed
                    )
                )
                if passage.halts or passage.stands:
                    restart = at + 1
        return holds + [holds[self.first_move - 1]._replace(section=s) for s in self.overhang]

    @cached_property
    def overhang(self) -> tuple[str, ...]:
        """The track beside its platform that a long train is on where it starts."""
        network, standing = self.railway.network, self.passages[: self.first_move]
        if not standing or not brings_overhang(network, self.train):
            return ()
        block = network.blocks[self.route.blocks[0]]
        sections = tuple(passage.section for passage in standing)
        lengths = tuple(passage.length for passage in standing)
        platform = Leg(block.name, sections, lengths, offset=block.sections.index(sections[0]))
        return overhang(network, platform, self.length)

    def _reference(self, number: int, blocks: list[list[int]], restart: int | None) -> _Instant:
        """The moment for which a block must be set: n - 2 blocks ahead, but not across a halt."""
        network = self.railway.network
        aspects = network.aspects(self.route.blocks[number])
        if aspects == 2 and number > 1 and self.passages[blocks[number - 2][-1]].stands:
            stock = network.stock.get(self.train.stock or "")
            aspects = 3 if stock and (stock.acceleration or stock.tractive_effort) else 2
        behind = number - (aspects - 2)
        position = max(blocks[max(behind, 0)][0], restart or 0)
        lag = 0
        if behind < 0 and restart is None and not self.passages[0].standing:
            lag = behind * network.approach_time(self.route.blocks[0])
        return self.entries[position] + lag, position, lag

    def _freed(self, positions: list[int]) -> list[_Instant]:
        """When each passage of one block can be released."""
        cleared = [self._cleared(position) for position in positions]
        if self.railway.rules.release == "sectional":
            return cleared
        part_ends = cleared[-1]
        for index, position in reversed(list(enumerate(positions))):
            passage = self.passages[position]
            if passage.halts:
                part_ends = self.entries[position] + passage.running, position, passage.running
            cleared[index] = max(cleared[index], part_ends)
        return cleared

    def _cleared(self, position: int) -> _Instant:
        """When the tail leaves a passage. It does not gain from a temporary limit ahead of it."""
        cleared = self._cleared_by(self.route.passages, position)
        return max(cleared, self._cleared_by(self._usual, position)) if self.limits else cleared

    @cached_property
    def _usual(self) -> Sequence[Passage]:
        """The passages with the times that they have under no temporary limit."""
        stands = [passage.block for passage in self.passages if passage.stands]
        route = self.railway.network.route(
            self.train, self.route.blocks, self.route.platforms, stands
        )
        return timed(self.railway, self.train, route).passages

    def _cleared_by(self, passages: Sequence[Passage], position: int) -> _Instant:
        """The tail moves for the clearing time, and stands still whenever the head does."""
        entries, count = self.entries, len(passages)
        to_go, ahead = passages[position].clearing, position + 1
        if (halt := self._held.get(position)) is not None:
            to_go, ahead = 0, halt + 1
        elif passages[position].standing:
            while passages[ahead].standing:
                ahead += 1
        while ahead < count:
            if to_go <= passages[ahead].running:
                return entries[ahead] + to_go, ahead, to_go
            to_go -= passages[ahead].running
            ahead += 1
        if not passages[-1].halts:
            return self.arrival + to_go, ahead, to_go
        turn = self.railway.network.turn_after.get(self.name)
        drawn_out = halt is None and turn is not None and turn.kind == "turnaround"
        lag = passages[-1].clearing if drawn_out else 0
        return self.times[-1][1] + lag, ahead, lag

    @cached_property
    def _held(self) -> dict[int, int]:
        """The passages over a platform where the train reverses or ends, and that of the halt."""
        held, passages, stops = {}, self.passages, self.train.stops
        for halt, passage in enumerate(passages):
            at = passage.stop if passage.halts else None
            if at and (stops[at].reverses or at == len(stops) - 1):
                platform, position = self.platform(at), halt
                while position >= 0 and self.legs[position] == self.legs[halt]:
                    if passages[position].section in platform:
                        held[position] = halt
                    position -= 1
        return held

    def under_it_at_the_end(self) -> list[str]:
        """The sections that the train cannot release until it has left its last stop."""
        return [hold.section for hold in self.holds if hold.freed_by == len(self.passages)]

    def platform(self, stop: int) -> frozenset[str]:
        """The sections of the platform that the train uses at a stop."""
        place = self.railway.network.place(self.train.stops[stop])
        return frozenset(place.platforms.get(self.route.platforms[stop] or "", ()))

    def breach(
        self,
        rule: str,
        cause: str,
        *,
        resource: str | None = None,
        time: int | None = None,
        duration: int | None = None,
    ) -> Violation:
        """A rule that this train breaks on its own."""
        return Violation(
            rule,
            f"{self.name} {cause}",
            trains=(self.name,),
            resource=resource,
            time=time,
            duration=duration,
        )


def with_turns(railway: Railway, journeys: dict[str, Journey]) -> dict[str, Journey]:
    """An arriving train leaves the track when it is joined or split, or when its stock departs."""
    for turn in railway.turns:
        for name in filter(journeys.__contains__, turn.arriving):
            vanishes = journeys[name].arrival
            if turn.kind == "turnaround" and turn.departing[0] in journeys:
                vanishes = max(vanishes, journeys[turn.departing[0]].departure)
            journeys[name] = evolve(journeys[name], vanishes=vanishes)
    return journeys


def turnaround_chains(railway: Railway) -> dict[str, str]:
    """For each train, the first train of its chain of turnarounds."""
    following = {t.arriving[0]: t.departing[0] for t in railway.turns if t.kind == "turnaround"}
    chains = {train.name: train.name for train in railway.trains}
    for head in following.keys() - following.values():
        name = head
        while name in following:
            name = following[name]
            chains[name] = head
    return chains
