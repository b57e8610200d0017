"""Checks one train's running times, waits, dwells and time limits."""

from collections.abc import Iterator

from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import Journey
from cpsched.domain.railway import Stop


def check_timing(journey: Journey) -> Iterator[Violation]:
    """Every rule on time that the train breaks without regard to other trains."""
    yield from _check_slack(journey)
    yield from _check_waits(journey)
    yield from _check_appearance(journey)
    for number in range(len(journey.train.stops)):
        yield from _check_departure(journey, number)
        yield from _check_window(journey, number)
        yield from _check_pins(journey, number)
    yield from _check_past(journey)
    yield from _check_past_calls(journey)


def _check_slack(journey: Journey) -> Iterator[Violation]:
    """A train runs slowly only at the end of a leg, and no slower than its timetable's pace."""
    passages, stop, running = journey.passages, 1, 0
    for position, passage in enumerate(passages if journey.slack else ()):
        running += passage.running
        ends_leg = passage.stop is not None or passage.block != passages[position + 1].block
        if slack := journey.slack.get(position):
            allowance = journey.booked.runs[stop].allowance(running) if ends_leg else 0
            if not 0 <= slack <= allowance:
                yield journey.breach(
                    "slack",
                    f"uses {slack} s of slack on {passage.section}, but may use {allowance} s",
                    resource=passage.section,
                    time=journey.entries[position],
                    duration=slack - allowance,
                )
        if ends_leg:
            running, stop = 0, stop + bool(passage.stop)


def _check_waits(journey: Journey) -> Iterator[Violation]:
    """The head never runs too fast, and stands only at halts and at signals where it may."""
    entries, slack = journey.entries, journey.slack
    for position, passage in enumerate(journey.passages[:-1]):
        needs, section = passage.running + slack.get(position, 0), passage.section
        time = entries[position] + needs
        wait = entries[position + 1] - time
        if wait < 0:
            cause = f"crosses {section} in {needs + wait} s, but needs {needs} s"
            yield journey.breach("running time", cause, resource=section, time=time, duration=-wait)
        elif passage.halts:
            if passage.stop and (fault := _dwell_fault(journey, passage.stop, wait)):
                cause = f"stands at {journey.train.stops[passage.stop].at} for {wait} s, {fault}"
                yield journey.breach("dwell", cause, resource=section, time=time)
        elif passage.stands and not wait:
            cause = f"is brought to a stand at the end of {section}, but does not wait there"
            yield journey.breach("wait", cause, resource=section, time=time)
        elif wait and (fault := wait_fault(journey, position)):
            cause = f"waits {wait} s at the end of {section} from {clock(time)}, {fault}"
            yield journey.breach("wait", cause, resource=section, time=time, duration=wait)


def _dwell_fault(journey: Journey, number: int, dwell: int) -> str | None:
    stop = journey.train.stops[number]
    if journey.railway.rules.dwell == "fixed":
        fixed = stop.planned_dwell
        return None if dwell == fixed else f"but its dwell is fixed at {fixed} s"
    if dwell < stop.shortest_dwell:
        return f"but needs {stop.shortest_dwell} s"
    if stop.max_dwell is not None and dwell > stop.max_dwell:
        return f"but may stay only {stop.max_dwell} s"
    return None


def wait_fault(journey: Journey, position: int) -> str | None:
    """Why the train may not wait at the end of a passage where it has no halt, if it may not."""
    passage = journey.passages[position]
    if passage.standing or passage.block == journey.passages[position + 1].block:
        return "where there is no signal to wait at"
    if not journey.railway.rules.may_wait(journey.train):
        return "against the green wave"
    if journey.railway.network.sections[passage.section].no_stop:
        return "where no train may stop"
    if journey.signals and not passage.stands:
        return "without being brought to a stand"
    if passage.stands and not journey.signals:
        return 'at a stand, which needs running = "signals"'
    return None


def _check_appearance(journey: Journey) -> Iterator[Violation]:
    """A train that starts standing is on its platform for its dwell, or from `stands_from`."""
    train = journey.train
    if not journey.passages[0].standing or train.name in journey.railway.network.turn_before:
        return
    appears = journey.entries[0]
    due = train.stands_from
    if due is None:
        due = journey.departure - train.stops[0].shortest_dwell
    if (short := due + train.stops[0].shortest_dwell - journey.departure) > 0:
        cause = f"leaves {train.stops[0].at} at {clock(journey.departure)}, {short} s too soon"
        yield journey.breach("dwell", f"{cause} for its dwell", time=journey.departure)
    if appears != due:
        cause = f"must stand at {train.stops[0].at} from {clock(due)}, not from {clock(appears)}"
        yield journey.breach("dwell", cause, resource=journey.passages[0].section, time=appears)


