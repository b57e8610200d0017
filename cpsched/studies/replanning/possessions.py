"""The works as they stand at one moment: begun, overrunning, starting late, or new."""

from collections.abc import Collection, Iterator, Mapping
from itertools import takewhile

from attrs import evolve

from cpsched.base.times import clock
from cpsched.domain.railway import Blocking, Possession, Works
from cpsched.studies.replanning.whereabouts import Whereabouts


class Possessions:
    """`lost` has the seconds by which the news delays each train. `notes` gathers what moved."""

    def __init__(
        self, trains: Mapping[str, Whereabouts], lost: Mapping[str, int], now: int, notes: list[str]
    ) -> None:
        self._trains, self._lost, self._now, self._notes = trains, lost, now, notes

    def current(self, works: Works, planned: Possession | None) -> list[Works]:
        """Works keep a start that has passed, and an end unless they now need longer."""
        now = self._now
        if planned is None or max(planned.start, works.start) >= now:
            return [self._coming(works, planned)]
        start = max(planned.start, works.start)
        end = max(start + works.duration, min(planned.end, now))
        if planned.end < now and end == planned.end:
            return [held_to(works, evolve(planned, start=start))]
        if planned.end < min(now, end) and self._has_reopened(works, planned):
            rest = evolve(works, name=f"{works.name} (overrun)", inbound=(), outbound=())
            again, _ = max([(now, ""), *self._clearings(rest, None)])
            self._notes.append(
                f"Works {works.name} overrun, but the plan has used the track since "
                f"{clock(planned.end)}. They go on from {clock(again)}."
            )
            again_until = Possession(rest.name, again, max(end, again + 1))
            return [held_to(works, planned), held_to(rest, again_until)]
        if end < now:
            return [held_to(works, Possession(works.name, start, end))]
        longest = None if works.longest is None else max(works.longest, end - start)
        return [
            evolve(
                works, start=start, latest_start=start, duration=end - start, max_duration=longest
            )
        ]

    def closing_times(self, sections: Collection[str]) -> Iterator[tuple[list[str], int, str]]:
        """Groups of the sections, each with when it can close and the train that runs out first."""
        last = dict.fromkeys(sections, (self._now, ""))
        for name in self._trains:
            uses = self._committed(name, sections, None)
            for use in uses:
                last[use.section] = max(last[use.section], (self._exit(name, uses), name))
        for clearing in dict.fromkeys(last.values()):
            yield [section for section in last if last[section] == clearing], *clearing

    def limit_start(self, sections: Collection[str]) -> tuple[int, str]:
        """When a new speed limit can start, and the train that is already in one of its blocks."""
        return max([(self._now, ""), *self._within_limits(sections)])

    def _coming(self, works: Works, planned: Possession | None) -> Works:
        """Works start late where their time has passed, or a train cannot be clear or there."""
        time, train = max([(self._now, ""), *self._clearings(works, planned)])
        why = f"{train} must leave the track first" if train else "their start has passed"
        start, latest = max(works.start, self._now), max(works.last_start, time)
        slip, late = max(self._late_for(works), default=(0, ""))
        if planned and slip and planned.start + slip > latest:
            latest, why = planned.start + slip, f"{late} is late"
        if latest == works.last_start:
            return evolve(works, start=start)
        self._notes.append(
            f"Works {works.name} may start late, by {clock(latest)} instead of "
            f"{clock(works.last_start)}: {why}."
        )
        return evolve(works, start=start, latest_start=latest, max_duration=works.longest)

    def _late_for(self, works: Works) -> Iterator[tuple[int, str]]:
        """The new delays of the inbound trains, and of the trains under way ahead of them."""
        way = {
            use.section
            for name in works.inbound
            if name in self._trains
            for use in self._trains[name].run.blocking
        }
        for name, seconds in self._lost.items():
            where = self._trains.get(name)
            ahead = where.run.blocking[max(0, where.entered - 1) : where.reserved] if where else ()
            if name in works.inbound or any(use.section in way for use in ahead):
                yield seconds, name

    def _clearings(self, works: Works, planned: Possession | None) -> Iterator[tuple[int, str]]:
        for name in self._trains.keys() - works.trains:
            if uses := self._committed(name, works.sections, planned):
                yield self._exit(name, uses), name
        if planned is None:
            limited = {name for limit in works.speed_limits for name in limit.sections}
            yield from self._within_limits(limited)

    def _committed(
        self, name: str, sections: Collection[str], planned: Possession | None
    ) -> list[Blocking]:
        """A train that holds one of the sections must go on over the others on its way."""
        where = self._trains[name]
        uses = [(at, use) for at, use in enumerate(where.run.blocking) if use.section in sections]
        held = [use for at, use in uses if at < where.reserved and use.end > self._now]
        known = {use.section for use in held}
        ahead = (use for at, use in uses if at >= where.reserved)
        onward = takewhile(lambda use: use.section not in known, ahead) if held else ()
        return [use for use in (*held, *onward) if planned is None or use.start < planned.start]

    def _exit(self, name: str, uses: Collection[Blocking]) -> int:
        return max(use.end for use in uses) + self._lost.get(name, 0)

    def _within_limits(self, sections: Collection[str]) -> Iterator[tuple[int, str]]:
        for name, where in self._trains.items() if sections else ():
            block = where.blocks[where.entered - 1] if where.entered else -1
            own = zip(where.run.blocking, where.blocks, strict=True)
            uses = [use for use, at in own if at <= block and use.section in sections]
            if uses := [use for use in uses if use.end > self._now]:
                yield self._exit(name, uses), name

    def _has_reopened(self, works: Works, planned: Possession) -> bool:
        """Whether trains have run as if the works were over."""
        limited = {name for limit in works.speed_limits for name in limit.sections}
        return any(
            (name in works.outbound and where.has_left)
            or any(
                use.start >= planned.end
                and (
                    use.section in works.sections or (use.section in limited and at < where.entered)
                )
                for at, use in enumerate(where.run.blocking[: where.reserved])
            )
            for name, where in self._trains.items()
        )


def held_to(works: Works, possession: Possession) -> Works:
    """The works, with no other choice than these times."""
    length = possession.end - possession.start
    return evolve(
        works, start=possession.start, latest_start=None, duration=length, max_duration=None
    )
