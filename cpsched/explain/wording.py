"""Puts a cause into words, from the names of its jobs, steps, resources and links."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from cpsched import core
from cpsched.explain.conditions import Condition, Sort, relaxed
from cpsched.explain.earliest import earliest_starts, earliest_use
from cpsched.explain.reduction import Cause
from cpsched.times import clock

MAX_JOBS = 12
"""A cause with more jobs than this is only named, without its conditions."""
MAX_NAMES = 4
MAX_PLACES = 6


def describe(problem: core.Problem, cause: Cause) -> tuple[str, ...]:
    """A heading, a line for each condition, and how far the search for the cause got."""
    names = [problem.jobs[job].name for job in cause.jobs]
    if len(names) > MAX_JOBS:
        if len(names) == len(problem.jobs) and not cause.minimal:
            return ("The limits were reached before the cause could be narrowed down.",)
        heading = f"{len(names)} trains or works cannot all run: {_listed(names, 3 * MAX_JOBS)}."
        return heading, _closing(cause)
    verb = {1: "cannot run, even alone", 2: "cannot both run"}.get(len(names), "cannot all run")
    words = _Words(problem, cause)
    lines = [line for job in cause.jobs for line in (*words.windows(job), *words.durations(job))]
    lines += [condition.name for condition in words.kept(Sort.LINK)]
    lines += words.places()
    if not lines:
        return (f"{_listed(names, MAX_JOBS)} {verb}.",)
    heading = f"{_listed(names, MAX_JOBS)} {verb}. It is proven that these cannot all hold:"
    return heading, *(f"- {line}" for line in lines), _closing(cause)


def _closing(cause: Cause) -> str:
    if cause.minimal:
        return "Without any one of these, the rest can hold. The problem may have other causes too."
    return "The limits were reached before each of these was shown to be needed."


def _listed(names: Iterable[str], most: int = MAX_NAMES, word: str = "and") -> str:
    items = list(dict.fromkeys(names))
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


class _Words:
    """Words the conditions of one cause."""

    def __init__(self, problem: core.Problem, cause: Cause) -> None:
        self.problem = problem
        self.cause = cause
        starts = earliest_starts(relaxed(problem, cause.jobs))
        self.starts = dict(zip(cause.jobs, starts, strict=True))

    def kept(self, sort: Sort, job: int | None = None) -> list[Condition]:
        return [c for c in self.cause.conditions if c.sort is sort and job in (None, c.index)]

    def time(self, seconds: int) -> str:
        return clock(seconds) if getattr(self.problem, "clock", True) else str(seconds)

    def windows(self, job: int) -> Iterator[str]:
        """One line for the steps that share their bounds, in running order."""
        name, steps = self.problem.jobs[job].name, self.problem.jobs[job].steps
        opens = {(c.name, c.time) for c in self.kept(Sort.EARLIEST, job)}
        closes = {(c.name, c.time) for c in self.kept(Sort.LATEST, job)}
        groups: dict[tuple[int | None, int | None], list[int]] = defaultdict(list)
        for index, step in enumerate(steps):
            low = step.earliest if (step.name, step.earliest) in opens else None
            high = step.latest if (step.name, step.latest) in closes else None
            if (low, high) != (None, None):
                groups[low, high].append(index)
        for (low, high), members in groups.items():
            events = _listed((steps[index].name or f"step {index}" for index in members), word="or")
            line = f"{name}: {events} is {self._window(low, high)}"
            soonest = min(self.starts[job][index] for index in members)
            if high is not None and high < soonest < core.FOREVER // 2 and soonest != low:
                line += f", but cannot be before {self.time(soonest)}"
            yield line

    def _window(self, low: int | None, high: int | None) -> str:
        if high is None:
            return f"no earlier than {self.time(low or 0)}"
        if low is None:
            return f"no later than {self.time(high)}"
        if low > high:
            return f"no earlier than {self.time(low)} and no later than {self.time(high)}"
        if low == high:
            return f"fixed at {self.time(low)}"
        return f"between {self.time(low)} and {self.time(high)}"

    def durations(self, job: int) -> Iterator[str]:
        if not self.kept(Sort.DURATIONS, job):
            return
        name, steps = self.problem.jobs[job].name, self.problem.jobs[job].steps
        limited = [s for s in steps if s.successors and s.max_duration < core.FOREVER]
        limits = {(step.name, step.max_duration) for step in limited if step.max_duration}
        if len(limits) == 1 and (limit := limits.pop())[0]:
            yield f"{name} has at most {limit[1]} s after its {limit[0]}"
        else:
            yield f"{name} may not wait, or take longer on its way, beyond its limits"

    def places(self) -> Iterator[str]:
        """Each resource, with the times at which the jobs would use it if they did not give way."""
        found = []
        for condition in self.kept(Sort.RESOURCE):
            uses = sorted(
                (*use, self.problem.jobs[job].name)
                for job, starts in self.starts.items()
                if (use := earliest_use(self.problem.jobs[job], starts, condition.index))
            )
            found.append((uses, self.problem.resources[condition.index]))
        found.sort(key=lambda place: place[0])
        for uses, resource in found[:MAX_PLACES]:
            rule = "keeps them apart" if resource.headways else "takes one at a time"
            spans = "; ".join(f"{name} {self._span(begin, end)}" for begin, end, name in uses)
            yield f"{resource.name} {rule} (at the earliest: {spans})"
        if rest := found[MAX_PLACES:]:
            yield f"likewise {_listed((resource.name for _, resource in rest), 2 * MAX_PLACES)}"

    def _span(self, begin: int, end: int) -> str:
        since = "from the start" if begin < -core.FOREVER // 2 else f"from {self.time(begin)}"
        return f"{since} {'on' if end > core.FOREVER // 2 else f'to {self.time(end)}'}"
