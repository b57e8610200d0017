"""The trains and works of a plan, as they stand in the way of further trains."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from cpsched.base.errors import InputError, SolverError
from cpsched.base.results import Violation
from cpsched.checkers.railway import as_given, check
from cpsched.checkers.railway.conflicts import check_conflicts, holds_by_section
from cpsched.checkers.railway.journey import Journey
from cpsched.checkers.railway.measures import MeasureCheck
from cpsched.checkers.railway.plans import check_trains, read_journeys, run_of
from cpsched.checkers.railway.timetable import given_journeys
from cpsched.core import FOREVER
from cpsched.domain.railway import Plan, Railway, Train, TrainRun
from cpsched.domain.railway.service import as_run
from cpsched.studies.replanning.news import without_trains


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
        self.railway = railway
        _refuse(at for at in check_trains(railway, self.plan) if at.rule == "train")
        self.runs = {run.name: run for run in self.plan.trains}
        self._spans = {run.name: span(run) for run in self.plan.trains}
        periods = {period.name: period for period in plan.works}
        if missing := [works.name for works in railway.works if works.name not in periods]:
            raise InputError(f"the plan is not for this railway: it lacks works {missing[0]}")
        self.works = [(works, periods[works.name]) for works in railway.works]

    def during(self, start: int, end: int) -> list[str]:
        """The trains that block any track in this time."""
        buffer = self.railway.rules.buffer
        spans = self._spans.items()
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
        """The conflicts that begin in this time, in order."""
        journeys = self.journeys(self.during(start, end))
        found = check_conflicts(self.railway, journeys, holds_by_section(journeys))
        return sorted((at for at in found if start <= _time(at) < end), key=_time)

    def uses(self, start: int, end: int) -> dict[str, list[Use]]:
        """What keeps a further train off each section in this time, in order.

        Track under a temporary speed limit counts as closed.
        """
        buffer = self.railway.rules.buffer
        found: dict[str, list[Use]] = defaultdict(list)
        for name, journey in self.journeys(self.during(start, end)).items():
            for hold in journey.holds:
                found[hold.section].append(Use(hold.start, hold.end + buffer, name))
        for section, use in self._closures():
            if use.start < end and start < use.end:
                found[section].append(use._replace(start=use.start + buffer))
        return {section: sorted(uses) for section, uses in found.items()}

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

    def excerpt(self, start: int, end: int) -> tuple[Railway, Plan]:
        """The railway and the plan with only the trains of this time, their turns and the works."""
        serving = [name for works, _ in self.works for name in works.trains]
        if any(works.speeds_after for works, _ in self.works):
            serving += [
                n for n, run in self.runs.items() if any(u.speed_limit for u in run.blocking)
            ]
        kept = self._with_partners([*self.during(start, end), *serving])
        railway = without_trains(self.railway, self.railway.network.trains.keys() - kept, [])
        return railway, evolve(self.plan, trains=[self.runs[name] for name in kept], dropped=())

    def faults(self, trains: Sequence[Train], runs: Sequence[TrainRun]) -> list[Violation]:
        """The rules that the checker finds broken only once these trains and runs are put in."""
        spans = [*map(span, runs), *(self._spans[at.name] for at in runs if at.name in self.runs)]
        railway, plan = self.excerpt(min(a for a, _ in spans), max(b for _, b in spans))
        found = check(*extended(railway, plan, trains, runs)).violations
        new = {train.name for train in trains}
        are_new = all(new.intersection(violation.trains) for violation in found)
        old = set() if are_new else set(check(railway, plan).violations)
        return [violation for violation in found if violation not in old]

    def restated(self, train: Train, runs: Sequence[TrainRun]) -> list[TrainRun]:
        """Changed runs and a new train's, with the times and delays that their entries give.

        The runs of their turns follow, where those change with them.
        """
        old = [run.name for run in runs if run.name in self.runs]
        near = self._with_partners(old)
        plan = evolve(self.plan, trains=[self.runs[name] for name in self._with_partners(near)])
        railway = self.railway if old else alone(self.railway, train)
        railway, plan = extended(railway, plan, [train] if old else [], runs)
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


def extended(
    railway: Railway, plan: Plan, trains: Sequence[Train], runs: Sequence[TrainRun]
) -> tuple[Railway, Plan]:
    """The railway with more trains, and the plan with these runs added or put for its own."""
    merged = {run.name: run for run in (*plan.trains, *runs)}
    return evolve(railway, trains=[*railway.trains, *trains]), evolve(plan, trains=merged.values())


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
    if not run.blocking:
        raise InputError("a run needs calls and blocking times", place=f"train {run.name!r}")
    return min(use.start for use in run.blocking), max(use.end for use in run.blocking)


def _time(violation: Violation) -> int:
    return violation.time or 0


def _refuse(faults: Iterable[Violation]) -> None:
    for fault in faults:
        raise InputError(f"the plan is not for this railway: {fault.message}")
