"""Runs for one more train, among trains that do not move."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import field, frozen, validators

from cpsched import core
from cpsched.core import FOREVER
from cpsched.domain.railway import Train, TrainRun
from cpsched.studies.capacity.traffic import Traffic, alone, span
from cpsched.studies.paths.gaps import Busy, Gaps, Times, least_times
from cpsched.translation.railway import NoRouteError, Translation


@frozen(kw_only=True)
class PathParameters:
    """All in seconds, but for `most_refused`.

    Attributes:
        first_reach: A path is first sought that loses no more than this against a free line.
        growth: Each further search reaches so many times as far.
        apart: Paths in one long gap count as distinct if they leave this far apart.
        most_refused: The search ends once the checker has refused so many runs.
        delay_reach: Other trains are delayed only for a path that loses no more than this.
        delay_margin: The solver then also sees the trains that run so long before and after it.
    """

    first_reach: int = field(default=600, validator=validators.gt(0))
    growth: int = field(default=3, validator=validators.gt(1))
    apart: int = field(default=900, validator=validators.gt(0))
    most_refused: int = field(default=12, validator=validators.gt(0))
    delay_margin: int = field(default=900, validator=validators.ge(0))
    delay_reach: int = field(default=3600, validator=validators.gt(0))


class _Ways(NamedTuple):
    """The train's steps, of which some may lead nowhere, and the least time from each."""

    steps: list[core.Step]
    to_go: list[int]


class PathSearch:
    """The train is compiled once, alone, with all its routes. It raises `NoRouteError`.

    It keeps off the `barred` blocks, and off those with a cost unless they gain more seconds.
    """

    def __init__(
        self, traffic: Traffic, train: Train, barred: frozenset[str], parameters: PathParameters
    ) -> None:
        self._traffic, self._parameters = traffic, parameters
        railway = alone(traffic.railway, train)
        railway.network.timetable_route(train)  # Stops that no track links are bad input.
        self._translation = Translation(railway)
        self._job = self._translation.jobs[0]
        self._steps = self._job.job.steps
        self._costs = {block.name: block.cost for block in railway.blocks if block.cost}
        choices = dict.fromkeys([barred.union(self._costs), barred])
        self._ways = [at for at in map(self._without, choices) if at.to_go[0] < FOREVER]
        if not self._ways:
            raise NoRouteError(f"every route of train {train.name!r} uses the wrong line")
        self._resources = {section.name: at for at, section in enumerate(railway.sections)}
        claims = {claim for step in self._steps for claim in step.claims}
        self._overlap = max((max(claim.lead, claim.tail) for claim in claims), default=0)
        self._used = {block for run in traffic.plan.trains for block in run.route}
        ends = [span(run)[1] for run in traffic.plan.trains] + [at.end for _, at in traffic.works]
        ends += [step.earliest for step in self._steps]
        self._quiet = max(ends) + self._overlap + railway.rules.buffer
        self.fastest = self._ways[-1].to_go[0]
        """The least time from the departure to the arrival."""

    def earliest(self, after: int, by: int, *, unhindered: bool = False) -> TrainRun | None:
        """The run that arrives first, and of those the one that leaves last."""
        runs = filter(None, (self._earliest(at, after, by, unhindered) for at in self._ways))
        return min(runs, key=lambda run: self._cost(run) + run.calls[-1].arrival, default=None)

    def latest(self, after: int, by: int, *, unhindered: bool = False) -> TrainRun | None:
        """The run that leaves last, and of those the one that arrives first."""
        runs = filter(None, (self._latest(at, after, by, unhindered) for at in self._ways))
        return min(runs, key=lambda run: self._cost(run) - run.calls[0].departure, default=None)

    def clear_of_gap(self, run: TrainRun, *, later: bool) -> int:
        """How far the whole run must slide to leave its gap, up to `apart`."""
        most, buffer = self._parameters.apart, self._traffic.railway.rules.buffer
        first, last = span(run)
        uses = self._traffic.uses(first - most * (not later), last + most * later + buffer)
        room = (
            other.start - buffer - own.end if later else own.start - other.end
            for own in run.blocking
            for other in uses.get(own.section, ())
        )
        return min([most, *(seconds + 1 for seconds in room if seconds >= 0)])

    def _without(self, blocks: frozenset[str]) -> _Ways:
        steps = [
            step._replace(successors=()) if part and part.stage.leg.block in blocks else step
            for step, part in zip(self._steps, self._job.parts, strict=True)
        ]
        return _Ways(steps, least_times(steps))

    def _cost(self, run: TrainRun) -> int:
        return sum(self._costs.get(block, 0) for block in run.route)

    def _earliest(self, ways: _Ways, after: int, by: int, unhindered: bool) -> TrainRun | None:
        by = min(by, max(after, self._quiet) + ways.to_go[0] + self._parameters.first_reach)
        for reach in self._reaches(ways, by - after):
            gaps = self._gaps(ways, after, after + reach, unhindered)
            if gaps.arrivals:
                return self._run(gaps)
        return None

    def _latest(self, ways: _Ways, after: int, by: int, unhindered: bool) -> TrainRun | None:
        for reach in self._reaches(ways, by - after):
            gaps = self._gaps(ways, by - reach, by, unhindered)
            if gaps.arrivals:
                departure = gaps.leading_to(gaps.arrivals)[0][-1][1]
                return self._run(self._gaps(ways, departure, by, unhindered))
        return None

    def _reaches(self, ways: _Ways, most: int) -> Iterator[int]:
        loss = self._parameters.first_reach
        while ways.to_go[0] + loss < most:
            yield ways.to_go[0] + loss
            loss *= self._parameters.growth
        yield most

    def _gaps(self, ways: _Ways, after: int, by: int, unhindered: bool) -> Gaps:
        uses = {} if unhindered else self._traffic.uses(after - self._overlap, by + self._overlap)
        busy = {
            self._resources[section]: Busy.of((use.start, use.end) for use in own)
            for section, own in uses.items()
        }
        return Gaps(ways.steps, ways.to_go, busy, after, by)

    def _run(self, gaps: Gaps) -> TrainRun:
        """Keep to the usual route where that is no slower, and wait at halts, not at signals."""
        arrival = gaps.arrivals[0][0]
        starts = gaps.leading_to([(arrival, arrival)])
        oddness = self._oddness(starts)
        path = [(0, starts[0][-1][1])]
        while successors := self._steps[path[-1][0]].successors:
            onward = {
                at: times for at in successors if (times := gaps.onward(*path[-1], starts[at]))
            }
            step, part = min(onward, key=oddness.__getitem__), self._job.parts[path[-1][0]]
            halts = part is not None and part.stage.leg.halts
            path.append((step, onward[step][-1][1] if halts else onward[step][0][0]))
        return self._translation.decode(core.Schedule.from_paths([path])).trains[0]

    def _oddness(self, starts: Sequence[Times]) -> list[tuple[int, int]]:
        """From each step on, the least cost of blocks, and then the fewest unusual steps."""
        found = [(FOREVER, 0)] * (len(starts) - 1) + [(0, 0)]
        for number in reversed(range(len(starts) - 1)):
            if starts[number]:
                step = self._steps[number]
                cost, odd = min(found[at] for at in step.successors)
                if part := self._job.parts[number]:
                    leg = part.stage.leg
                    cost += self._costs.get(leg.block, 0) * leg.opens
                    odd += step.detour + leg.stands + 2 * (leg.block not in self._used)
                found[number] = cost, odd
        return found
