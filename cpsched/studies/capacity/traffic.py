"""The trains and works of a plan, as they stand in the way of further trains."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from cpsched.base.errors import InputError, SolverError
from cpsched.base.names import check_known
from cpsched.base.results import Violation
from cpsched.checkers.railway import as_given, check
from cpsched.checkers.railway.conflicts import check_conflicts, holds_by_section
from cpsched.checkers.railway.journey import BlockingTime, Journey
from cpsched.checkers.railway.measures import MeasureCheck
from cpsched.checkers.railway.plans import check_trains, read_journeys, run_of
from cpsched.checkers.railway.timetable import given_journeys
from cpsched.core import FOREVER
from cpsched.domain.railway import Blocking, Plan, Railway, Train, TrainRun
from cpsched.domain.railway.overhang import overhang
from cpsched.domain.railway.routing.routes import Leg
from cpsched.domain.railway.service import as_run

NEAR = 30
"""A new run is checked with the trains that are on one of its sections within so many seconds."""


class Use(NamedTuple):
    """A time in which no further train may block a section, or be within the buffer after that."""

    start: int
    end: int
    user: str


class Traffic:
    """A plan, or else the timetable as given. Only the trains that are asked for are timed.

    `railway` and `plan` are those of the service, after any measures.
    """

    def __init__(self, railway: Railway, plan: Plan | None) -> None:
        if not isinstance(railway, Railway):
            raise InputError("this study needs a railway, with its tracks and signals")
        self._journeys: dict[str, Journey] = {}
        if plan is None:
            self._journeys, plan = dict(given_journeys(railway)), as_given(railway)
        if plan.measures:
            _refuse(MeasureCheck(railway, plan).faults)
        railway, self.plan = as_run(railway, plan)
        if railway.rules.running is None and plan.running == "signals":
            railway = evolve(railway, rules=evolve(railway.rules, running="signals"))
        self.railway, self._buffer = railway, railway.rules.buffer
        self._uses: dict[str, list[tuple[str, Use]]] = {}
        _refuse(at for at in check_trains(railway, self.plan) if at.rule == "train")
        for run in self.plan.trains:
            _check_shape(railway, run)
        self.runs = {run.name: run for run in self.plan.trains}
        self._spans = {run.name: span(run) for run in self.plan.trains}
        periods = {period.name: period for period in plan.works}
        if missing := [works.name for works in railway.works if works.name not in periods]:
            raise InputError(f"the plan is not for this railway: it lacks works {missing[0]}")
        self.works = [(works, periods[works.name]) for works in railway.works]

    def during(self, start: int, end: int) -> list[str]:
        """The trains that block any track in this time."""
        buffer, spans = self._buffer, self._spans.items()
        return [name for name, (a, b) in spans if a - buffer <= end and start <= b + buffer]

    def journeys(self, names: Sequence[str]) -> dict[str, Journey]:
        """These trains' times, as the checker computes them."""
        if new := [name for name in names if name not in self._journeys]:
            runs = [self.runs[name] for name in self._with_partners(new)]
            found, faults = read_journeys(self.railway, evolve(self.plan, trains=runs))
            _refuse(faults)
            self._journeys |= {name: found[name] for name in new}
        return {name: self._journeys[name] for name in names}

    def conflicts(self, start: int, end: int) -> list[Violation]:
        """The conflicts in this time, in order."""
        suspects: dict[str, None] = {}
        for uses in self.uses(start, end).values():
            longest = uses[0]
            for use in uses[1:]:
                overlaps = use.user != longest.user and use.start < longest.end
                if overlaps and start <= longest.end and use.start < end + self._buffer:
                    suspects |= dict.fromkeys((longest.user, use.user))
                longest = use if use.end > longest.end else longest
        journeys = self.journeys([name for name in suspects if name in self.runs])
        found = check_conflicts(self.railway, journeys, holds_by_section(journeys))
        return sorted((at for at in found if is_during(at, start, end)), key=_time)

    def uses(self, start: int, end: int) -> dict[str, list[Use]]:
        """What keeps a further train off each section in this time, in order.

        Track under a temporary speed limit counts as closed.
        """
        found: dict[str, list[Use]] = defaultdict(list)
        for name in self.during(start, end):
            for section, use in self._blocked(name):
                found[section].append(use)
        for section, use in self._closures():
            if use.start < end and start < use.end:
                found[section].append(use._replace(start=use.start + self._buffer))
        return {section: sorted(uses) for section, uses in found.items()}

    def _blocked(self, name: str) -> list[tuple[str, Use]]:
        """A train's blocking times. Timing it is slow, so the plan's serve where they say all."""
        if name not in self._uses:
            plan, run = self.plan, self.runs[name]
            current = plan.running is not None and plan.release == self.railway.rules.release
            holds: Iterable[Blocking | BlockingTime] = run.blocking
            if not current or self._may_overhang(run):
                holds = self.journeys([name])[name].holds
            self._uses[name] = [
                (at.section, Use(at.start, at.end + self._buffer, name)) for at in holds
            ]
        return self._uses[name]

    def _may_overhang(self, run: TrainRun) -> bool:
        network = self.railway.network
        train, block = network.trains[run.name], network.blocks[run.route[0]]
        if not (train.stock and network.halts(train.stops[0])) or run.name in network.turn_before:
            return False
        platform = network.place(train.stops[0]).platforms.get(run.calls[0].platform or "", ())
        lengths = block.lengths or [network.sections[name].length for name in block.sections]
        on = [at for at, name in enumerate(block.sections) if name in platform]
        if not on:
            return True
        leg = Leg(block.name, platform, tuple(lengths[at] for at in on), offset=on[0])
        return len(on) != len(platform) or bool(
            overhang(network, leg, network.stock[train.stock].length)
        )

    def _closures(self) -> Iterator[tuple[str, Use]]:
        for section in self.railway.closed:
            yield section, Use(-FOREVER, FOREVER, "a closure")
        for works, period in self.works:
            use = Use(period.start, period.end, f"works {works.name}")
            beside = [section for limit in works.speed_limits for section in limit.sections]
            for name, journey in self.journeys(works.trains).items():
                if name in works.outbound:
                    beside += [at.section for at in journey.passages[: journey.first_move]]
                    beside += journey.overhang
                elif journey.passages[-1].halts:
                    beside += journey.under_it_at_the_end()
            yield from ((section, use) for section in beside)
            for section in works.sections:
                yield section, use._replace(end=self._passed(section, use.end, works.speeds_after))

    def _passed(self, section: str, time: int, speeds: Sequence[float]) -> int:
        """When the first trains after works, which must run slowly, are all on a section."""
        if not speeds:
            return time
        uses = (use for run in self.plan.trains for use in run.blocking if use.section == section)
        entries = sorted(use.entry for use in uses if use.entry >= time and use.speed_limit)
        return entries[len(speeds) - 1] if len(entries) >= len(speeds) else FOREVER

    def excerpt(self, names: Iterable[str], added: Sequence[Train] = ()) -> tuple[Railway, Plan]:
        """The railway and the plan with only these trains, those of their turns, and the works."""
        railway = self.railway
        serving = [name for works in railway.works for name in works.trains]
        if any(works.speeds_after for works in railway.works):
            runs = self.plan.trains
            serving += [run.name for run in runs if any(use.speed_limit for use in run.blocking)]
        kept = set(self._with_partners([*names, *serving]))
        railway = evolve(
            railway,
            trains=[*(train for train in railway.trains if train.name in kept), *added],
            turns=[at for at in railway.turns if kept.issuperset(at.arriving + at.departing)],
            connections=[at for at in railway.connections if kept >= {at.arriving, at.departing}],
            orders=[at for at in railway.orders if kept >= {at.first, at.second}],
            announced_orders=(),
        )
        runs = tuple(run for run in self.plan.trains if run.name in kept)
        return railway, evolve(self.plan, trains=runs, dropped=())

    def faults(self, trains: Sequence[Train], runs: Sequence[TrainRun]) -> list[Violation]:
        """The rules that the checker finds broken only once these trains and runs are put in.

        It sees them with the trains that come near them, or that a rule may tie to them.
        """
        start, end = min(span(run)[0] for run in runs), max(span(run)[1] for run in runs)
        moved = [run.name for run in runs if run.name in self.runs]
        if moved or self.railway.rules.keep_entry_order:
            near = [*moved, *self.during(start, end)]
        else:
            uses, reach = self.uses(start, end), NEAR + self._buffer
            near = [
                other.user
                for own in (use for run in runs for use in run.blocking)
                for other in uses.get(own.section, ())
                if other.start - reach <= own.end and own.start <= other.end + reach
            ]
        railway, plan = self.excerpt(near, trains)
        found = check(railway, with_runs(plan, runs)).violations
        new = {train.name for train in trains}
        are_new = all(new.intersection(violation.trains) for violation in found)
        old = set() if are_new else set(check(*self.excerpt(near)).violations)
        return [violation for violation in found if violation not in old]

    def restated(self, train: Train, runs: Sequence[TrainRun]) -> list[TrainRun]:
        """Changed runs and a new train's, with the times and delays that their entries give.

        The runs of their turns follow, where those change with them.
        """
        near = self._with_partners(run.name for run in runs)
        railway, plan = self.excerpt(near, [train])
        plan = with_runs(plan, runs)
        journeys, faults = read_journeys(railway, plan)
        if faults:
            raise SolverError(f"a path fails its check: {faults[0].message}")
        found = []
        for name in (train.name, *near):
            run, true = plan.train(name), run_of(journeys[name])
            pairs = zip(run.blocking, true.blocking, strict=True)
            uses = [evolve(use, start=own.start, end=own.end) for use, own in pairs]
            found.append(evolve(run, calls=true.calls, blocking=uses))
        return [run for run in found if run != self.runs.get(run.name)]

    def _with_partners(self, names: Iterable[str]) -> list[str]:
        network, found = self.railway.network, dict.fromkeys(names)
        for name in list(found):
            for turn in filter(None, (network.turn_before.get(name), network.turn_after.get(name))):
                found |= dict.fromkeys(turn.arriving + turn.departing)
        return [name for name in found if name in self.runs]


