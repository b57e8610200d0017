"""A train's times, recomputed from its route and its entries into sections."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import field, frozen

from cpsched.railway import Passage, Railway, Route, Train
from cpsched.results import Violation


class Hold(NamedTuple):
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


class _Instant(NamedTuple):
    """A time, as a lag from the entry at `position`."""

    time: int
    position: int
    lag: int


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
    def holds(self) -> list[Hold]:
        """The blocking time of each passage (Pellegrini et al. 2014, §3)."""
        network = self.railway.network
        blocks: list[list[int]] = [[] for _ in self.route.blocks]
        for position, passage in enumerate(self.passages):
            blocks[passage.block].append(position)
        holds = []
        since_halt: int | None = None
        for number, (block, positions) in enumerate(zip(self.route.blocks, blocks, strict=True)):
            reference = self._reference(number, blocks, since_halt)
            formation, release = network.formation_time(block), network.release_time(block)
            for position, freed in zip(positions, self._freed(positions), strict=True):
                at_once = not freed.lag and not release and freed.position < len(self.entries)
                hold = Hold(
                    train=self.name,
                    position=position,
                    section=self.passages[position].section,
                    start=reference.time - formation,
                    end=freed.time + release,
                    taken_by=None if reference.lag or formation else reference.position,
                    freed_by=freed.position if at_once else None,
                )
                holds.append(hold)
                if self.passages[position].halts:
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
        return _Instant(self.entries[position] + lag, position, lag)

    def _freed(self, positions: list[int]) -> list[_Instant]:
        """When each passage of one block can be released."""
        cleared = [self._cleared(position) for position in positions]
        if self.railway.rules.release == "sectional":
            return cleared
        part_ends = cleared[-1]
        for index, position in reversed(list(enumerate(positions))):
            passage = self.passages[position]
            if passage.halts:
                part_ends = _Instant(self.reaches(position), position, passage.running)
            cleared[index] = max(cleared[index], part_ends)
        return cleared

    def _cleared(self, position: int) -> _Instant:
        """When the tail leaves a passage: it stands still whenever the head does."""
        last = len(self.passages) - 1
        to_go = self.passages[position].clearing
        while position < last and self.passages[position + 1].running < to_go:
            position += 1
            to_go -= self.passages[position].running
        if position < last:
            return _Instant(self.entries[position + 1] + to_go, position + 1, to_go)
        if self.passages[last].halts:
            return _Instant(self.times[-1][1], last + 1, 0)
        return _Instant(self.arrival + to_go, last + 1, to_go)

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
