"""The best few paths for one more train, and what stands in the way of a better one."""

from collections.abc import Iterable, Iterator, Mapping

from attrs import evolve, field, frozen

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.base.times import TimeLike, clock, duration, optional_seconds, seconds
from cpsched.checkers.railway import as_given, check
from cpsched.core import FOREVER
from cpsched.domain.railway import Plan, Railway, Stop, Train, TrainRun
from cpsched.studies.capacity.traffic import Traffic, span, with_runs
from cpsched.studies.paths import allowance, request
from cpsched.studies.paths.search import PathParameters, PathSearch
from cpsched.translation.railway import NoRouteError


@frozen(kw_only=True)
class TrainPath:
    """A `run` for the new `train`, whose timetable it is. It has passed the checker.

    The runs of other trains that change for it are `moved`, and `delays` has what they lose. In the
    `wrong_line` blocks, it runs against all the timetable's trains.
    """

    train: Train = field(repr=False)
    run: TrainRun = field(repr=False)
    moved: tuple[TrainRun, ...] = field(default=(), repr=False)
    delays: Mapping[str, int] = field(factory=dict)
    wrong_line: tuple[str, ...] = ()

    @property
    def departure(self) -> int:
        """When it leaves its first stop."""
        return self.run.calls[0].departure

    @property
    def arrival(self) -> int:
        """When it reaches its last stop."""
        return self.run.calls[-1].arrival

    def added_to(self, railway: Railway, plan: Plan | None) -> tuple[Railway, Plan]:
        """The railway and the plan that the path was found for, with the train in both.

        It raises `InputError` unless the whole new plan passes the checker.
        """
        plan = with_runs(plan or as_given(railway), [self.run, *self.moved])
        both = evolve(railway, trains=[*railway.trains, self.train]), plan
        if faults := check(*both).violations:
            cause = f"the plan would not be valid: {faults[0].message}"
            raise InputError(f"{cause}; solve the railway first, and give that plan")
        return both


@frozen
class Obstacle:
    """A train or works, `user`, that has `section` from `start` to `end`."""

    user: str
    section: str
    start: int
    end: int

    def __str__(self) -> str:
        until = "on" if self.end >= FOREVER else f"to {clock(self.end)}"
        return f"{self.user} on {self.section} from {clock(self.start)} {until}"


@frozen(kw_only=True)
class Paths:
    """The `paths` that move no other train, best first, and a better one `with_delays`.

    `fastest` is the train's time on an empty railway. `in_the_way` is what it would meet if it ran
    so at the wanted time. Unless the search was `complete`, it may have missed a path.
    """

    paths: tuple[TrainPath, ...] = ()
    with_delays: TrainPath | None = None
    fastest: int | None = None
    in_the_way: tuple[Obstacle, ...] = ()
    complete: bool = True
    notes: tuple[str, ...] = ()


def find_paths(
    railway: Railway,
    plan: Plan | None,
    stops: Iterable[str | Stop],
    *,
    stock: str | None = None,
    after: TimeLike | None = None,
    arrive_by: TimeLike | None = None,
    count: int = 3,
    dwell: TimeLike = 30,
    name: str | None = None,
    wrong_line: bool = True,
    allow_delay: TimeLike = 0,
    time_limit: float = 10,
) -> Paths:
    """Paths for one more train through a plan, or through the timetable if that is `None`.

    Args:
        stops: Where it calls. A `Stop` can name a platform, pass, reverse or have its own dwell.
        stock: Its rolling stock.
        after: It leaves no earlier. The best path arrives first.
        arrive_by: It arrives no later. Without `after`, the best path leaves last.
        count: How many paths to offer at most.
        dwell: Its shortest halt at the stops between its ends.
        name: Its name, which is "extra" by default.
        wrong_line: Whether it may use track against all the timetable's trains.
        allow_delay: Also seek a better path, for which each other train may lose this much.
        time_limit: Seconds for that search.
    """
    after, by, allowed = optional_seconds(after), optional_seconds(arrive_by), seconds(allow_delay)
    if after is None and by is None:
        raise InputError("say when the train runs: after a time, or to arrive by one")
    if after is not None and by is not None and by <= after:
        raise InputError(f"the train cannot leave after {clock(after)} and arrive by {clock(by)}")
    if count < 1 or allowed < 0:
        raise InputError("the count must be 1 or more, and the allowed delay 0 or more")
    with collector_paused():
        traffic = Traffic(railway, plan)
        train = request.requested(railway, stops, stock, name, seconds(dwell))
        try:
            study = _Study(traffic, train, after, by, wrong_line=wrong_line)
        except NoRouteError as error:
            return Paths(notes=(f"At no time is there a path, since {error.cause}.",))
        paths = list(study.paths(count))
    return study.answer(paths, allowed, start_run(time_limit=time_limit))


