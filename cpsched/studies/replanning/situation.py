"""The railway as it stands at one moment of a plan (Pellegrini et al., 2014, §5.4)."""

import warnings
from collections.abc import Callable, Iterable, Mapping

from attrs import evolve

from cpsched.base.errors import InputError, InputWarning
from cpsched.base.memory import collector_paused
from cpsched.base.names import check_known
from cpsched.base.times import TimeLike, clock, seconds
from cpsched.domain.railway import Announced, Measures, Plan, Railway, Train
from cpsched.domain.railway.orders import orders_of
from cpsched.domain.railway.service import amended, fitting
from cpsched.studies.replanning.commitments import begun
from cpsched.studies.replanning.delays import broken_down, delayed
from cpsched.studies.replanning.news import Limit, News, Restrictions, without_trains
from cpsched.studies.replanning.possessions import Possessions
from cpsched.studies.replanning.whereabouts import Whereabouts

_Delay = Callable[[Railway, Train, Whereabouts | None, int, int], Train | None]


def advance(
    railway: Railway,
    plan: Plan,
    now: TimeLike,
    *,
    delays: Mapping[str, TimeLike] | None = None,
    breakdowns: Mapping[str, TimeLike] | None = None,
    closures: Mapping[str, TimeLike | None] | None = None,
    speed_limits: Mapping[str, Limit] | None = None,
    late_works: Mapping[str, TimeLike] | None = None,
    overruns: Mapping[str, TimeLike] | None = None,
    cancelled: Iterable[str] = (),
) -> Railway:
    """The problem at `now`, in which all that the plan did before then is fixed.

    What could not be taken just as it was said comes as an `InputWarning`.

    Args:
        delays: For trains, a primary delay at the next halt or the origin, or else on the line.
        breakdowns: For trains, how long each stands where it is.
        closures: Track that closes now, with the time when it opens again, or None. Track is
            sections as "a,b", or all that lies between two stations as "A..B".
        speed_limits: For track, a speed in km/h, or a speed and the time until which it holds.
        late_works: For works, how much later than planned they start.
        overruns: For works, how much longer than planned they last.
        cancelled: Trains to take out of the timetable.
    """
    news = News(
        delays=delays,
        breakdowns=breakdowns,
        closures=closures or {},
        speed_limits=speed_limits or {},
        late_works=late_works,
        overruns=overruns,
        cancelled=cancelled,
    )
    situation, notes = situation_at(railway, plan, seconds(now), news)
    for note in notes:
        warnings.warn(InputWarning(note), stacklevel=2)
    return situation


def situation_at(railway: Railway, plan: Plan, now: int, news: News) -> tuple[Railway, list[str]]:
    """What `advance` gives, and its notes."""
    check_shape(railway, plan)
    if railway.now is not None and now < railway.now:
        raise InputError(f"the time is already {clock(railway.now)}, not {clock(now)}")
    with collector_paused():
        situation = _Situation(amended(railway, _taken(railway, plan, now)), plan, now, news)
        return situation.railway(), situation.notes


def check_shape(railway: Railway, plan: Plan) -> None:
    """Refuse a plan for other tracks. Its times, stops and trains may be out of date."""
    for run in plan.trains:
        if train := railway.network.trains.get(run.name):
            place = f"train {run.name!r}"
            check_known("block", run.route, railway.network.blocks, place)
            if not (run.calls and run.blocking):
                raise InputError("a run needs calls and blocking times", place=place)
            Whereabouts(railway, train, run, min(use.start for use in run.blocking))


def _taken(railway: Railway, plan: Plan, now: int) -> Measures:
    return begun(railway, plan, now) if plan.measures else Measures()


