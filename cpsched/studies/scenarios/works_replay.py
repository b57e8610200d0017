"""Replays a plan with works, which act on each train by its actual times."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, compress, groupby
from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cpsched.core.timing import Timing
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.effects import Effects, Seconds
from cpsched.studies.scenarios.meetings import LegConditions, Meetings, Use
from cpsched.studies.scenarios.orders import Orders, Routes
from cpsched.studies.scenarios.replay import Replay, Settled
from cpsched.translation.works.constraints import END, START


@frozen(kw_only=True)
class ReplayParameters:
    """When a scenario counts as one in which a train and the works wait for each other.

    Attributes:
        rounds: How often its times are worked out at most.
        waits: How often one train may be put behind the same works.
        kept: The sets of speeds whose arcs are kept for other scenarios.
    """

    rounds: int = 100
    waits: int = 3
    kept: int = 32


class _Spans:
    """Works out when some uses begin and end, in many scenarios."""

    def __init__(self, uses: Sequence[Use]) -> None:
        self.uses = uses
        self._begins = np.array([at for use in uses for at in use.begins], np.int64).reshape(-1, 2)
        self._ends = np.array([at for use in uses for at in use.ends], np.int64).reshape(-1, 3)
        self._firsts = np.array([0, *accumulate(len(use.ends) for use in uses)][:-1], np.intp)

    def measure(self, times: Seconds, extra: Seconds) -> tuple[Seconds, Seconds, Seconds]:
        """The begins, the ends, and the ends if no tail took longer than usual to clear."""
        (taken, lead), (freed, tail, grows) = self._begins.T, self._ends.T
        begin = np.minimum.reduceat(times[:, taken] - lead, self._firsts, axis=1)
        cleared = times[:, freed] + tail
        end = np.maximum.reduceat(cleared + grows * extra[:, freed], self._firsts, axis=1)
        return begin, end, np.maximum.reduceat(cleared, self._firsts, axis=1)


class _Speeds(NamedTuple):
    """The plan with one choice of a speed for each leg."""

    replay: Replay
    spans: _Spans


class WorksReplay(Replay):
    """Trains keep their order among themselves, but not their side of the works.

    Each round works out the times at the speeds of the round before. Where those suit the times,
    the first train that runs into a closure is made to wait, or the works wait for it if they may.
    """

    def __init__(self, plan: Timing, effects: Effects, meetings: Meetings) -> None:
        super().__init__(Orders(plan), effects)
        self._meetings, self._all_effects = meetings, effects
        self._parameters = ReplayParameters()
        self._free = free = Orders(Timing(meetings.tracks_only, plan.order, plan.times))
        self._closed = meetings.closed(plan.routes)
        events = [free.events(job) for job in meetings.full.works_jobs]
        self._start, self._end = (np.array([at[side] for at in events]) for side in (START, END))
        trains = range(meetings.full.works_jobs.start)
        self._passings = sorted(
            passing
            for job in trains
            for passing in meetings.passings(plan.routes[job], free.events(job))
        )
        self._uses_of = lru_cache(None)(self._find_uses)
        self._route_under = lru_cache(None)(self._find_route)
        self._routes_under = lru_cache(None)(self._find_routes)
        self._speeds = lru_cache(self._parameters.kept)(self._at_speeds)
        self._near = [job for job in trains if self._uses_of(job, tuple(plan.routes[job]))]
        self._uses = self._speeds(()).spans.uses
        self._works = np.array([use.works for use in self._uses], np.intp)
        self._zoned = np.array([use.zone is not None for use in self._uses], np.bool_)

    def settle(self, draws: Draws) -> Iterator[Settled]:
        """Where the works cannot act so, every train keeps its side of them, as far as it can."""
        left = np.ones(len(draws), np.bool_)
        for settled in self._by_actual_times(draws):
            if settled.failed.any():
                failed = settled.failed.copy()
                failed[failed] = ~self.times(draws[settled.rows[failed]])[1]
                settled = settled.only(~failed)
            left[settled.rows] = False
            yield settled
        if left.any():
            yield Settled(self, np.flatnonzero(left), *self.times(draws[left]))

    def _by_actual_times(self, draws: Draws) -> Iterator[Settled]:
        floors = np.tile(self._planned, (len(draws), 1))
        waited_for = np.full(floors.shape, -1, np.int32)
        waits: Counter[tuple[int, int]] = Counter()
        pending: dict[Routes, list[int]] = {(): list(range(len(draws)))}
        for _ in range(self._parameters.rounds):
            groups, pending = pending, defaultdict(list)
            for routes, numbers in groups.items():
                rows, (replay, spans) = np.array(numbers), self._speeds(routes)
                times, failed, causes = replay.times(draws[rows], floors[rows])
                begin, end, cleared = spans.measure(times, replay.effects.extra(draws[rows]))
                starts, ends = times[:, self._start[self._works]], times[:, self._end[self._works]]
                meets = (begin < ends) & (end > starts)
                unmet = meets & (~self._zoned | (cleared <= starts))
                facts = np.hstack([meets & self._zoned, self._after(times)])
                done = np.zeros(len(rows), np.bool_)
                for at, row in enumerate(numbers):
                    wanted = self._routes_under(facts[at].tobytes())
                    if wanted == routes and unmet[at].any():
                        first = int(min(np.flatnonzero(unmet[at]), key=begin[at].__getitem__))
                        waits[row, first] += 1
                        if waits[row, first] > self._parameters.waits:
                            continue
                        use = spans.uses[first]
                        for event, time, cause in self._remedy(use, end[at, first], times[at]):
                            if time > floors[row, event]:
                                floors[row, event], waited_for[row, event] = time, cause
                    elif wanted == routes:
                        done[at] = True
                    if wanted is not None and not done[at]:
                        pending[wanted].append(row)
                causes = np.where(causes < 0, waited_for[rows], causes)
                yield Settled(replay, rows, times, failed, causes).only(done)

    def _after(self, times: Seconds) -> NDArray[np.bool_]:
        """Which passages over the sites come after the works."""
        events = [passing.event for passing in self._passings]
        ends = [self._end[passing.site.works] for passing in self._passings]
        return times[:, events] >= times[:, ends]

    def _remedy(self, use: Use, end: int, times: Seconds) -> Iterator[tuple[int, int, int]]:
        """The events that must wait to end a clash, until when, and for which event.

        In a zone, the clash is that only the time lost on the way makes the train meet the works.
        """
        start, finish = self._start[use.works], self._end[use.works]
        freed, tail, _ = max(use.ends)
        if use.zone:
            yield freed, times[start] + 1 - tail, start
        elif (
            self._planned[use.begins[0][0]] <= self._planned[start]
            and end <= self._meetings.full.works[use.works].last_start
        ):
            yield start, end, freed
        else:
            yield from ((event, times[finish] + lead, finish) for event, lead in use.begins)

    def _find_routes(self, facts: bytes) -> Routes | None:
        """The speeds for these facts: which uses meet their zones, and which passages are after."""
        met: dict[int, list[tuple[int, int]]] = defaultdict(list)
        ranks: dict[int, list[tuple[int, int, str, int]]] = defaultdict(list)
        for number in compress(range(len(self._uses)), facts):
            met[self._uses[number].job].append((self._uses[number].leg, number))
        after = list(compress(self._passings, facts[len(self._uses) :]))
        for site in self._meetings.full.sites:
            in_order = (passing for passing in after if passing.site == site)
            for rank, (job, in_a_row) in enumerate(groupby(in_order, lambda at: at.job)):
                place = site.works, site.sections[0], min(rank, site.last_rank)
                ranks[job] += [(passing.leg, *place) for passing in in_a_row]
        routes = []
        for job in self._near:
            route = self._route_under(job, tuple(met[job]), tuple(ranks[job]))
            if route is None:
                return None
            if list(route) != self._plan.routes[job]:
                routes.append((job, route))
        return tuple(routes)

    def _find_route(
        self,
        job: int,
        met: tuple[tuple[int, int], ...],
        ranks: tuple[tuple[int, int, str, int], ...],
    ) -> tuple[int, ...] | None:
        conditions: dict[int, LegConditions] = defaultdict(lambda: LegConditions([], {}))
        for leg, number in met:
            conditions[leg].during.extend(filter(None, [self._uses[number].zone]))
        for leg, works, section, rank in ranks:
            conditions[leg].ranks[works, section] = rank
        return self._meetings.route_under(self._plan.routes[job], conditions)

    def _find_uses(self, job: int, route: tuple[int, ...]) -> list[Use]:
        return self._meetings.uses(route, self._free.events(job), self._closed)

    def _at_speeds(self, routes: Routes) -> _Speeds:
        own = {job: tuple(self._plan.routes[job]) for job in self._near} | dict(routes)
        uses = [use for job, route in own.items() for use in self._uses_of(job, route)]
        return _Speeds(Replay(self._free, self._all_effects, routes), _Spans(uses))
