"""The core scheduling problem, to which every line problem compiles.

Times are whole seconds. Jobs, steps and resources refer to each other by position.
"""

from typing import Literal, NamedTuple

from attrs import field, frozen

FOREVER = 1 << 40
"""Stands for no upper limit on a time, a duration or a lag."""


class Claim(NamedTuple):
    """A step's hold on a resource, from `lead` before its start to `tail` after its end.

    With `until_end` off, the tail counts from the step's start. Neither offset is negative, so a
    claim always covers its step's start. Either may be `FOREVER`.

    Claims of one job never conflict, nor do claims with the same positive `share` class. Of two
    claims that conflict, one ends before the other begins. They may touch, as long as the events
    of that second can be put in an order where each resource is freed before it is taken. That
    forbids trains to swap places at one instant.
    """

    resource: int
    lead: int = 0
    tail: int = 0
    until_end: bool = True
    share: int = 0


class Step(NamedTuple):
    """One stage of a job. It starts in `earliest..latest` and ends when its successor starts.

    `successors` are later steps of the same job. Equal duration bounds forbid waiting. A `detour`
    is off the job's usual route, and is avoided where that costs nothing.
    """

    successors: tuple[int, ...] = ()
    min_duration: int = 0
    max_duration: int = FOREVER
    earliest: int = 0
    latest: int = FOREVER
    claims: tuple[Claim, ...] = ()
    name: str = ""
    detour: bool = False


@frozen
class Job:
    """A train or works: it runs one path from its first step to its last.

    The last step never ends. An optional job has a path without claims, with a fixed cost on it.
    """

    name: str
    steps: tuple[Step, ...]


@frozen
class Resource:
    """Something that jobs compete for.

    With `headways`, the jobs of one sharing class follow each other: their steps start at least
    `headways[0]` apart, and end in the same order, at least `headways[1]` apart. Their claims on
    it last until the end of their steps.
    """

    name: str
    headways: tuple[int, int] | None = None


class Event(NamedTuple):
    """The start of a step, or its end."""

    job: int
    step: int
    at_end: bool = False


@frozen
class Link:
    """Where both steps run, `second` happens `min_lag..max_lag` after `first`.

    Both events may belong to one job. Lags may be negative, down to `-FOREVER` for no limit.
    """

    first: Event
    second: Event
    min_lag: int = 0
    max_lag: int = FOREVER
    name: str = ""


@frozen
class Tie:
    """If `step` of `job` runs, so does one of `options`: `(job, step)` pairs of other jobs."""

    job: int
    step: int
    options: tuple[tuple[int, int], ...]
    name: str = ""


@frozen
class Cost:
    """The price of a step's start, if it runs. No weight is negative.

    Each second after `time` costs `late`, each second before it costs `early`, and a start at or
    after `time` costs `fixed` once.
    """

    job: int
    step: int
    time: int = 0
    late: int = 0
    early: int = 0
    fixed: int = 0

    def at(self, start: int) -> int:
        """The cost of starting at this time."""
        if start < self.time:
            return self.early * (self.time - start)
        return self.late * (start - self.time) + self.fixed


def _steps(steps: int | tuple[int, ...]) -> tuple[int, ...]:
    return (steps,) if isinstance(steps, int) else steps


@frozen
class TravelTime:
    """A price on each second from the start of a `first` step to the start of a `last` one.

    Every path of the job has exactly one of each, in that order.
    """

    job: int
    first: tuple[int, ...] = field(converter=_steps)
    last: tuple[int, ...] = field(converter=_steps)
    weight: int = 1


@frozen
class Problem:
    """Jobs that compete for resources.

    The objective is the sum of all costs and travel times, or the largest single one.
    """

    jobs: tuple[Job, ...]
    resources: tuple[Resource, ...]
    links: tuple[Link, ...] = ()
    ties: tuple[Tie, ...] = ()
    costs: tuple[Cost, ...] = ()
    travel_times: tuple[TravelTime, ...] = ()
    objective: Literal["sum", "max"] = "sum"
    clock: bool = True
    """Whether messages give times as a time of day, rather than in seconds."""