class _Situation:
    def __init__(self, railway: Railway, plan: Plan, now: int, news: News) -> None:
        self._plan, self._now, self._news = plan, now, news
        self.notes: list[str] = []
        news.check(railway)
        self._where = {
            run.name: Whereabouts(railway, train, run, now)
            for run in plan.trains
            if (train := railway.network.trains.get(run.name))
        }
        for name in news.cancelled:
            if (where := self._where.pop(name, None)) and where.has_left:
                cause = "is under way, so it cannot be cancelled; give it an earlier last stop"
                raise InputError(f"train {name!r} {cause}")
        if news.cancelled:
            railway = without_trains(railway, news.cancelled, self.notes)
        self._railway = railway
        self._trains = {train.name: self._as_planned(train) for train in railway.trains}
        self._lost: dict[str, int] = {}

    def railway(self) -> Railway:
        railway, plan, now, news = self._railway, self._plan, self._now, self._news
        for name, delay in news.delays.items():
            self._hold(name, delay, delayed, broken_down)
        for name, delay in news.breakdowns.items():
            self._hold(name, delay, broken_down)
        track = Possessions(self._where, self._lost, now, self.notes)
        planned = {possession.name: possession for possession in plan.works}
        works = [
            current
            for each in railway.works
            for current in track.current(news.revised(each, plan), planned.get(each.name))
        ]
        new = Restrictions(railway, track, now, self.notes)
        for where, until in news.closures.items():
            new.close(where, until)
        for where, limit in news.speed_limits.items():
            new.limit(where, limit)
        priced = railway.rules.order_change_cost
        return evolve(
            railway,
            now=now,
            trains=self._trains.values(),
            works=[*works, *new.works],
            closed=dict.fromkeys([*railway.closed, *new.closed]),
            announced_orders=orders_of(railway, fitting(railway, plan), now) if priced else (),
        )

    def _as_planned(self, train: Train) -> Train:
        """The train with what it has done, and with what has been announced of the rest."""
        if (where := self._where.get(train.name)) is None:
            return train
        run, now, last = where.run, self._now, len(train.stops) - 1
        if where.call(0) is run.calls[0]:
            platforms = [found.platform or "" for found in where.stops]
            train = evolve(train, announced=Announced(route=run.route, platforms=platforms))
        if (past := where.past()) is None:
            return train
        origin, end = run.calls[0], where.call(last)
        formed = train.name in self._railway.network.turn_before
        if not formed and origin.arrival < now <= origin.departure:
            train = evolve(train, stands_from=max(0, origin.arrival))
        stays = train.name not in self._railway.network.turn_after
        stood = min(now, end.departure) - end.arrival if end and stays else 0
        if stood > train.stops[last].shortest_dwell and self._railway.network.halts(
            train.stops[last]
        ):
            stop = evolve(train.stops[last], min_dwell=stood, max_dwell=None)
            train = evolve(train, stops=[*train.stops[:last], stop])
        return evolve(train, past=past)

    def _hold(self, name: str, delay: int, *ways: _Delay) -> None:
        """Delay a train in the first of these ways that applies, or else the trains it forms."""
        if name not in self._trains:
            raise InputError(f"train {name!r} is both delayed and cancelled")
        train, where = self._trains[name], self._where.get(name)
        for way in ways:
            if held := way(self._railway, train, where, self._now, delay):
                self._trains[name], self._lost[name] = held, self._lost.get(name, 0) + delay
                return
        if turn := self._railway.network.turn_after.get(name):
            for formed in turn.departing:
                self.notes.append(
                    f"{name} has arrived, so its delay holds {formed}, which it forms."
                )
                self._hold(formed, delay, broken_down)
        elif (end := where and where.call(len(train.stops) - 1)) and end.departure >= self._now:
            dwell = max(train.stops[-1].shortest_dwell, self._now + delay - end.arrival)
            stop = evolve(train.stops[-1], min_dwell=dwell, max_dwell=None)
            self._trains[name] = evolve(train, stops=[*train.stops[:-1], stop])
        else:
            self.notes.append(
                f"Ignored the delay of train {name!r}: it has no departure left at "
                f"{clock(self._now)}, and has ended its run."
            )