def _check_departure(journey: Journey, number: int) -> Iterator[Violation]:
    """No departure is before time 0, before the timetable's, or before a primary delay is over."""
    train = journey.train
    if number == len(train.stops) - 1:
        return
    stop, time = train.stops[number], journey.times[number][1]
    delay, planned = train.primary_delay(number), journey.booked.planned_departure(number)
    on_time = not journey.railway.rules.may_run_early
    if planned is not None and delay:
        rule, earliest, reason = "primary delay", planned + delay, "its primary delay ends"
    elif stop.departure is not None and on_time:
        rule, earliest, reason = "early", stop.departure, "its timetable departure"
    elif planned is not None and on_time and _enters_by_itself(journey):
        earliest = planned if stop.latest is None else min(planned, stop.latest)
        rule, reason = "early", "its implied entry"
    else:
        rule, earliest, reason = "early", 0, "the plan starts"
    if time < earliest:
        cause = f"leaves {stop.at} at {clock(time)}, before {reason} at {clock(earliest)}"
        yield journey.breach(rule, cause, time=time, duration=earliest - time)


def _enters_by_itself(journey: Journey) -> bool:
    """Whether nothing but its later times says when the train starts."""
    railway, train = journey.railway, journey.train
    return not (
        train.stops[0].earliest is not None
        or train.stands_from is not None
        or (train.past and train.past.entries)
        or train.name in railway.network.turn_before
        or any(train.name in works.trains for works in railway.works)
    )


def _check_window(journey: Journey, number: int) -> Iterator[Violation]:
    """The departure, or the arrival at the last stop, lies in the stop's window."""
    stop = journey.train.stops[number]
    last = number == len(journey.train.stops) - 1
    time = journey.times[number][0 if last else 1]
    if stop.earliest is not None and time < stop.earliest:
        limit, words = stop.earliest, "before its earliest time"
    elif stop.latest is not None and time > stop.latest:
        limit, words = stop.latest, "after its latest time"
    else:
        return
    cause = f"{_does(stop, time, arrives=last)}, {words}, {clock(limit)}"
    yield journey.breach("window", cause, time=time, duration=abs(time - limit))


def _check_pins(journey: Journey, number: int) -> Iterator[Violation]:
    """A pinned stop keeps its timetable's times exactly."""
    stop = journey.train.stops[number]
    if not stop.pinned:
        return
    arrival, departure = journey.times[number]
    pins = [(stop.arrival, arrival, True)] if number else []
    if number < len(journey.train.stops) - 1:
        pins.append((stop.departure, departure, False))
    for pinned, time, arrives in pins:
        if pinned is not None and time != pinned:
            cause = f"{_does(stop, time, arrives=arrives)}, but is pinned to {clock(pinned)}"
            yield journey.breach("pinned", cause, time=time, duration=abs(time - pinned))


def _does(stop: Stop, time: int, *, arrives: bool) -> str:
    return f"{'reaches' if arrives else 'leaves'} {stop.at} at {clock(time)}"


def _check_past_calls(journey: Journey) -> Iterator[Violation]:
    """Arrivals and stands that have happened stay, and the next arrival is not in the past."""
    past, now = journey.train.past, journey.railway.now
    if past is None:
        return
    for at, (stop, (time, _)) in enumerate(zip(journey.train.stops, journey.times, strict=True)):
        does = _does(stop, time, arrives=True)
        if 0 < at < len(past.arrivals) and time != past.arrivals[at]:
            cause = f"{does}, but it did so at {clock(past.arrivals[at])}"
            yield journey.breach("past", cause, time=time)
        elif 0 < at == len(past.arrivals) and now is not None and time < now:
            cause = f"{does}, but that has not happened, and it is now {clock(now)}"
            yield journey.breach("now", cause, time=time, duration=now - time)
    stood = {passage.block for passage in journey.passages if passage.stands}
    for block in sorted(set(past.stands) - stood):
        yield journey.breach("past", f"has stood after block {block} of its route, but does not")


def _check_past(journey: Journey) -> Iterator[Violation]:
    """What has happened stays as it was, and all else happens from now on."""
    now, passages = journey.railway.now, journey.passages
    past = journey.train.past.entries if journey.train.past else ()
    if len(past) > len(passages):
        yield journey.breach("past", "has already entered more sections than its route has")
    first = journey.first_move
    for position in range(first, min(len(passages), len(past) + first + 1)):
        time, section = journey.entries[position], passages[position].section
        cause = f"enters {section} at {clock(time)}"
        if position < len(past) and time != past[position]:
            cause += f", but it did so at {clock(past[position])}"
            yield journey.breach("past", cause, resource=section, time=time)
            return
        if position >= len(past) and now is not None and time < now:
            cause += f", but that has not happened, and it is now {clock(now)}"
            yield journey.breach("now", cause, resource=section, time=time, duration=now - time)
            return
