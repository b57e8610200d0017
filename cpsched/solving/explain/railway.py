"""Explains a railway in its own terms: each trial is a smaller railway, compiled afresh."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from attrs import evolve

from cpsched import core
from cpsched.base.run import Run
from cpsched.base.times import clock, duration
from cpsched.domain.railway import Railway, Train, Works
from cpsched.solving.explain.demands import Deadline, Demand, demands, eased
from cpsched.solving.explain.earliest import earliest_starts
from cpsched.solving.explain.jobs import needed_jobs
from cpsched.solving.explain.places import describe_places, needed_resources
from cpsched.solving.explain.trials import Trials
from cpsched.solving.explain.wording import MAX_NAMES, explanation, listed, too_many
from cpsched.translation.railway import NoRouteError, Translation
from cpsched.translation.railway.limits import TrainLimits
from cpsched.translation.whole_railway import compile_railway

Member = Train | Works


def explain_railway(railway: Railway, run: Run) -> tuple[str, ...]:
    """Name a few trains, works, windows and pins of an infeasible railway that cannot all hold."""
    trials = Trials(run)
    try:
        cause = find_cause(railway, trials)
    except NoRouteError as error:
        return (error.cause,)
    names = [_name(member) for member in _members(cause)]
    if len(names) > MAX_NAMES:
        return too_many(names, not trials.undecided)
    lines = list(_describe(cause))
    with suppress(NoRouteError):
        problem = _compiled(cause)
        lines += describe_places(problem, needed_resources(problem, trials))
    return explanation(names, lines, not trials.undecided)


def find_cause(railway: Railway, trials: Trials) -> Railway:
    """A part of an infeasible railway that is infeasible too, but not once it loses any more.

    Easing one thing can make another needless, so it goes round until nothing changes.
    """
    cause = _few_members(railway, trials)
    while len(_members(cause)) <= MAX_NAMES:
        before, cause = cause, _fewest_demands(_fewest_members(cause, trials), trials)
        if cause == before or trials.undecided:
            break
    return cause


def _few_members(railway: Railway, trials: Trials) -> Railway:
    """Whole jobs go first, since leaving those out takes no compiling."""
    if trials.is_over():
        return railway
    jobs: list[Sequence[Member]] = [*railway.network.chains, *([one] for one in railway.works)]
    members = [member for job in needed_jobs(_compiled(railway), trials) for member in jobs[job]]
    if len(members) < len(_members(railway)) and trials.fails(
        members, lambda kept: _compiled(only(railway, kept))
    ):
        return only(railway, members)
    return railway


def _fewest_members(railway: Railway, trials: Trials) -> Railway:
    members = trials.needed(_members(railway), lambda kept: _compiled(only(railway, kept)))
    return only(railway, members)


def _fewest_demands(railway: Railway, trials: Trials) -> Railway:
    def keeping(kept: list[Demand]) -> Railway:
        return eased(railway, set(kept).__contains__)

    return keeping(trials.needed(demands(railway), lambda kept: _compiled(keeping(kept))))


def _compiled(railway: Railway) -> core.Problem:
    return compile_railway(railway).problem


def _members(railway: Railway) -> list[Member]:
    return [*railway.trains, *railway.works]


def _name(member: Member) -> str:
    return f"works {member.name}" if isinstance(member, Works) else member.name


def only(railway: Railway, members: Collection[Member]) -> Railway:
    """These trains and works, and what binds them to each other."""
    trains = {member.name for member in members if isinstance(member, Train)}
    works = {member.name for member in members if isinstance(member, Works)}

    def kept(names: Sequence[str], among: set[str] = trains) -> tuple[str, ...]:
        return tuple(name for name in names if name in among)

    turns = [
        evolve(turn, arriving=kept(turn.arriving), departing=kept(turn.departing))
        for turn in railway.turns
    ]
    return evolve(
        railway,
        trains=[train for train in railway.trains if train.name in trains],
        works=[
            evolve(
                one,
                adjacent=kept(one.adjacent, works),
                inbound=kept(one.inbound),
                outbound=kept(one.outbound),
            )
            for one in railway.works
            if one.name in works
        ],
        turns=[turn for turn in turns if turn.arriving and turn.departing],
        connections=[c for c in railway.connections if {c.arriving, c.departing} <= trains],
        announced_orders=(),
        orders=[order for order in railway.orders if {order.first, order.second} <= trains],
    )


def _describe(cause: Railway) -> Iterator[str]:
    """Each train and works with its demands, and then what concerns several."""
    found, alone = demands(cause), _Alone(cause)
    for member in _members(cause):
        yield from _works(member) if isinstance(member, Works) else _train(cause, member)
        for demand in found:
            if demand.owner == _name(member):
                missed = (alone.missed(deadline) for deadline in demand.deadlines)
                yield demand.words + next(filter(None, missed), "")
    for turn in cause.turns:
        at = cause.network.trains[turn.departing[0]].stops[0].at
        trains = f"{listed(turn.arriving)} into {listed(turn.departing)}"
        verb = f"takes {duration(turn.min_time)}" if turn.min_time else "is"
        yield f"The {turn.kind} of {trains} {verb} at one platform of {at}"
    yield from (demand.words for demand in found if not demand.owner)


def _train(railway: Railway, train: Train) -> Iterator[str]:
    """What keeps a train from running earlier."""
    first, now = train.stops[0], railway.now
    entries = train.past.entries if train.past else ()
    under_way = now is not None and any(entry < now for entry in entries)
    if now is not None and under_way:
        yield f"{train.name} is under way at {clock(now)}, and what it has done is fixed"
    for breakdown in train.past.breakdowns if train.past else ():
        ahead = train.stops[min(breakdown.toward, len(train.stops) - 1)].at
        yield f"{train.name} has broken down for {duration(breakdown.seconds)} before {ahead}"
    if train.stands_from is not None and not under_way:
        yield f"{train.name} stands at {first.at} from {clock(train.stands_from)}"
    untimed = first.departure is None and first.earliest is None
    if untimed and not under_way and (implied := TrainLimits(railway, train).departure(0).earliest):
        yield f"{train.name} cannot leave {first.at} before {clock(implied)} (as its times imply)"
    for number, stop in enumerate(train.stops[:-1]):
        delay = train.primary_delay(number)
        bound = delay or not (number or under_way or stop.pinned or railway.rules.may_run_early)
        if stop.departure is not None and bound:
            why = (
                f"due at {clock(stop.departure)}, and {duration(delay)} late"
                if delay
                else "as timetabled"
            )
            ready = clock(stop.departure + delay)
            yield f"{train.name} cannot leave {stop.at} before {ready} ({why})"
    if now is not None and not under_way and now > (first.departure or 0):
        yield f"{train.name} has not left {first.at} at {clock(now)}"


def _works(works: Works) -> Iterator[str]:
    what = f"close {listed(works.sections, 4)}" if works.sections else "last"
    when = f"for {duration(works.duration)}, from {clock(works.start)} at the earliest"
    yield f"works {works.name} {what} {when}"
    if works.inbound:
        yield f"{listed(works.inbound)} must arrive as works {works.name} start"
    if works.outbound:
        yield f"{listed(works.outbound)} must depart as works {works.name} end"


class _Alone:
    """The soonest that each train could be at its stops by any route, with no other in its way."""

    def __init__(self, railway: Railway) -> None:
        self._translation: Translation | None = None
        with suppress(NoRouteError):
            self._translation = Translation(railway)
            self._starts = earliest_starts(evolve(self._translation.problem, links=()))

    def missed(self, deadline: Deadline) -> str:
        """The end of a sentence about a deadline that cannot be met even so."""
        if self._translation is None:
            return ""
        train, stop, arrives, time = deadline
        linker = self._translation.linker
        steps = linker.arrivals(train, stop) if arrives else linker.departures(train, stop)
        times = (self._starts[at.job][at.step] + at.running * arrives for at in steps)
        soonest = min(times, default=time)
        verb = "arrive" if arrives else "leave"
        return f", but cannot {verb} before {clock(soonest)}" if soonest > time else ""
