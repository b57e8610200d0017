"""Puts a new delay where the train is: at its origin, at a halt, or on the line."""

from attrs import evolve

from cpsched.domain.railway import Breakdown, Railway, Stop, Train
from cpsched.studies.replanning.whereabouts import Whereabouts


def delayed(
    railway: Railway, train: Train, where: Whereabouts | None, now: int, seconds: int
) -> Train | None:
    """The train, this late from its next halt. None if it has no departure left.

    Where the timetable has no departure, the delay counts from the plan's.
    """
    if (at := _next_departure(railway, train, where)) is None:
        return None
    stop, call = train.stops[at], where.call(at) if where else None
    if stop.departure is not None:
        leaves, stop = stop.departure + seconds, evolve(stop, delay=seconds)
    else:
        leaves = (call.departure if call else now) + seconds
        stop = evolve(stop, earliest=leaves)
    train = evolve(train, delay=train.delay if at else 0)
    return _held(railway, train, where, at, stop, leaves)


def broken_down(
    railway: Railway, train: Train, where: Whereabouts | None, now: int, seconds: int
) -> Train | None:
    """The train, standing where it is for this long. None if it has reached its last stop."""
    at = _next_departure(railway, train, where)
    if at is not None and (not at or not where or where.has_reached(at)):
        leaves = max(now + seconds, train.stops[at].earliest or 0)
        return _held(railway, train, where, at, evolve(train.stops[at], earliest=leaves), leaves)
    if not where or not train.past or where.has_reached(len(train.stops) - 1):
        return None
    position = where.entered - 1
    toward = max(1, sum(found.position < position for found in where.stops))
    breakdown = Breakdown(
        position=position,
        seconds=seconds + _time_already_lost(railway, train, where, now),
        behind=_sections_behind(railway, where, now),
        toward=toward,
    )
    past = train.past
    past = evolve(past, breakdowns=[*past.breakdowns, breakdown], arrivals=past.arrivals[:toward])
    return evolve(train, past=past)


def _next_departure(railway: Railway, train: Train, where: Whereabouts | None) -> int | None:
    for at, stop in enumerate(train.stops[:-1]):
        if (not at or railway.network.halts(stop)) and not (where and where.has_departed(at)):
            return at
    return None


def _held(
    railway: Railway, train: Train, where: Whereabouts | None, at: int, stop: Stop, leaves: int
) -> Train:
    """No limit on the dwell can make a train leave before it is able to."""
    if at and where and (call := where.call(at)):
        dwell = leaves - call.arrival
        if stop.max_dwell is not None:
            stop = evolve(stop, max_dwell=max(stop.max_dwell, dwell))
        if railway.rules.dwell == "fixed" and dwell > stop.planned_dwell:
            stop = evolve(stop, min_dwell=dwell)
    return evolve(train, stops=[*train.stops[:at], stop, *train.stops[at + 1 :]])


def _time_already_lost(railway: Railway, train: Train, where: Whereabouts, now: int) -> int:
    """What the head's section takes beyond its running time: by a wait so far, or by a limit."""
    position, run = where.entered - 1, where.run
    use, *later = run.blocking[position:]
    try:
        route = railway.network.route(train, run.route, [call.platform for call in run.calls])
    except ValueError:  # Its stops have changed.
        return 0
    earlier = train.past.breakdowns if train.past else ()
    running = route.passages[position].running
    running += sum(at.seconds for at in earlier if at.position == position)
    leaves = later[0].entry if later else run.calls[-1].arrival
    return max(0, (leaves - use.slack if use.speed_limit else now) - use.entry - running)


def _sections_behind(railway: Railway, where: Whereabouts, now: int) -> int:
    """The number of sections behind the head's that the tail has not left."""
    position, run = where.entered - 1, where.run
    for count, at in enumerate(reversed(range(position))):
        if run.blocking[at].end - railway.network.release_time(run.route[where.blocks[at]]) <= now:
            return count
    return position
