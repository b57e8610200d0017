"""Says what the works do to the trains, against the timetable and a plan without the works."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from cpsched.base.errors import InputError
from cpsched.base.times import duration
from cpsched.domain.railway import Plan, Possession, Railway, TrainRun, Works
from cpsched.translation.works.conditions import run_legs
from cpsched.translation.works.speeds import slowed
from cpsched.translation.works.timetabled import BookedUse, booked_uses

_FREE_TO_WAIT = (
    "Under travel_time, a later start costs nothing. "
    "To bound it, give the train's first stop a `latest` time."
)


class Summary:
    """It is made before the search, from the timetable, and then describes any plan."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._network = network = railway.network
        own = {name for works in railway.works for name in works.trains}
        near = {section for works in railway.works for section in _sections(works)}
        self._uses: dict[str, list[BookedUse]] = {}
        for train in railway.trains:
            if train.name not in own:
                with suppress(InputError):  # With no timetable route, there is nothing to compare.
                    self._uses[train.name] = list(booked_uses(network, train, near))

    def lines(self, plan: Plan, baseline: Plan) -> Iterator[str]:
        """The trains in the works' way, and every train that they move."""
        yield self._in_the_way()
        usual = {run.name: run for run in baseline.trains}
        runs = self._within_reach(plan)
        late = {run.name: self._delay(run, usual.get(run.name)) for run in runs}
        early = {run.name: self._advance(run, usual.get(run.name)) for run in runs}
        put_off = {run.name: self._put_off(plan, run, usual.get(run.name)) for run in runs}
        rerouted, platforms = self._diversions(plan, runs, usual, late)
        speeds = {run.name: self._felt_limit(run) for run in runs}
        effects = {
            "Delayed": _longest_first(late),
            "Put off": _longest_first(put_off),
            "Brought forward": _longest_first(early),
            "Rerouted": rerouted,
            "Moved to another platform": [platforms] if platforms else [],
            "Slowed": [f"{name} to {speed:g} km/h" for name, speed in speeds.items() if speed],
            "Dropped": [name for name in plan.dropped if name in usual],
        }
        for effect, trains in effects.items():
            if trains:
                yield f"{effect} by the works: {', '.join(trains)}."
        first_stops = (self._network.trains[name].stops[0] for name in put_off if put_off[name])
        if any(stop.latest is None for stop in first_stops):
            yield _FREE_TO_WAIT
        if not any(effects.values()):
            yield "The works delay, reroute and slow no train."

    def _in_the_way(self) -> str:
        """The directly impacted trains, and those under a limit (Arenas 2016, §4.6.2.1)."""
        closed, limited = set(), set()
        for works in self._railway.works:
            times = Possession(works.name, works.start, works.start + works.duration)
            for name, uses in self._uses.items():
                met = set(_met(uses, times))
                if not met.isdisjoint(works.sections):
                    closed.add(name)
                if any(met.intersection(limit.sections) for limit in works.speed_limits):
                    limited.add(name)
        flexible = any(works.last_start > works.start for works in self._railway.works)
        return (
            f"As timetabled{', with the works at their earliest' * flexible}, the closure touches "
            f"{len(closed)} train{'s' * (len(closed) != 1)} and the speed limits {len(limited)}."
        )

    def _within_reach(self, plan: Plan) -> list[TrainRun]:
        """The runs, but for works trains and those that are over before anything gives way."""
        first = min(works.start for works in plan.works)
        for run in plan.trains:
            if run.name not in self._uses or self._avoided(plan, run):
                first = min(first, run.blocking[0].start)
        runs = (run for run in plan.trains if run.name in self._uses)
        return [
            run
            for run in runs
            if self._railway.rules.may_run_early or run.blocking[-1].end >= first
        ]

    def _avoided(self, plan: Plan, run: TrainRun) -> set[str]:
        """The sections where the timetable route meets the works: on time, or as late as this."""
        delay = max(call.secondary_delay or 0 for call in run.calls)
        uses = [use._replace(end=use.end + delay) for use in self._uses[run.name]]
        return {
            section
            for works, times in zip(self._railway.works, plan.works, strict=True)
            for section in _sections(works).intersection(_met(uses, times))
        }

    def _delay(self, run: TrainRun, usual: TrainRun | None) -> int:
        """The most time that is lost at any stop, against both the timetable and the baseline."""
        alone = self._network.unhindered(self._network.trains[run.name])
        if self._railway.rules.goal == "travel_time":
            least = max(alone[-1][0] - alone[0][1], _travel_time(usual) if usual else 0)
            return max(0, _travel_time(run) - least)
        lost = [0]
        for at, call in enumerate(run.calls):
            old = usual.calls[at] if usual else None
            lost.append((call.secondary_delay or 0) - ((old.secondary_delay or 0) if old else 0))
            if call.departure_delay is not None and at < len(run.calls) - 1:
                lost.append(call.departure - max(alone[at][1], old.departure if old else 0))
        return max(lost)

    def _put_off(self, plan: Plan, run: TrainRun, usual: TrainRun | None) -> int:
        """A later start that the objective does not see, so that no baseline takes it back."""
        if self._railway.rules.goal != "travel_time":
            return 0
        departure = run.calls[0].departure
        ready = self._network.unhindered(self._network.trains[run.name])[0][1]
        before = usual.calls[0].departure if usual and not self._avoided(plan, run) else ready
        return max(0, departure - max(ready, before))

    def _advance(self, run: TrainRun, usual: TrainRun | None) -> int:
        """How long before both its timetable and the baseline a train departs, at most."""
        calls = zip(run.calls[:-1], (usual or run).calls, strict=False)
        gains = (min(-(at.departure_delay or 0), old.departure - at.departure) for at, old in calls)
        return max(0, *gains)

    def _diversions(
        self,
        plan: Plan,
        runs: Sequence[TrainRun],
        usual: Mapping[str, TrainRun],
        late: Mapping[str, int],
    ) -> tuple[list[str], str]:
        """The trains on other tracks, and in words, those at other platforms.

        Equal routes are chosen at will. So a change counts if it avoids the works, if the baseline
        takes it back, or if a turn passes it on.
        """
        network, rerouted, moved = self._network, [], {}
        for run in runs:
            booked = network.timetable_route(network.trains[run.name])
            old = usual.get(run.name, run).route
            left = self._avoided(plan, run) - {use.section for use in run.blocking}
            undone = old != run.route and (old == booked.blocks or late[run.name] > 0)
            if run.route != booked.blocks and (left or undone):
                moved[run.name] = changes = self._platform_changes(run)
                for at in changes:
                    platforms = network.place(network.trains[run.name].stops[at]).platforms
                    left -= set(platforms[booked.platforms[at] or ""])
                if left or not changes:
                    rerouted.append(run.name)
        by_name = {run.name: run for run in plan.trains if run.name in self._uses}
        for turn in self._railway.turns:
            ends = [(name, len(network.trains[name].stops) - 1) for name in turn.arriving]
            ends += [(name, 0) for name in turn.departing]
            if any(at in moved.get(name, ()) for name, at in ends):
                for name, at in ends:
                    if name in by_name and at in self._platform_changes(by_name[name]):
                        moved[name] = sorted({*moved.get(name, ()), at})
        stations: dict[str, list[str]] = defaultdict(list)
        for name, run in by_name.items():
            for call in (run.calls[at] for at in moved.get(name, ())):
                stations[call.at].append(f"{name} to {call.platform}")
        return rerouted, "; ".join(f"at {at}, {', '.join(names)}" for at, names in stations.items())

    def _platform_changes(self, run: TrainRun) -> list[int]:
        """The stops where a train halts at another platform than its timetable route's."""
        train = self._network.trains[run.name]
        booked = self._network.timetable_route(train).platforms
        return [
            at
            for at, call in enumerate(run.calls)
            if call.platform != booked[at] and self._network.halts(train.stops[at])
        ]

    def _felt_limit(self, run: TrainRun) -> float | None:
        """The lowest limit that makes the train take longer."""
        if not any(at.speed_limit for at in run.blocking):
            return None
        railway, train = self._railway, self._network.trains[run.name]
        felt = (
            at.speed_limit
            for each in run_legs(railway, run)
            for at in each.blocking
            if at.speed_limit
            if slowed(railway, train, each.leg, {at.section: at.speed_limit}) != each.leg
        )
        return min(felt, default=None)


def _sections(works: Works) -> set[str]:
    return set(works.sections).union(*(limit.sections for limit in works.speed_limits))


def _met(uses: Iterable[BookedUse], times: Possession) -> Collection[str]:
    return [use.section for use in uses if use.start < times.end and use.end > times.start]


def _travel_time(run: TrainRun) -> int:
    return run.calls[-1].arrival - run.calls[0].departure


def _longest_first(seconds: Mapping[str, int]) -> list[str]:
    names = sorted(filter(seconds.__getitem__, seconds), key=seconds.__getitem__, reverse=True)
    return [f"{name} by {duration(seconds[name])}" for name in names]
