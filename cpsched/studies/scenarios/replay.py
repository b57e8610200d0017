"""Holds a plan's routes and orders fixed, and works out its times in many scenarios at once."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.core.timing import Timing
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.effects import Effects, Seconds
from cpsched.studies.scenarios.orders import Arcs, Orders, Routes
from cpsched.studies.scenarios.propagation import SOURCE, TARGET, propagate

_CELLS_AT_ONCE = 1_000_000
"""Scenarios times events in one array, which keeps a replay's memory small."""


class Replayed(NamedTuple):
    """A plan's objective in each scenario, and where it broke a hard bound.

    `spread` has a column for each job: the seconds of delay that it handed on to others.
    """

    costs: Seconds
    failed: NDArray[np.bool_]
    spread: Seconds


class Settled(NamedTuple):
    """The times of the scenarios in `rows`, at the steps of `replay`, and what each waited for."""

    replay: "Replay"
    rows: NDArray[np.intp]
    times: Seconds
    failed: NDArray[np.bool_]
    causes: NDArray[np.int32]

    def only(self, kept: NDArray[np.bool_]) -> "Settled":
        """Some of the scenarios."""
        return Settled(
            self.replay, self.rows[kept], self.times[kept], self.failed[kept], self.causes[kept]
        )


class Replay:
    """Every event happens as early as routes and orders allow, but never before its planned time.

    A train that may not wait further on is held back earlier, as a dispatcher would hold it.
    Events are numbered in the plan's order. The jobs of `routes` run at other speeds than planned.
    """

    def __init__(self, orders: Orders, effects: Effects, routes: Routes = ()) -> None:
        self._orders, self._routes = orders, routes
        self._plan = plan = orders.timing(routes)
        self._layout = plan.layout
        self.effects = effects.on(plan.order)
        self._planned = np.array(plan.times, np.int64)
        self._latest = np.array([plan.layout.latest[step] for step in plan.order], np.int64)
        self._job = orders.job

    def run(self, draws: Draws, *, blame: bool = False) -> Replayed:
        """Replay the plan in each scenario. With `blame`, trace who delays whom."""
        rows = max(1, _CELLS_AT_ONCE // max(1, len(self._planned)))
        parts = [self._run(draws[at : at + rows], blame) for at in range(0, len(draws), rows)]
        return join(parts)

    def timing(self, delays: Draws) -> Timing | None:
        """The schedule in one scenario, unless the plan fails there."""
        settled = next(at for at in self.settle(delays.reshape(1, -1)) if len(at.rows))
        if settled.failed[0]:
            return None
        return self._as_timing(settled.times[0], settled.replay._plan.order)

    def settle(self, draws: Draws) -> Iterator[Settled]:
        """The times of every scenario, some at a time."""
        yield Settled(self, np.arange(len(draws)), *self.times(draws))

    def times(
        self, draws: Draws, floors: Seconds | None = None, *, alone: bool = False
    ) -> tuple[Seconds, NDArray[np.bool_], NDArray[np.int32]]:
        """The times from these floors on, and what `propagate` says of them.

        A late train is ready that long after the time it asked for, or was given if earlier.
        """
        entries, late = self.effects.entries, self.effects.lateness(draws)
        times, latest = (np.tile(row, (len(draws), 1)) for row in (self._planned, self._latest))
        times = times if floors is None else floors.copy()
        ready = np.minimum(self._planned[entries], self.effects.asked) + late
        times[:, entries] = np.maximum(times[:, entries], ready)
        latest[:, entries] += late
        arcs = self._own_arcs if alone else self._arcs
        return times, *propagate(*arcs, self.effects.extra(draws), latest, times)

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
        return None if failed[0] else self._as_timing(times[0], order)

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
        whole = Replayed(
            np.zeros(len(draws), np.int64),
            np.zeros(len(draws), np.bool_),
            np.zeros((len(draws), self._layout.job_count * blame), np.int64),
        )
        for replay, rows, times, failed, causes in self.settle(draws):
            if len(rows):
                whole.costs[rows], whole.failed[rows] = replay._costs(times), failed
                if blame:
                    whole.spread[rows] = replay._spread(draws[rows], times, causes)
        return whole

    def _as_timing(self, times: Seconds, steps: Sequence[int]) -> Timing:
        order = np.argsort(times, kind="stable")
        return Timing(self._layout, [steps[event] for event in order], times[order].tolist())

    @cached_property
    def _arcs(self) -> Arcs:
        return self._orders.arcs(self._routes, self._plan)

    @cached_property
    def _own_arcs(self) -> Arcs:
        """The arcs that would bind each job if it ran alone."""
        arcs, forward = self._arcs
        own = self._job[arcs[:, SOURCE]] == self._job[arcs[:, TARGET]]
        return arcs[own], int(own[:forward].sum())

    def _costs(self, times: Seconds) -> Seconds:
        event, time, late, early, fixed = self._prices
        after = times[:, event] - time
        parts = [np.where(after < 0, -early * after, late * after + fixed)]
        rank = self._plan.rank
        for first, last, weight in chain.from_iterable(self._layout.journeys):
            leave, arrive = (
                times[:, [rank[step] for step in side if step in rank]].sum(axis=1, keepdims=True)
                for side in (first, last)
            )
            parts.append(weight * (arrive - leave))
        each = np.hstack(parts)
        total: Seconds = each.sum(axis=1) if self._layout.by_sum else each.max(axis=1, initial=0)
        return total

    @cached_property
    def _prices(self) -> Seconds:
        prices = [
            (event, cost.time, cost.late, cost.early, cost.fixed)
            for event, step in enumerate(self._plan.order)
            for cost in self._layout.costs.get(step, ())
        ]
        return np.array(prices, np.int64).reshape(-1, 5).T

    def _spread(self, draws: Draws, times: Seconds, causes: NDArray[np.int32]) -> Seconds:
        """Charge what a job ends later than it would alone to the last job that held it up."""
        alone, _, _ = self.times(draws, alone=True)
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