class _Study:
    def __init__(
        self, traffic: Traffic, train: Train, after: int | None, by: int | None, *, wrong_line: bool
    ) -> None:
        self._traffic, self._train, self._parameters = traffic, train, PathParameters()
        self._leave_late = after is None
        self._after = max(after or 0, traffic.railway.now or 0)
        self._by = FOREVER if by is None else by
        self._against = request.against_the_flow(traffic.railway)
        self._barred = frozenset() if wrong_line else self._against
        self._search = PathSearch(traffic, train, self._barred, self._parameters)
        self._best = self._search.latest if self._leave_late else self._search.earliest
        self._ideal = self._best(self._after, self._by, unhindered=True)
        self._refusals: list[str] = []

    def paths(self, count: int) -> Iterator[TrainPath]:
        """Each path lies beyond the gap of the one before, and at least a headway from it."""
        if self._ideal is None:
            return
        after, by, least = self._after, self._by, self._headway(self._ideal)
        while count and len(self._refusals) < self._parameters.most_refused:
            if (run := self._best(after, by)) is None:
                return
            train = request.booked(self._traffic.railway, self._train, run)
            run = request.on_time(run, train)
            if faults := self._traffic.faults([train], [run]):
                self._refusals.append(faults[0].message)
                step = 2 ** (len(self._refusals) - 1)
            else:
                yield TrainPath(train=train, run=run, wrong_line=self._wrong_line(run))
                count -= 1
                step = max(least, self._search.clear_of_gap(run, later=not self._leave_late))
            if self._leave_late:
                by = run.calls[-1].arrival - step
            else:
                after = run.calls[0].departure + step

    def answer(self, paths: list[TrainPath], allowed: int, run: Run) -> Paths:
        """The paths, with what an allowance of delay buys and what the planner should know."""
        fastest, ideal = self._search.fastest, self._ideal
        if ideal is None:
            note = (
                f"The time is too short: on an empty railway the train needs {duration(fastest)}."
            )
            return Paths(fastest=fastest, notes=(note,))
        loss = self._loss(paths[0].run, ideal) if paths else FOREVER
        obstacles = self._obstacles(ideal) if loss else ()
        slowing = {f"works {at.name}" for at, _ in self._traffic.works if at.speed_limits}
        slowing |= {f"works {at.name}" for at, _ in self._traffic.works if at.speeds_after}
        slowed = any(at.user in slowing for at in obstacles)
        if slowed and (path := self._solved(ideal, paths, 0, run)):
            paths, loss = [path, *paths[: -1 if paths[1:] else None]], self._loss(path.run, ideal)
        better = self._solved(ideal, paths, allowed, run) if allowed and loss else None
        notes = list(self._notes([ideal, *(path.run for path in paths[:1])]))
        if better:
            gain = (
                f" gains {duration(loss - self._loss(better.run, ideal))}" if paths else " fits it"
            )
            notes.append(f"Delaying others by up to {duration(allowed)}{gain}.")
        elif allowed:
            cause = "no better path was found" if loss else "none is needed: the line is free"
            notes.append(f"With delays of up to {duration(allowed)}, {cause}.")
        return Paths(
            paths=tuple(paths),
            with_delays=better,
            fastest=fastest,
            in_the_way=obstacles,
            complete=not (self._refusals or slowed),
            notes=tuple(notes),
        )

    def _solved(
        self, ideal: TrainRun, paths: list[TrainPath], allowed: int, run: Run
    ) -> TrainPath | None:
        """A path that the solver finds, if it is better than the first of these."""
        traffic, late = self._traffic, self._leave_late
        loss = self._loss(paths[0].run, ideal) if paths else FOREVER
        reach = min(loss, self._parameters.delay_reach)
        after = max(self._after, ideal.calls[0].departure - reach) if late else self._after
        by = self._by if late else min(self._by, ideal.calls[-1].arrival + reach)
        known = paths[0].run if loss == reach else None
        train = self._train
        if self._barred:
            routes = dict.fromkeys(at.route for at in (ideal, *(path.run for path in paths)))
            train = evolve(train, routes=routes)
        share = start_run(time_limit=max(run.time_left(), 1))
        found = allowance.solve_with_delays(
            traffic, train, (after, by), allowed, share, leave_late=late, known=known
        )
        if found is None or self._loss(found[0], ideal) >= loss:
            return None
        train = request.booked(traffic.railway, self._train, found[0])
        if (runs := allowance.needed(traffic, train, *found)) is None:
            return None
        delays = {at.name: allowance.delay(traffic.runs[at.name], at) for at in runs[1:]}
        delays = {name: lost for name, lost in delays.items() if lost}
        return TrainPath(
            train=train,
            run=runs[0],
            moved=tuple(runs[1:]),
            delays=delays,
            wrong_line=self._wrong_line(runs[0]),
        )

    def _wrong_line(self, run: TrainRun) -> tuple[str, ...]:
        return tuple(block for block in run.route if block in self._against)

    def _loss(self, run: TrainRun, ideal: TrainRun) -> int:
        if self._leave_late:
            return max(0, ideal.calls[0].departure - run.calls[0].departure)
        return max(0, run.calls[-1].arrival - ideal.calls[-1].arrival)

    def _headway(self, run: TrainRun) -> int:
        """How soon the train could follow itself."""
        return max(use.end - use.start for use in run.blocking) + self._traffic.railway.rules.buffer

    def _obstacles(self, run: TrainRun) -> tuple[Obstacle, ...]:
        """Each train or works that this run would meet, where it first does."""
        buffer, (first, last) = self._traffic.railway.rules.buffer, span(run)
        uses, found = self._traffic.uses(first, last + buffer), dict[str, Obstacle]()
        for own in run.blocking:
            for start, end, user in uses.get(own.section, ()):
                if start < own.end + buffer and own.start < end:
                    times = (
                        (start, end - buffer)
                        if user in self._traffic.runs
                        else (start - buffer, end)
                    )
                    found.setdefault(user, Obstacle(user, own.section, *times))
        return tuple(found.values())

    def _notes(self, runs: list[TrainRun]) -> Iterator[str]:
        if conflicts := [at for run in runs for at in self._traffic.conflicts(*span(run))]:
            yield (
                f"The other trains have conflicts of their own at this time. The first: "
                f"{conflicts[0].message}. Paths keep clear of them all, as they stand."
            )
        if self._refusals:
            yield f"A run was left out, since it breaks a rule: {self._refusals[0]}."
