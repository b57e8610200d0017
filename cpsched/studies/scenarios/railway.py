"""A microscopic railway in a core form whose steps can be lengthened one by one.

The usual core form merges steps, and times each arrival from the start of the step before it.
Both assume nominal running times. Here nothing is merged, and each arrival starts its own step.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from attrs import evolve

from cpsched import core
from cpsched.domain.railway import Plan, Railway
from cpsched.studies.scenarios.sites import Cause, Site
from cpsched.translation.compiled import Compiled
from cpsched.translation.railway import Translation
from cpsched.translation.railway.jobs import Part
from cpsched.translation.works.staged import WorksTranslation


class ExposedRailway:
    """A railway, with its works, and the sites where its trains can lose time."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.with_works = WorksTranslation(railway) if railway.works else None
        translation = self.with_works.translation if self.with_works else Translation(railway)
        self._whole: Compiled[Plan] = self.with_works or translation
        self._limits = translation.limits
        old = self._whole.problem
        self._parts = [job.parts for job in translation.jobs]
        self._parts += [(None,) * len(job.steps) for job in old.jobs[len(self._parts) :]]
        # A step that is split keeps its place as the run, and the next place is the arrival.
        self._place = [
            list(accumulate((1 + _arrives(part) for part in parts), initial=0))
            for parts in self._parts
        ]
        self._part_at = [
            dict(zip(place, parts, strict=False))
            for place, parts in zip(self._place, self._parts, strict=True)
        ]
        self.problem = evolve(
            old,
            jobs=tuple(self._job(number, job) for number, job in enumerate(old.jobs)),
            links=tuple(map(self._link, old.links)),
            ties=tuple(map(self._tie, old.ties)),
            costs=tuple(map(self._cost, old.costs)),
            travel_times=tuple(map(self._travel_time, old.travel_times)),
        )

    def part(self, job: int, step: int) -> Part | None:
        """The stage that begins with a step, if one does."""
        return self._part_at[job].get(step)

    def _job(self, number: int, job: core.Job) -> core.Job:
        place = self._place[number]
        steps: list[core.Step] = []
        for step, part in zip(job.steps, self._parts[number], strict=True):
            whole = step._replace(successors=tuple(place[after] for after in step.successors))
            steps += self._split(whole, part, len(steps)) if part and _arrives(part) else [whole]
        return core.Job(job.name, tuple(steps))

    def _split(self, step: core.Step, part: Part, place: int) -> list[core.Step]:
        """The run up to a stop, and the wait there, which holds what the train has not cleared."""
        running = _running(part)
        window = self._limits[part.train.name].window(part.stage._replace(departs=None))
        run = step._replace(
            successors=(place + 1,),
            min_duration=running,
            max_duration=running,
            claims=tuple(c._replace(tail=0) if c.until_end else c for c in step.claims),
        )
        wait = core.Step(
            step.successors,
            step.min_duration - running,
            _moved(step.max_duration, -running),
            window.earliest + running,
            _moved(window.latest, running),
            tuple(claim._replace(lead=0) for claim in step.claims if claim.until_end),
            f"arrival at {part.train.stops[part.stage.leg.stop or 0].at}",
        )
        return [run, wait]

    def _cost(self, cost: core.Cost) -> core.Cost:
        part, step = self._parts[cost.job][cost.step], self._place[cost.job][cost.step]
        if part and _arrives(part):
            on_arrival = self._limits[part.train.name].prices(part.stage._replace(departs=None))
            if (cost.time, cost.late, cost.early) in list(on_arrival):
                return evolve(cost, step=step + 1, time=cost.time + _running(part))
        return evolve(cost, step=step)

    def _link(self, link: core.Link) -> core.Link:
        """A lag that covers the run to a stop, as a connection's does, counts from the arrival."""
        first, second = self._event(link.first), self._event(link.second)
        part = self._parts[first.job][link.first.step]
        if part and _arrives(part) and not first.at_end and link.min_lag >= _running(part):
            lags = [_moved(lag, -_running(part)) for lag in (link.min_lag, link.max_lag)]
            return core.Link(
                first._replace(step=first.step + 1), second, lags[0], lags[1], link.name
            )
        return evolve(link, first=first, second=second)

    def _event(self, event: core.Event) -> core.Event:
        place = self._place[event.job]
        return event._replace(step=place[event.step + 1] - 1 if event.at_end else place[event.step])

    def _tie(self, tie: core.Tie) -> core.Tie:
        options = tuple((job, self._place[job][step]) for job, step in tie.options)
        return evolve(tie, step=self._place[tie.job][tie.step], options=options)

    def _travel_time(self, travel: core.TravelTime) -> core.TravelTime:
        first, last = (
            tuple(self._place[travel.job][step] for step in steps)
            for steps in (travel.first, travel.last)
        )
        return evolve(travel, first=first, last=last)

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule at nominal running times, as a plan."""
        old = [{new: step for step, new in enumerate(place)} for place in self._place]
        starts = (
            core.Start(time, job, old[job][step])
            for time, job, step in schedule.starts
            if step in old[job]
        )
        return self._whole.decode(core.Schedule(tuple(starts)))

    def encode(self, solution: Plan) -> core.Schedule:
        """A valid plan as a schedule."""
        starts = []
        for time, job, step in self._whole.encode(solution).starts:
            part, place = self._parts[job][step], self._place[job][step]
            starts.append(core.Start(time, job, place))
            if part and _arrives(part):
                starts.append(core.Start(time + _running(part), job, place + 1))
        return core.Schedule(tuple(sorted(starts)))

    def sites(self) -> list[Site]:
        """A leg runs from one timetable point to the next. Works and their trains lose no time."""
        exempt = {name for works in self._railway.works for name in works.trains}
        hits: dict[tuple[Cause, int, str, int], list[tuple[int, int | None]]] = defaultdict(list)
        for job in range(len(self._parts)):
            for cause, part, stop, step, seconds in self._hits(job):
                if part.train.name not in exempt:
                    hits[cause, job, part.train.name, stop].append((step, seconds))
        trains = self._railway.network.trains
        return [
            Site(cause, job, train, trains[train].stops[stop].at, tuple(steps))
            for (cause, job, train, stop), steps in hits.items()
        ]

    def _hits(self, job: int) -> Iterator[tuple[Cause, Part, int, int, int | None]]:
        """What is past cannot be delayed, and a train formed from another does not enter."""
        steps, now = self._whole.problem.jobs[job].steps, self._railway.now
        last_stop: dict[int, int] = {}
        for index, (step, part) in enumerate(zip(steps, self._parts[job], strict=True)):
            if part is None:
                continue
            train, stage, place = part.train, part.stage, self._place[job][index]
            left = last_stop.get(index, 0) if stage.departs is None else stage.departs
            last_stop.update(dict.fromkeys(step.successors, left))
            fixed = [steps[after].earliest == steps[after].latest for after in step.successors]
            if train.past and train.past.entries and all(fixed):
                continue
            started = train.past and train.past.entries and step.earliest == step.latest
            if stage.departs == 0 and not (
                started or train.name in self._railway.network.turn_before
            ):
                asked = (train.stops[0].departure or 0) + train.primary_delay(0)
                yield "entry", part, 0, place, max(asked, step.earliest, now or 0)
            if _running(part):
                yield "running", part, left, place, _running(part)
            stop = stage.leg.stop or 0
            if _arrives(part) and stage.leg.halts and stop < len(train.stops) - 1:
                yield "dwell", part, stop, place + 1, None


def _arrives(part: Part | None) -> bool:
    """Whether a step ends at one of its train's stops after the first."""
    return part is not None and bool(part.stage.leg.stop) and not part.stage.leg.standing


def _running(part: Part) -> int:
    return sum(part.stage.leg.running)


def _moved(time: int, seconds: int) -> int:
    return time if abs(time) >= core.FOREVER else time + seconds
