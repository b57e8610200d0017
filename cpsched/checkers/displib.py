"""Checks a DISPLIB solution by replaying its events in their listed order."""

import math
from collections import defaultdict

from cpsched.base.results import Verdict, Violation
from cpsched.domain.displib import DisplibProblem, DisplibSolution, Event, Operation


def check(problem: DisplibProblem, solution: DisplibSolution) -> Verdict:
    """Every broken rule, and the objective that the events give."""
    replay = _Replay(problem)
    for position, event in enumerate(solution.events):
        replay.play(position, event)
    replay.finish()

    delay = penalties = 0
    for cost in problem.objective:
        start = replay.starts.get((cost.train, cost.operation))
        if start is not None and start >= cost.threshold:
            delay += cost.coeff * (start - cost.threshold)
            penalties += cost.increment
    objective = delay + penalties
    if solution.objective_value not in (None, objective):
        message = f"the solution states {solution.objective_value}, but its events cost {objective}"
        replay.violations.append(Violation("objective", message))
    return Verdict(
        objective=objective,
        violations=tuple(replay.violations),
        costs={"delay": delay, "penalties": penalties},
    )


class _Replay:
    """Where each train is and who holds each resource, after the events played so far."""

    def __init__(self, problem: DisplibProblem) -> None:
        self.trains = problem.trains
        self.violations: list[Violation] = []
        self.starts: dict[tuple[int, int], int] = {}
        self.clock = 0
        self.latest: dict[int, Event] = {}
        self.holders: defaultdict[str, dict[int, None]] = defaultdict(dict)
        self.released_at: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def play(self, position: int, event: Event) -> None:
        time, train, index = event
        if time < self.clock:
            self._report("event_order", event, f"but event {position - 1} is at {self.clock}")
        self.clock = time
        if not (0 <= train < len(self.trains) and 0 <= index < len(self.trains[train])):
            self._report("unknown_operation", event, "but the problem has no such operation")
            return
        operation = self.trains[train][index]
        self._check_window(event, operation)
        if previous := self.latest.get(train):
            self._leave(previous, event)
        elif index != 0:
            self._report("entry", event, "but must enter by operation 0")
        self._take(event, operation)
        self.latest[train] = event
        self.starts[train, index] = time

    def finish(self) -> None:
        for train, operations in enumerate(self.trains):
            last = self.latest.get(train)
            if last is None:
                message = f"train {train} has no events"
                self.violations.append(Violation("missing_train", message, trains=(str(train),)))
            elif last.operation != len(operations) - 1:
                self._report("exit", last, f"and never reaches its exit, {len(operations) - 1}")

    def _check_window(self, event: Event, operation: Operation) -> None:
        if event.time < operation.start_lb:
            self._report("start_lb", event, f"before its earliest start, {operation.start_lb}")
        if event.time > (math.inf if operation.start_ub is None else operation.start_ub):
            self._report("start_ub", event, f"after its latest start, {operation.start_ub}")

    def _leave(self, previous: Event, event: Event) -> None:
        operation = self.trains[event.train][previous.operation]
        if event.operation not in operation.successors:
            self._report("successor", event, f"which does not follow {previous.operation}")
        if (spent := event.time - previous.time) < operation.min_duration:
            self._report(
                "min_duration",
                event,
                f"after {spent} s in operation {previous.operation}, "
                f"which takes {operation.min_duration} s",
            )
        for resource, release_time in operation.resources:
            self.holders[resource].pop(event.train, None)
            released_at = self.released_at[resource]
            released_at[event.train] = max(
                released_at.get(event.train, 0), event.time + release_time
            )

    def _take(self, event: Event, operation: Operation) -> None:
        """Take the resources. A clash names one other train, so the findings stay linear."""
        for resource in dict.fromkeys(use.resource for use in operation.resources):
            holders = self.holders[resource]
            if holders:
                other = next(reversed(holders))
                cause = f"while train {other} still holds {resource}"
                self._report("resource_conflict", event, cause, resource, other)
            else:
                self._check_release(event, resource)
            holders[event.train] = None

    def _check_release(self, event: Event, resource: str) -> None:
        released_at = self.released_at[resource]
        for other, free in list(released_at.items()):
            if free <= event.time:
                del released_at[other]
            elif other != event.train:
                cause = f"but train {other} releases {resource} only at {free}"
                self._report("release_time", event, cause, resource, other, free - event.time)
                return

    def _report(
        self,
        rule: str,
        event: Event,
        cause: str,
        resource: str | None = None,
        other: int | None = None,
        duration: int | None = None,
    ) -> None:
        time, train, operation = event
        self.violations.append(
            Violation(
                rule,
                f"train {train} starts operation {operation} at {time}, {cause}",
                trains=(str(train),) if other is None else (str(train), str(other)),
                resource=resource,
                time=time,
                duration=duration,
            )
        )
