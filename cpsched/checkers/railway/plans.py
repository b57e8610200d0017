"""Turns a plan into journeys, and journeys into a plan's runs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.booked import BookedTimes
from cpsched.checkers.railway.journey import Journey, with_turns
from cpsched.checkers.railway.objective import secondary_delays
from cpsched.checkers.railway.running_times import timed
from cpsched.checkers.railway.slowing import slowed
from cpsched.domain.railway import Blocking, Call, Plan, Railway, Train, TrainRun
from cpsched.domain.railway.routing.routes import Route


def check_trains(railway: Railway, plan: Plan) -> Iterator[Violation]:
    """Each train runs once or is dropped. Only optional trains are, and never part of a turn."""
    trains, dropped = railway.network.trains, set(plan.dropped)
    counts = Counter([*(run.name for run in plan.trains), *plan.dropped])
    faults = [("train", name, "is not in the plan") for name in trains if name not in counts]
    for name, count in counts.items():
        if name not in trains:
            faults.append(("train", name, "is in the plan, but not in the problem"))
        elif count > 1:
            faults.append(("train", name, f"is in the plan {count} times"))
        elif name in dropped and trains[name].value is None:
            faults.append(("optional", name, "is dropped, but is not optional"))
        elif name in dropped and trains[name].past is not None:
            faults.append(("optional", name, "is dropped, but is already under way"))
    for rule, name, cause in faults:
        yield Violation(rule, f"{name} {cause}", trains=(name,))
    for turn in railway.turns:
        names = turn.arriving + turn.departing
        if not dropped.isdisjoint(names) and not dropped.issuperset(names):
            message = f"{', '.join(names)} share a {turn.kind}, so all run or all are dropped"
            yield Violation("optional", message, trains=names)


def read_journeys(railway: Railway, plan: Plan) -> tuple[dict[str, Journey], list[Violation]]:
    """The journeys of the runs that follow a real route, and the faults of the others."""
    journeys, faults = {}, []
    signals = (railway.rules.running or plan.running) == "signals"
    for run in {run.name: run for run in plan.trains}.values():
        if (train := railway.network.trains.get(run.name)) is None:
            continue
        speeds = [use.speed_limit for use in run.blocking]
        try:
            route = slowed(railway, train, _route(railway, train, run), speeds, signals=signals)
        except InputError as error:
            message = f"{run.name} has no valid route: {error.cause}"
            faults.append(Violation("route", message, trains=(run.name,)))
            continue
        journeys[run.name] = Journey(
            railway,
            train,
            BookedTimes(railway, train),
            route,
            [use.entry for use in run.blocking],
            signals,
            slack={at: use.slack for at, use in enumerate(run.blocking) if use.slack},
            limits={at: speed for at, speed in enumerate(speeds) if speed is not None},
        )
    return with_turns(railway, journeys), faults


def _route(railway: Railway, train: Train, run: TrainRun) -> Route:
    if len(run.calls) != len(train.stops):
        raise InputError(f"it has {len(run.calls)} calls for {len(train.stops)} stops")
    platforms = [call.platform for call in run.calls]
    route = railway.network.route(train, run.route, platforms, railway.network.stands_of(run))
    if [passage.section for passage in route.passages] != [use.section for use in run.blocking]:
        raise InputError("its blocking times do not list the sections of its blocks, in order")
    for passage, use in zip(route.passages, run.blocking, strict=True):
        if use.stands != passage.stands or (use.stands and passage.halts):
            raise InputError(f"no signal can bring it to a stand at the end of {use.section}")
    if route.passages[-1].stands:
        raise InputError("it cannot be brought to a stand on its last section")
    return _with_breakdowns(train, timed(railway, train, route))


def _with_breakdowns(train: Train, route: Route) -> Route:
    """A train that stands on the line takes longer over its head's section, and to clear others."""
    if not (train.past and train.past.breakdowns):
        return route
    passages = list(route.passages)
    for each in train.past.breakdowns:
        if each.position >= len(passages):
            raise InputError("it has broken down beyond the end of this route")
        head = passages[each.position]
        passages[each.position] = head._replace(running=head.running + each.seconds)
        for at in range(max(0, each.position - each.behind), each.position):
            passages[at] = passages[at]._replace(clearing=passages[at].clearing + each.seconds)
    return evolve(route, passages=tuple(passages))


def run_of(journey: Journey) -> TrainRun:
    """A journey as a plan states it."""
    calls = [
        Call(
            stop.at,
            arrival,
            departure,
            platform=platform,
            arrival_delay=None if stop.arrival is None else arrival - stop.arrival,
            departure_delay=None if stop.departure is None else departure - stop.departure,
            secondary_delay=secondary,
        )
        for stop, (arrival, departure), platform, secondary in zip(
            journey.train.stops,
            journey.times,
            journey.route.platforms,
            secondary_delays(journey),
            strict=True,
        )
    ]
    blocking = [
        Blocking(hold.section, entry, hold.start, hold.end, slack=journey.slack.get(at, 0))
        for at, (hold, entry) in enumerate(zip(journey.holds, journey.entries, strict=False))
    ]
    return TrainRun(journey.name, journey.route.blocks, tuple(calls), tuple(blocking))


def check_stated(
    journey: Journey, plan: Plan, run: TrainRun, secondary: Sequence[int]
) -> Iterator[Violation]:
    """The plan's calls and blocking times are those that its entries give. One finding at most.

    A plan with no `running` rule is older than some due times and clearing times. It is judged by
    the present ones, but need not state them.
    """
    old = plan.running is None
    for number, (stop, call) in enumerate(zip(journey.train.stops, run.calls, strict=True)):
        arrival, departure = journey.times[number]
        place = journey.railway.network.place(stop)
        delays = [
            (call.arrival_delay, None if stop.arrival is None else arrival - stop.arrival),
            (call.departure_delay, None if stop.departure is None else departure - stop.departure),
            (None if old and stop.arrival is None else call.secondary_delay, secondary[number]),
        ]
        if call.at not in (stop.at, place.name):
            cause = f"calls at {call.at} in the plan, where its timetable has {stop.at}"
        elif (call.arrival, call.departure) != (arrival, departure):
            cause = (
                f"is at {stop.at} {_span(call.arrival, call.departure)} in the plan, "
                f"but its entries give {_span(arrival, departure)}"
            )
        elif any(stated not in (None, true) for stated, true in delays):
            cause = f"has delays at {stop.at} in the plan that its times do not give"
        else:
            continue
        yield journey.breach("stated times", cause, time=arrival)
        return
    if plan.release != journey.railway.rules.release:
        return
    any_end = old and _clears_by_newer_rules(journey)
    for passage, hold, stated in zip(journey.passages, journey.holds, run.blocking, strict=False):
        excused = any_end or (old and passage.standing)
        if stated.start != hold.start or (stated.end != hold.end and not excused):
            cause = (
                f"blocks {hold.section} {_span(stated.start, stated.end)} in the plan, "
                f"but its entries give {_span(hold.start, hold.end)}"
            )
            yield journey.breach("stated times", cause, resource=hold.section, time=hold.start)
            return


def _clears_by_newer_rules(journey: Journey) -> bool:
    """Whether the train has a length, or turns round."""
    turns = journey.name in journey.railway.network.turn_after
    return bool(journey.length) or turns or any(stop.reverses for stop in journey.train.stops)


def _span(start: int, end: int) -> str:
    return f"from {clock(start)} to {clock(end)}"
