"""Pushes stairways together, in their order on every section (UIC Code 406)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from cpsched.checkers.railway.journey import BlockingTime, Journey
from cpsched.domain.railway import Railway
from cpsched.studies.capacity.cycle import Separation, shortest_cycle


class Stair(NamedTuple):
    """A blocking time. Its start moves with the train `opener`, and its end with `closer`.

    Those differ only under stock that waits for its turn, of which wait `spare` could be saved.
    """

    start: int
    end: int
    train: str
    section: str
    opener: str
    closer: str
    spare: int = 0


def stair(
    hold: BlockingTime, journeys: Mapping[str, Journey], since: int, among: Mapping[str, object]
) -> Stair:
    """A turn shrinks: as far as the compression finds, or fully if a partner is not `among` these.

    A train that stands ready from long before counts only `since` that time.
    """
    journey, (name, position, section, start, end, *_) = journeys[hold.train], hold
    network = journey.railway.network
    after, before = network.turn_after.get(name), network.turn_before.get(name)
    if after and after.kind == "turnaround" and hold.freed_by == len(journey.passages):
        vanishes, formed = journey.times[-1][1], after.departing[0]
        if formed in among:
            leaves = journeys[formed].departure
            spare = leaves - journey.arrival - after.min_time
            return Stair(start, end - vanishes + leaves, name, section, name, formed, spare)
        end -= vanishes - journey.arrival - after.min_time
    elif position < journey.first_move and before and before.kind != "turnaround":
        spare = journey.departure - journey.entries[0] - before.min_time
        if feeders := [journeys[other] for other in before.arriving if other in among]:
            first = min(feeders, key=lambda feeder: feeder.arrival)
            return Stair(start, end, name, section, first.name, name, spare)
        start += max(0, spare)
    elif hold.taken_by < journey.first_move and journey.train.stands_from is not None:
        start += max(0, min(since, journey.departure) - journey.entries[0])
    return Stair(start, end, name, section, name, name)


class Compression:
    """Some blocking times of each train, pushed together from `start` on.

    `seconds` is the occupancy time. `loads` has the least time for which each section is blocked.
    """

    def __init__(
        self,
        railway: Railway,
        journeys: Mapping[str, Journey],
        holds: Mapping[str, Sequence[BlockingTime]],
        start: int,
    ) -> None:
        self._network, self._buffer = railway.network, railway.rules.buffer
        self._journeys = journeys
        self.stairs = {
            name: [stair(hold, journeys, start, holds) for hold in holds[name]]
            for name in sorted(holds, key=lambda name: holds[name][0].start)
        }
        self._queues: dict[str, list[Stair]] = defaultdict(list)
        for each in sorted(each for own in self.stairs.values() for each in own):
            self._queues[each.section].append(each)
        self._order_rivals()
        visits = {section: self._visits(queue) for section, queue in self._queues.items()}
        self.loads = {section: sum(map(self._load, own)) for section, own in visits.items()}
        earliest = {name: start - min(at.start for at in own) for name, own in self.stairs.items()}
        apart = [each for own in visits.values() for each in self._separations(own)]
        self.cycle = shortest_cycle(earliest, [*apart, *self._turns()])
        self.seconds = max([self.cycle.seconds, *self.loads.values()])

    def critical_sections(self) -> tuple[str, ...]:
        """Where the trains that set the occupancy time touch."""
        if self.seconds > self.cycle.seconds:
            return (max(self.loads, key=self.loads.__getitem__),)
        return tuple(dict.fromkeys(at.section for at in self.cycle.critical if at.section))

    def critical_trains(self) -> tuple[str, ...]:
        """The trains that set the occupancy time, each touching the next."""
        if self.seconds > self.cycle.seconds:
            return tuple(
                dict.fromkeys(at.train for at in self._queues[self.critical_sections()[0]])
            )
        return tuple(at.first for at in self.cycle.critical)

    def _share(self, one: Stair, other: Stair) -> bool:
        """Whether two blocking times are those of the same rolling stock."""
        network = self._network
        if network.chain_number[one.train] == network.chain_number[other.train]:
            return True
        turns = network.turn_before.get(one.train), network.turn_after.get(one.train)
        return any(other.train in turn.arriving + turn.departing for turn in turns if turn)

    def _order_rivals(self) -> None:
        """Of two trains in conflict, the first on their common stretch leads all along it."""
        rivals = [
            (one, other)
            for queue in self._queues.values()
            for one, other in pairwise(queue)
            if other.start < one.end and not self._share(one, other)
        ]
        settled: set[tuple[Stair, Stair]] = set()
        for one, other in sorted(rivals):
            if (one, other) in settled:
                continue
            own, theirs = self.stairs[one.train], self.stairs[other.train]
            beside = {at.section: at for at in theirs} | {other.section: other}
            here = own.index(one)
            stretch = [
                (at, beside[at.section])
                for side in (own[here:], own[:here][::-1])
                for at in takewhile(lambda at: at.section in beside, side)  # noqa: B023
            ]
            leads = min(mine for mine, _ in stretch) < min(rival for _, rival in stretch)
            for pair in stretch:
                settled |= {pair, pair[::-1]}
                leader, follower = pair if leads else pair[::-1]
                queue = self._queues[leader.section]
                if (behind := queue.index(follower)) < (ahead := queue.index(leader)):
                    queue.insert(ahead, queue.pop(behind))

    def _visits(self, queue: Sequence[Stair]) -> list[list[Stair]]:
        """A section's blocking times, with those together that one stock has without a break."""
        visits: list[list[Stair]] = []
        for each in queue:
            for visit in visits[-2:]:
                if any(
                    each.start < at.end + self._buffer and self._share(at, each) for at in visit
                ):
                    visit.append(each)
                    break
            else:
                visits.append([each])
        return visits

    def _load(self, visit: Sequence[Stair]) -> int:
        return max(at.end - at.start - at.spare for at in visit) + self._buffer

    def _separations(self, visits: list[list[Stair]]) -> Iterator[Separation]:
        """Each visit follows the one before, and the first comes again after the last."""
        for number, (before, after) in enumerate(pairwise([*visits, visits[0]]), 1):
            for one in before:
                for other in after:
                    lag, closes = one.end + self._buffer - other.start, number == len(visits)
                    yield Separation(one.closer, other.opener, lag, closes, one.section)

    def _turns(self) -> Iterator[Separation]:
        """Where stock waits on this track, the trains that it forms leave in their least time."""
        waiting = (at for own in self.stairs.values() for at in own if at.opener != at.closer)
        for turn in dict.fromkeys(self._network.turn_after[at.opener] for at in waiting):
            for one in filter(self.stairs.__contains__, turn.arriving):
                for other in filter(self.stairs.__contains__, turn.departing):
                    wait = self._journeys[other].departure - self._journeys[one].arrival
                    yield Separation(one, other, turn.min_time - wait)