def with_runs(plan: Plan, runs: Iterable[TrainRun]) -> Plan:
    """The plan with these runs added, or put in place of its own."""
    return evolve(plan, trains={run.name: run for run in (*plan.trains, *runs)}.values())


def alone(railway: Railway, train: Train) -> Railway:
    """The railway with this train, and no other traffic."""
    return evolve(
        railway, trains=[train], turns=(), connections=(), orders=(), announced_orders=(), works=()
    )


def shifted(run: TrainRun, by: int) -> TrainRun:
    """The same run, so much later."""
    calls = [evolve(at, arrival=at.arrival + by, departure=at.departure + by) for at in run.calls]
    uses = [evolve(u, entry=u.entry + by, start=u.start + by, end=u.end + by) for u in run.blocking]
    return evolve(run, calls=calls, blocking=uses)


def span(run: TrainRun) -> tuple[int, int]:
    """From a run's first reservation to its last release."""
    return min(use.start for use in run.blocking), max(use.end for use in run.blocking)


def is_during(violation: Violation, start: int, end: int) -> bool:
    """Whether any part of a violation falls in this time."""
    return start <= _time(violation) + (violation.duration or 0) and _time(violation) < end


def _check_shape(railway: Railway, run: TrainRun) -> None:
    network, place = railway.network, f"the plan's train {run.name!r}"
    if not (run.route and run.blocking) or len(run.calls) != len(network.trains[run.name].stops):
        raise InputError("needs a route, blocking times and a call for each stop", place=place)
    check_known("block", run.route, network.blocks, place)
    check_known("section", (use.section for use in run.blocking), network.sections, place)


def _time(violation: Violation) -> int:
    return violation.time or 0


def _refuse(faults: Iterable[Violation]) -> None:
    for fault in faults:
        raise InputError(f"the plan is not for this railway: {fault.message}")
