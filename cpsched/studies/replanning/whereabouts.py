"""How far a plan has brought a train at one moment, even if its stops have changed since."""

from collections.abc import Iterator
from typing import NamedTuple

from cpsched.base.errors import InputError
from cpsched.base.times import clock
from cpsched.domain.railway import Call, Past, Railway, Stop, Train, TrainRun


class Found(NamedTuple):
    """Where a run meets a stop: at the end of a blocking time, and in a call if it had one."""

    position: int
    platform: str | None
    call: Call | None


class Whereabouts:
    """`stops` has those of the train's first stops that lie on the run.

    Of the run's blocking times, the first `entered` have been entered before `now`, and the first
    `reserved` belong to blocks that are reserved. `blocks` has the block of each.
    """

    def __init__(self, railway: Railway, train: Train, run: TrainRun, now: int) -> None:
        self._network, self._train, self.run, self._now = railway.network, train, run, now
        self.blocks = list(self._blocks())
        self.stops = list(self._stops())
        uses = run.blocking
        self.has_left = run.calls[0].departure < now
        self.entered = sum(use.entry < now for use in uses) * self.has_left
        taken = [block for block, use in zip(self.blocks, uses, strict=True) if use.start < now]
        self.reserved = sum(block <= taken[-1] for block in self.blocks) if taken else 0
        if len(self.stops) == len(train.stops):
            self.reserved = min(self.reserved, self.stops[-1].position + 1)
        if not self.stops or self.stops[0].call is not run.calls[0]:
            self._refuse_if(self.has_left, f"it has already left {run.calls[0].at}")
            self.reserved = 0
        self._refuse_if(self.entered > self.reserved, f"it has passed {train.stops[-1].at}")

    def call(self, stop: int) -> Call | None:
        """The plan's call at one of the train's stops."""
        return self.stops[stop].call if stop < len(self.stops) else None

    def has_departed(self, stop: int) -> bool:
        """Whether the train is beyond one of its stops, other than the last."""
        if not stop:
            return self.has_left
        return stop < len(self.stops) and self.stops[stop].position + 1 < self.entered

    def has_reached(self, stop: int) -> bool:
        """Whether the train is at one of its stops, or beyond it."""
        call = self.call(stop)
        return self.has_departed(stop) or (call is not None and call.arrival < self._now)

    def past(self) -> Past | None:
        """What has happened. A block belongs to the past as soon as it is reserved."""
        if not self.reserved:
            return None
        uses, now = self.run.blocking[: self.entered], self._now
        reached = [at.call for at in self.stops if at.position < self.entered]
        return Past(
            blocks=self.run.route[: self.blocks[self.reserved - 1] + 1],
            platforms=[at.platform or "" for at in self.stops if at.position < self.reserved],
            entries=[use.entry for use in uses],
            arrivals=[at.arrival for at in reached if at and at.arrival < now] * all(reached),
            stands=[self.blocks[at] for at, use in enumerate(uses) if use.stands],
            breakdowns=self._train.past.breakdowns if self._train.past else (),
        )

    def _refuse_if(self, holds: bool, cause: str) -> None:
        if holds:
            place = f"train {self._train.name!r}"
            raise InputError(
                f"its stops cannot change so: {cause} at {clock(self._now)}", None, place
            )

    def _blocks(self) -> Iterator[int]:
        route, number, done = self.run.route, 0, 0
        for use in self.run.blocking:
            while number < len(route) and use.section not in self._sections(number)[done:]:
                number, done = number + 1, 0
            if number == len(route):
                cause = "its blocking times do not match its route"
                raise InputError(cause, place=f"train {self.run.name!r}")
            done = self._sections(number).index(use.section, done) + 1
            yield number

    def _sections(self, number: int) -> tuple[str, ...]:
        return self._network.blocks[self.run.route[number]].sections

    def _stops(self) -> Iterator[Found]:
        calls, start = list(self.run.calls), 0
        for at, stop in enumerate(self._train.stops):
            names = (stop.at, self._network.place(stop).name)
            call = next((call for call in calls if call.at in names), None)
            if not at and call is calls[0]:
                found: Found | None = Found(0, call.platform, call)
            else:
                found = self._find(stop, call, start)
            if found is None:
                return
            yield found
            start = found.position + bool(at)
            calls = calls[calls.index(call) + 1 :] if call else calls

    def _find(self, stop: Stop, call: Call | None, start: int) -> Found | None:
        place, uses = self._network.place(stop), self.run.blocking
        for at in range(start, len(uses)):
            following = uses[at + 1] if at + 1 < len(uses) else None
            if call and following and following.entry < call.arrival:
                continue
            closes = following is None or self.blocks[at + 1] != self.blocks[at]
            block = self._network.blocks[self.run.route[self.blocks[at]]]
            if place.kind == "signal" and closes and block.exit == place.name:
                return Found(at, None, call)
            for name, sections in place.platforms.items():
                ends = closes or following is None or following.section not in sections
                if ends and uses[at].section in sections and (not call or call.platform == name):
                    return Found(at, name, call)
        return None
