"""Finds the steps of a job that a plan runs, and their times."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from cpsched.base.errors import InputError
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.calls import approach_of
from cpsched.translation.railway.jobs import Part, TrainJob
from cpsched.translation.railway.limits import TrainLimits

Pick: TypeAlias = Callable[[TrainRun, int, Leg], bool]
"""Whether a run used this variant of the leg that starts at this position in its blocking times."""


class _Wanted(NamedTuple):
    """A leg of a run, with its position in the blocking times and the start of its step."""

    run: TrainRun
    position: int
    leg: Leg
    time: int


class Encoder:
    """Reads one plan."""

    def __init__(self, railway: Railway, plan: Plan, pick: Pick) -> None:
        self._railway = railway
        self._runs = {run.name: run for run in plan.trains}
        self._possessions = {possession.name: possession for possession in plan.works}
        self._pick = pick

    def path(self, job: TrainJob) -> list[tuple[int, int]]:
        """The job's steps with their starts."""
        steps, last = job.job.steps, len(job.parts) - 1
        if job.drop and job.trains[0].name not in self._runs:
            return [(step, steps[0].earliest) for step in (0, job.drop, last)]
        wanted = [leg for limits in job.limits for leg in self._legs(limits)]
        moving = iter(wanted)
        path: list[tuple[int, int]] = []
        end = wanted[-1].run.calls[-1].arrival
        for step in self._steps(job, wanted):
            part = job.parts[step]
            assert part is not None
            run, stage = self._runs[part.train.name], part.stage
            if stage.leg.sections:
                time = next(moving).time
            elif stage.toward:
                time = run.calls[stage.toward].arrival
                if stage.role == "parking":
                    end = self._works_time(run.name, end, inbound=True)
            else:
                time = self._works_time(run.name, run.calls[0].departure, inbound=False)
            path.append((step, time))
        return [(0, path[0][1]), *path, (last, end)]

    def _steps(self, job: TrainJob, wanted: Sequence[_Wanted]) -> list[int]:
        """A path with one moving stage for each leg, and any that rest between them."""
        steps, last = job.job.steps, len(job.parts) - 1
        before: dict[tuple[int, int], tuple[int, int]] = {}
        stack = [(0, 0)]
        while stack:
            step, done = node = stack.pop()
            if done == len(wanted) and last in steps[step].successors:
                found = []
                while node in before:
                    found.append(node[0])
                    node = before[node]
                return found[::-1]
            for after in steps[step].successors:
                if (part := job.parts[after]) is None:
                    continue
                moves = bool(part.stage.leg.sections)
                if moves and not (done < len(wanted) and self._fits(part, wanted[done])):
                    continue
                if (reached := (after, done + moves)) not in before:
                    before[reached] = node
                    stack.append(reached)
        raise InputError(f"the plan's route is not open to {job.job.name!r}")

    def _fits(self, part: Part, wanted: _Wanted) -> bool:
        own, (run, position, leg, _) = part.stage.leg, wanted
        if own.block != leg.block or part.train.name != run.name:
            return False
        if part.stage.role == "approach":
            leg = approach_of(leg)
        same = own._replace(running=leg.running, clearing=leg.clearing, tag=None) == leg
        return same and self._pick(run, position, own)

    def _legs(self, limits: TrainLimits) -> Iterator[_Wanted]:
        network, run = self._railway.network, self._runs[limits.train.name]
        platforms = [call.platform for call in run.calls]
        legs = network.legs(limits.train, run.route, platforms, network.stands_of(run))
        positions = accumulate((len(leg.sections) for leg in legs), initial=0)
        for leg, position in zip(legs, positions, strict=False):
            at_once = leg.stop == 0 and not limits.stands_first
            time = run.calls[0].departure if at_once else run.blocking[position].entry
            yield _Wanted(run, position, leg, time)

    def _works_time(self, train: str, otherwise: int, *, inbound: bool) -> int:
        """When an inbound train's parking ends, or an outbound train's starts."""
        for works in self._railway.works:
            listed = train in (works.inbound if inbound else works.outbound)
            if listed and (possession := self._possessions.get(works.name)):
                return possession.end if inbound else possession.start
        return otherwise
