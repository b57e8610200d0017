"""Each kind of line problem in core form, with the sites where delays act."""

from typing import Any, NamedTuple

from attrs import frozen

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.base.results import Status
from cpsched.domain.railway import Plan, Railway
from cpsched.solving.kinds import kind_of
from cpsched.solving.kinds.base import LineKind
from cpsched.studies.scenarios.outcomes import NoPlanError
from cpsched.studies.scenarios.railway import ExposedRailway
from cpsched.studies.scenarios.sites import Site
from cpsched.translation.compiled import Compiled
from cpsched.translation.railway import NoRouteError
from cpsched.translation.single_track import CompiledLine
from cpsched.translation.widening import Widening


@frozen(kw_only=True)
class ExposureParameters:
    """How many of a railway's routes a study takes. Sizes are those of `Widening`.

    Attributes:
        largest: Beyond this size, every scenario would spend longer on compiling than on search.
        detours: Such a railway gets the ways round its nominal plan's conflicts, up to this size.
    """

    largest: int = 100_000
    detours: int = 20_000


class Exposure(NamedTuple):
    """With `simplify`, a scenario's problem is worth making smaller before it is solved."""

    compiled: Compiled[Any]
    sites: list[Site]
    simplify: bool = False


def is_too_large(problem: Any) -> bool:
    """Whether this is a railway whose trains cannot have all their routes in a study."""
    if not isinstance(problem, Railway):
        return False
    widening = Widening(problem)
    return widening.whole_size() > ExposureParameters().largest and widening.has_choices()


def near_plan(railway: Railway, plan: Plan) -> Railway:
    """The railway with the routes of its timetable and the plan, and detours round conflicts."""
    widening = Widening(railway)
    widening.keep_to(plan)
    widening.widen(plan, ExposureParameters().detours)
    return widening.railway()


def expose(problem: Any) -> Exposure:
    """Compile a problem for a study."""
    kind = kind_of(problem)
    if not isinstance(kind, LineKind):
        raise InputError(f"scenarios need a line problem, not a {kind.name} problem")
    if kind.name == "railway":
        return _expose_railway(problem)
    compiled = kind.compile(problem)
    if isinstance(compiled, CompiledLine):
        return Exposure(compiled, _single_track_sites(compiled))
    jobs = range(len(compiled.problem.jobs))
    return Exposure(compiled, [site for job in jobs for site in _bare(compiled.problem, job)])


def _expose_railway(problem: Any) -> Exposure:
    try:
        railway = ExposedRailway(problem)
    except NoRouteError as error:
        raise NoPlanError(Status.INFEASIBLE, (error.cause,)) from None
    return Exposure(railway, railway.sites(), simplify=True)


def _single_track_sites(compiled: CompiledLine) -> list[Site]:
    """A leg is one segment. A stop is a station where the train must wait."""
    line, sites = compiled.line, []
    for job, (train, layout) in enumerate(zip(line.trains, compiled.leg_steps, strict=True)):
        legs = line.legs(train)
        sites.append(Site("entry", job, train.name, train.origin, ((0, legs[0].departure.min),)))
        for leg, steps in zip(legs, layout, strict=True):
            start, end = line.stations[leg.start].name, line.stations[leg.end].name
            sites.append(Site("running", job, train.name, start, ((steps.run, leg.run.min),)))
            if leg.wait and leg.wait.min:
                sites.append(
                    Site("dwell", job, train.name, end, tuple((step, None) for step in steps.stays))
                )
    return sites


def _bare(problem: core.Problem, job: int) -> list[Site]:
    """With no stations, as in DISPLIB, the whole journey is one leg.

    A train enters with the first step on each route that claims a resource.
    """
    name, steps = problem.jobs[job].name, problem.jobs[job].steps
    entries: list[tuple[int, int | None]] = []
    ready = {0: steps[0].earliest}
    for index, step in enumerate(steps):
        if index not in ready:
            continue
        if step.claims:
            entries.append((index, None if step.earliest == step.latest else ready[index]))
            continue
        for after in step.successors:
            time = max(ready[index] + step.min_duration, steps[after].earliest)
            ready[after] = min(time, ready.get(after, time))
    running = tuple((i, s.min_duration) for i, s in enumerate(steps) if s.claims and s.min_duration)
    return [
        Site("entry", job, name, None, tuple(entries)),
        Site("running", job, name, None, running),
    ]
