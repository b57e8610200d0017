"""Holds a plan's routes and orders fixed, and works out its times in many scenarios at once."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.core.precedence import Arc, headway_arcs, link_arcs, resource_arcs
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Timing
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.effects import Effects, Seconds
from cpsched.studies.scenarios.propagation import SOURCE, TARGET, propagate
from cpsched.studies.scenarios.sites import Site

_CELLS_AT_ONCE = 1_000_000
"""Scenarios times events in one array, which keeps a replay's memory small."""


class Replayed(NamedTuple):
    """A plan's objective in each scenario, and where it broke a hard bound.

    `spread` has a column for each job: the seconds of delay that it handed on to others.
    """

    costs: Seconds
    failed: NDArray[np.bool_]
    spread: Seconds


class Replay:
    """Every event happens as early as routes and orders allow, but never before its planned time.

    A train that may not wait further on is held back earlier, as a dispatcher would hold it.
    Events are numbered in the plan's order.
    """

    def __init__(self, plan: Timing, sites: Sequence[Site]) -> None:
        self._plan = plan
        self._layout = plan.layout
        self._effects = Effects(plan.layout, sites, plan.rank)
        self._planned = np.array(plan.times, np.int64)
        self._latest = np.array([plan.layout.latest[step] for step in plan.order], np.int64)
        self._job = np.array([plan.layout.job_of[step] for step in plan.order], np.intp)

    def run(self, draws: Draws, *, blame: bool = False) -> Replayed:
        """Replay the plan in each scenario. With `blame`, trace who delays whom."""
        rows = max(1, _CELLS_AT_ONCE // max(1, len(self._planned)))
        parts = [self._run(draws[at : at + rows], blame) for at in range(0, len(draws), rows)]
        return join(parts)

    def timing(self, delays: Draws) -> Timing | None:
        """The schedule in one scenario, unless the plan fails there."""
        times, failed, _ = self._times(self._arcs, delays.reshape(1, -1))
        return None if failed[0] else self._as_timing(times[0])

    def without_delays(self) -> Timing | None:
        """The routes and orders of a scenario's plan at nominal times, if they can be kept.

        Events move to their earliest times, except where being early has a price.
        """
        layout, order = self._layout, self._plan.order
        earliest = np.array([layout.earliest[step] for step in order], np.int64)
        wished = earliest.copy()
        for event, (step, time) in enumerate(self._plan.start.items()):
            wanted = [cost.time for cost in layout.costs.get(step, ()) if cost.early]
            wanted += [time] if layout.slope.get(step, 0) < 0 else []
            if wanted:
                wished[event] = min(time, max(wanted))
        if (wished > earliest).any():
            wished = np.minimum(wished, self._latest_possible(earliest))
        times = np.maximum(earliest, wished)[None]
        failed, _ = propagate(*self._arcs, np.zeros_like(times), self._latest[None].copy(), times)
        return None if failed[0] else self._as_timing(times[0])

    def _latest_possible(self, earliest: Seconds) -> Seconds:
        """The latest time of each event with no delays: the earliest, if time ran backwards."""
        arcs, forward = self._arcs
        mirrored = np.concatenate([arcs[:forward][::-1], arcs[forward:][::-1]])
        mirrored[:, [SOURCE, TARGET]] = mirrored[:, [TARGET, SOURCE]]
        times = -self._latest[None]
        propagate(mirrored, forward, np.zeros_like(times), -earliest[None], times)
        latest: Seconds = -times[0]
        return latest

    def _run(self, draws: Draws, blame: bool) -> Replayed:
        times, failed, causes = self._times(self._arcs, draws)
        spread = (
            self._spread(draws, times, causes) if blame else np.zeros((len(draws), 0), np.int64)
        )
        return Replayed(self._costs(times), failed, spread)

    def _times(
        self, arcs: tuple[Seconds, int], draws: Draws
    ) -> tuple[Seconds, NDArray[np.bool_], NDArray[np.int32]]:
        """A late train is ready that long after the time it asked for, or was given if earlier."""
        entries, late = self._effects.entries, self._effects.lateness(draws)
        times, latest = (np.tile(row, (len(draws), 1)) for row in (self._planned, self._latest))
        ready = np.minimum(self._planned[entries], self._effects.asked) + late
        times[:, entries] = np.maximum(times[:, entries], ready)
        latest[:, entries] += late
        return times, *propagate(*arcs, self._effects.extra(draws), latest, times)

    def _as_timing(self, times: Seconds) -> Timing:
        order = np.argsort(times, kind="stable")
        return Timing(self._layout, [self._plan.order[e] for e in order], times[order].tolist())

    @cached_property
    def _arcs(self) -> tuple[Seconds, int]:
        """Forward arcs by target, then the others from the last source to the first."""
        arcs = np.array(list(self._list_arcs()), np.int64).reshape(-1, 5)
        points_on = arcs[:, SOURCE] < arcs[:, TARGET]
        forward, back = arcs[points_on], arcs[~points_on]
        ordered = forward[np.argsort(forward[:, TARGET])], back[np.argsort(-back[:, SOURCE])]
        return np.concatenate(ordered), len(forward)

    @cached_property
    def _own_arcs(self) -> tuple[Seconds, int]:
        """The arcs that would bind each job if it ran alone."""
        arcs, forward = self._arcs
        own = self._job[arcs[:, SOURCE]] == self._job[arcs[:, TARGET]]
        return arcs[own], int(own[:forward].sum())

    def _list_arcs(self) -> Iterator[tuple[int, int, int, int, int]]:
        plan, layout, rank = self._plan, self._layout, self._plan.rank
        for step, following in plan.following.items():
            yield rank[step], rank[following], layout.min_duration[step], rank[step], 1
            if layout.max_duration[step] < FOREVER:
                yield rank[following], rank[step], -layout.max_duration[step], rank[step], -1
        from_start = {
            step: claims
            for step in plan.order
            if (claims := {c.resource: c for c in layout.claims[step] if not c.until_end})
        }
        # Of parallel arcs that grow alike, only the longest matters.
        longest: dict[tuple[int, int, bool], int] = {}

        def keep(arc: Arc, grows: bool) -> None:
            key = rank[arc.source], rank[arc.target], grows
            longest[key] = max(arc.lag, longest.get(key, arc.lag))

        for arc in set(resource_arcs(plan)):
            held = from_start.get(arc.source)
            grows = held is not None and any(
                (claim := held.get(taken.resource)) is not None
                and claim.tail + taken.lead == arc.lag
                and not 0 < claim.share == taken.share
                for taken in layout.claims[arc.target]
            )
            keep(arc, grows)
        for arc in (*headway_arcs(plan), *link_arcs(plan)):
            keep(arc, False)
        for (source, target, grows), lag in sorted(longest.items()):
            yield source, target, lag, source, int(grows)

    def _costs(self, times: Seconds) -> Seconds:
        combine = np.add if self._layout.by_sum else np.maximum
        total: Seconds = np.zeros(len(times), np.int64)
        for cost in self._each_cost(times):
            total = combine(total, cost)
        return total

    def _each_cost(self, times: Seconds) -> Iterator[Seconds]:
        layout, rank = self._layout, self._plan.rank
        for step in filter(rank.__contains__, layout.costs):
            for cost in layout.costs[step]:
                after = times[:, rank[step]] - cost.time
                yield np.where(after < 0, -cost.early * after, cost.late * after + cost.fixed)
        for first, last, weight in chain.from_iterable(layout.journeys):
            leave, arrive = (
                times[:, [rank[step] for step in side if step in rank]].sum(axis=1)
                for side in (first, last)
            )
            yield weight * (arrive - leave)

    def _spread(self, draws: Draws, times: Seconds, causes: NDArray[np.int32]) -> Seconds:
        """Charge what a job ends later than it would alone to the last job that held it up."""
        alone, _, _ = self._times(self._own_arcs, draws)
        ends = np.array([self._plan.rank[route[-1]] for route in self._plan.routes], np.intp)
        knock_on = times[:, ends] - alone[:, ends]
        scenario, victim = np.nonzero(knock_on > 0)
        event = ends[victim]
        spread = np.zeros_like(knock_on)
        while len(event):
            event = causes[scenario, event].astype(np.intp)
            found = (event >= 0) & (self._job[event] != victim)
            rows = scenario[found]
            np.add.at(spread, (rows, self._job[event[found]]), knock_on[rows, victim[found]])
            going_on = (event >= 0) & ~found
            scenario, victim, event = scenario[going_on], victim[going_on], event[going_on]
        return spread


def join(parts: Sequence[Replayed]) -> Replayed:
    """The replays of several sets of scenarios, as one."""
    return Replayed(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
