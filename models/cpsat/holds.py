"""Joins the claims of consecutive steps into holds, so that the model has fewer to order."""

from attrs import define

from cpsched.core.problem import Claim
from cpsched.models.cpsat.builder import Moment
from cpsched.models.cpsat.routes import Routes


@define(eq=False)
class Hold:
    """A job's unbroken use of a resource, from the start of `step` to the last of `ends`."""

    job: int
    step: int
    steps: list[int]
    share: int
    runs: int
    start: Moment
    lead: int
    ends: list[tuple[Moment, int]]
    """Moments, each with the tail that follows it."""
    covers: set[int]
    """Steps that start before the hold ends, if they run."""
    movable: bool
    loose: bool = False
    low: int = 0
    high: int = 0


def find_holds(routes: Routes) -> dict[int, list[Hold]]:
    """By resource and in order of `low`: the holds in scope, and the fixed ones in their reach."""
    holds: dict[int, list[Hold]] = {}
    for job, windows in routes.scope.windows.items():
        routes.builder.checkpoint()
        growing: dict[int, dict[int, tuple[Hold, int]]] = {}
        for step in windows:
            if step in routes.ends:
                held = _add_step(routes, job, step, growing.pop(step, {}), holds)
                for option in routes.next_options.get(step, ()):
                    if option in routes.chained:
                        growing[option] = held
    for resource, users in holds.items():
        margin = max(routes.layout.headways[resource] or (0,))
        for hold in users:
            _measure(hold, margin)
            loose = routes.scope.loose
            hold.loose = loose is None or any(step in loose for step in hold.steps)
        users += _fixed_holds(routes, resource, users, margin)
        users.sort(key=lambda hold: hold.low)
    return holds


def _add_step(
    routes: Routes,
    job: int,
    step: int,
    growing: dict[int, tuple[Hold, int]],
    holds: dict[int, list[Hold]],
) -> dict[int, tuple[Hold, int]]:
    """Extend or open a hold for each claim. Returns those that last to the step's end.

    Each comes with the time for which it has surely been held by then.
    """
    layout, duration = routes.layout, routes.layout.min_duration[step]
    held = {}
    for claim in layout.claims[step]:
        following = layout.headways[claim.resource] is not None
        if not following and duration == layout.max_duration[step] < claim.tail:
            claim = _from_end(claim, duration) if step in routes.next_options else claim
        end = routes.moment(step, claim.until_end)
        hold, age = growing.pop(claim.resource, (None, 0))
        if hold and hold.share == claim.share and claim.lead <= age:
            covered = claim.tail + (duration if claim.until_end else 0)
            hold.ends = [(moment, tail) for moment, tail in hold.ends if tail > covered]
            hold.ends.append((end, claim.tail))
            hold.steps.append(step)
        else:
            hold, age = _open(routes, job, step, claim, movable=True), claim.lead
            holds.setdefault(claim.resource, []).append(hold)
        if claim.until_end:
            hold.covers.update(routes.next_options.get(step, ()))
            if not following:
                held[claim.resource] = hold, age + duration
    return held


def _from_end(claim: Claim, duration: int) -> Claim:
    """The same claim, counted from the end of a step of fixed duration."""
    return claim if claim.until_end else claim._replace(until_end=True, tail=claim.tail - duration)


def _open(routes: Routes, job: int, step: int, claim: Claim, movable: bool) -> Hold:
    return Hold(
        job=job,
        step=step,
        steps=[step],
        share=claim.share,
        runs=routes.literal(step),
        start=routes.moment(step),
        lead=claim.lead,
        ends=[(routes.moment(step, claim.until_end), claim.tail)],
        covers={step},
        movable=movable,
    )


def _measure(hold: Hold, margin: int) -> None:
    hold.low = hold.start.low - hold.lead
    hold.high = max([moment.high + tail for moment, tail in hold.ends]) + margin


def _fixed_holds(routes: Routes, resource: int, movable: list[Hold], margin: int) -> list[Hold]:
    base = routes.scope.base
    low, high = min(hold.low for hold in movable), max(hold.high for hold in movable)
    found = []
    for begin, end, step, claim in base.occupation(resource):
        if begin <= high and low <= end + margin and routes.stands_still(step):
            hold = _open(routes, routes.layout.job_of[step], step, claim, movable=False)
            if claim.until_end and step in base.following:
                hold.covers.add(base.following[step])
            _measure(hold, margin)
            found.append(hold)
    return found
