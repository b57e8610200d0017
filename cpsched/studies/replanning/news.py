"""What a dispatcher reports, and the changes to track and timetable that follow from it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

from attrs import evolve, field, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.base.times import TimeLike, clock, seconds
from cpsched.domain.railway import Plan, Railway, Rules, SpeedLimit, Stop, Train, Turn, Works
from cpsched.domain.railway.fields import names
from cpsched.studies.replanning.possessions import Possessions

Limit: TypeAlias = float | tuple[float, TimeLike | None]
"""A speed in km/h, or a speed and the time until which it holds."""

_OPEN_ENDED = 2 * 86400
"""What has no stated end lasts this long."""


def _durations(given: Mapping[str, TimeLike] | None) -> dict[str, int]:
    found = {name: seconds(time) for name, time in (given or {}).items()}
    for name in (name for name, time in found.items() if time < 0):
        raise InputError(f"the delay of {name!r} is negative")
    return found


@frozen(kw_only=True)
class News:
    """The keyword arguments of `advance`."""

    delays: dict[str, int] = field(default=None, converter=_durations)
    breakdowns: dict[str, int] = field(default=None, converter=_durations)
    closures: Mapping[str, TimeLike | None] = field(factory=dict)
    speed_limits: Mapping[str, Limit] = field(factory=dict)
    late_works: dict[str, int] = field(default=None, converter=_durations)
    overruns: dict[str, int] = field(default=None, converter=_durations)
    cancelled: tuple[str, ...] = field(default=(), converter=names)

    def check(self, railway: Railway) -> None:
        """Refuse news of a train or of works that the railway does not have."""
        for key in ("delays", "breakdowns", "cancelled"):
            check_known("train", getattr(self, key), railway.network.trains, key)
        for key in ("late_works", "overruns"):
            check_known("works", getattr(self, key), [at.name for at in railway.works], key)

    def revised(self, works: Works, plan: Plan) -> Works:
        """The works with their later start and their longer duration, counted from the plan's."""
        planned = next((at for at in plan.works if at.name == works.name), None)
        if late := self.late_works.get(works.name):
            start = (planned.start if planned else works.start) + late
            latest = None if works.latest_start is None else max(works.latest_start, start)
            works = evolve(works, start=start, latest_start=latest)
        if more := self.overruns.get(works.name):
            length = max(works.duration, planned.end - planned.start if planned else 0) + more
            longest = None if works.max_duration is None else max(works.max_duration, length)
            works = evolve(works, duration=length, max_duration=longest)
        return works


class Restrictions:
    """Turns closures and speed limits from `now` into `closed` sections and `works`."""

    def __init__(self, railway: Railway, track: Possessions, now: int, notes: list[str]) -> None:
        self._railway, self._track, self._now, self._notes = railway, track, now, notes
        self.closed: list[str] = []
        self.works: list[Works] = []

    def close(self, where: str, until: TimeLike | None) -> None:
        """A train that already holds some of the track runs out of it first."""
        end = self._end(where, until)
        for sections, start, train in self._track.closing_times(self._sections(where)):
            if train:
                self._notes.append(
                    f"{train} already holds track that is to close ({where}), and runs on. "
                    f"Its way is closed from {clock(start)}."
                )
            if until is None and not train:
                self.closed += sections
            elif start < end:
                self.works.append(
                    Works(self._name(f"closure {where}"), sections, start, end - start)
                )

    def limit(self, where: str, limit: Limit) -> None:
        """The limit starts once the trains that are in its blocks have left them."""
        speed, until = limit if isinstance(limit, tuple) else (limit, None)
        sections, end = self._sections(where), self._end(where, until)
        start, train = self._track.limit_start(sections)
        if train:
            self._notes.append(
                f"The speed limit ({where}) holds from {clock(start)}: {train} is already there."
            )
        if start < end:
            name, limits = self._name(f"speed limit {where}"), [SpeedLimit(sections, speed)]
            self.works.append(Works(name, (), start, end - start, speed_limits=limits))

    def _end(self, where: str, until: TimeLike | None) -> int:
        end = self._now + _OPEN_ENDED if until is None else seconds(until)
        if end <= self._now:
            raise InputError(
                f"it ends at {clock(end)}, and it is now {clock(self._now)}", None, where
            )
        return end

    def _name(self, name: str) -> str:
        taken = {works.name for works in (*self._railway.works, *self.works)}
        numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
        return next(at for at in (name, *numbered) if at not in taken)

    def _sections(self, where: str) -> list[str]:
        """Sections as `a,b`, or all the track between two stations as `A..B`."""
        network = self._railway.network
        if where in network.sections:
            return [where]
        if ".." not in where:
            found = [name.strip() for name in where.split(",")]
            check_known("section", found, network.sections, where)
            return found
        ends = [name.strip() for name in where.split("..", 1)]
        platforms = {s for at in ends for own in network.place(at).platforms.values() for s in own}
        bare = evolve(_without(self._railway, network.trains), works=(), closed=(), rules=Rules())
        found = [
            section
            for way in (ends, ends[::-1])
            for leg in bare.network.ways(Train("", [Stop(at, passes=True) for at in way])).nodes
            for section in leg.sections
            if section not in platforms
        ]
        if not found:
            raise InputError("no track leads from one to the other", place=where)
        return list(dict.fromkeys(found))


def without_trains(railway: Railway, cancelled: Collection[str], notes: list[str]) -> Railway:
    """The railway less these trains. Stock that stays at a station forms its next train there."""
    network, turns = railway.network, []
    for name in cancelled:
        if any(name in works.trains for works in railway.works):
            raise InputError(f"train {name!r} serves the works, so it cannot be cancelled")
    for chain in network.chains:
        running = [(at, train) for at, train in enumerate(chain) if train.name not in cancelled]
        before: tuple[int, Train] | None = None
        for at, train in running:
            if at != (before[0] + 1 if before else 0):
                left = before[1].stops[-1] if before else chain[0].stops[0]
                if network.place(left) is not network.place(train.stops[0]):
                    notes.append(f"{train.name} has lost its rolling stock, and needs a spare set.")
                elif before:
                    least = network.turn_after[before[1].name].min_time
                    turns.append(Turn(before[1].name, train.name, least))
                    notes.append(f"{before[1].name} now forms {train.name}.")
            before = at, train
    return _without(railway, cancelled, turns)


def _without(railway: Railway, gone: Collection[str], new_turns: Sequence[Turn] = ()) -> Railway:
    def kept(trains: Iterable[str]) -> list[str]:
        return [name for name in trains if name not in gone]

    turns = [
        evolve(turn, arriving=kept(turn.arriving), departing=kept(turn.departing))
        for turn in railway.turns
    ]
    return evolve(
        railway,
        trains=[train for train in railway.trains if train.name not in gone],
        turns=[*(turn for turn in turns if turn.arriving and turn.departing), *new_turns],
        connections=[at for at in railway.connections if kept([at.arriving, at.departing])[1:]],
        orders=[at for at in railway.orders if kept([at.first, at.second])[1:]],
        announced_orders=(),
        works=[
            evolve(works, inbound=kept(works.inbound), outbound=kept(works.outbound))
            for works in railway.works
        ],
    )
