"""A train's times, recomputed from its route and its entries into sections."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import field, frozen

from cpsched.base.results import Violation
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.routes import Passage, Route


class BlockingTime(NamedTuple):
    """The blocking time of one passage of a journey.

    `taken_by` and `freed_by` are the positions of the entries that reserve and release the section
    in that very instant, if any do.
    """

    train: str
    position: int
    section: str
    start: int
    end: int
    taken_by: int | None
    freed_by: int | None


_Instant = tuple[int, int, int]
"""A time, the position of the entry that it counts from, and its lag from that entry."""


@frozen(eq=False)
class Journey:
    """A train on its route, with the temporary `limits` that it obeys by position.

    `vanishes` is set where a turn says when the train leaves the track.
    """

    railway: Railway
    train: Train
    route: Route
    entries: Sequence[int]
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

    @cached_property
    def legs(self) -> list[int]:
        """The number of each passage's leg: a block, cut at the train's stops."""
        cuts = (a.block != b.block or a.stop is not None for a, b in pairwise(self.passages))
        return list(accumulate(map(int, cuts), initial=0))

    def reaches(self, position: int) -> int:
        """When the head gets to the end of a passage."""
        return self.entries[position] + self.passages[position].running

    @cached_property
    def times(self) -> list[tuple[int, int]]:
        """The arrival and the departure at each stop."""
        times = []
        last = len(self.passages) - 1
        if all(passage.stop != 0 for passage in self.passages):
            times.append((self.entries[0], self.entries[0]))
        for position, passage in enumerate(self.passages[:last]):
            if passage.stop is not None:
                arrival = self.entries[0] if passage.stop == 0 else self.reaches(position)
                times.append((arrival, self.entries[position + 1]))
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
        """The blocking time of each passage (Pellegrini et al. 2014, §3)."""
        network, name, passages = self.railway.network, self.name, self.passages
        blocks: list[list[int]] = [[] for _ in self.route.blocks]
        for position, passage in enumerate(passages):
            blocks[passage.block].append(position)
        holds = []
        since_halt: int | None = None
        for number, (block, positions) in enumerate(zip(self.route.blocks, blocks, strict=True)):
            start, reference, lead = self._reference(number, blocks, since_halt)
            formation, release = network.formation_time(block), network.release_time(block)
            start, taken_by = start - formation, None if lead or formation else reference
            for position, (end, entry, lag) in zip(positions, self._freed(positions), strict=True):
                passage = passages[position]
                freed_by = None if lag or release or entry == len(passages) else entry
                holds.append(
                    BlockingTime(
                        name, position, passage.section, start, end + release, taken_by, freed_by
                    )
                )
                if passage.halts:
                    since_halt = position + 1
        return holds

    def _reference(self, number: int, blocks: list[list[int]], since_halt: int | None) -> _Instant:
        """The moment for which a block must be set: n - 2 blocks ahead, but not across a halt."""
        network = self.railway.network
        behind = number - (network.aspects(self.route.blocks[number]) - 2)
        position = max(blocks[max(behind, 0)][0], since_halt or 0)
        lag = 0
        if behind < 0 and since_halt is None and not self.passages[0].standing:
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
                part_ends = self.reaches(position), position, passage.running
            cleared[index] = max(cleared[index], part_ends)
        return cleared

    def _cleared(self, position: int) -> _Instant:
        """When the tail leaves a passage: it stands still whenever the head does."""
        passages = self.route.passages
        to_go, ahead = passages[position].clearing, position + 1
        while ahead < len(passages):
            if to_go <= passages[ahead].running:
                return self.entries[ahead] + to_go, ahead, to_go
            to_go -= passages[ahead].running
            ahead += 1
        if passages[-1].halts:
            return self.times[-1][1], ahead, 0
        return self.arrival + to_go, ahead, to_go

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
