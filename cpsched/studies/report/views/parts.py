"""Pieces that the views of several kinds are built from."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from attrs import frozen

from cpsched.base.results import Violation
from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import Axis, Details, Fact, Layer, Mark, Row, Section, Table
from cpsched.studies.report.waits import find_holds
from cpsched.translation.compiled import Compiled

MAX_CAUSES = 3


@frozen
class View:
    """What one kind shows of a plan, or of its own timetable if `is_timetable`.

    The cost breakdown needs `least_costs` parts to be shown.
    """

    sections: Sequence[Section] = ()
    facts: Sequence[Fact] = ()
    notes: Sequence[str] = ()
    least_costs: int = 2
    is_timetable: bool = False


class Wait(NamedTuple):
    """A train waited from `time` for `seconds`. `reason` is such as `IC1 at tc3`."""

    time: int
    seconds: int
    reason: str


class Delay(NamedTuple):
    """A train's line in the table of delays. `extra` fills the columns that its kind adds."""

    train: str
    seconds: int
    span: tuple[float, float]
    extra: tuple[str, ...] = ()


def time_axis(kind: Literal["clock", "days", "seconds"], times: Iterable[float]) -> Axis:
    """An axis over these times, with a little room on both sides."""
    values = list(times) or [0]
    low, high = min(values), max(values)
    margin = max((high - low) * 0.015, 1)
    return Axis(kind, low - margin, high + margin, "Seconds" if kind == "seconds" else "")


def row_box(
    row: int,
    start: float,
    end: float,
    trains: tuple[str, ...],
    title: str,
    details: Details = (),
    label: str = "",
) -> Mark:
    """A box in one row of a chart."""
    xs = (start, end) if start <= end else (end, start)
    return Mark(xs, (row + 0.12, row + 0.88), trains, title, details, label)


def row_spans(rows: Mapping[str, int]) -> dict[str, tuple[float, float]]:
    """Where `conflict_layer` marks each row."""
    return {name: (row + 0.02, row + 0.98) for name, row in rows.items()}


def conflict_layer(
    violations: Iterable[Violation], places: Mapping[str, tuple[float, float]]
) -> Layer:
    """A red box for each violation that has a time and one of these places."""
    marks = [
        Mark(
            (found.time, found.time + max(found.duration or 0, 0)),
            places[found.resource],
            found.trains,
            f"Violation: {found.rule.replace('_', ' ')}",
            (("Place", found.resource), ("What", found.message)),
        )
        for found in violations
        if found.time is not None and found.resource is not None and found.resource in places
    ]
    return Layer("Conflict", styles.CONFLICT, marks)


def waits_by_train(compiled: Compiled[Any], solution: object) -> dict[str, list[Wait]]:
    """What held each train of a valid solution, by the name of its job."""
    jobs = compiled.problem.jobs
    waits = defaultdict(list)
    for hold in find_holds(compiled.problem, compiled.encode(solution)):
        reason = hold.cause if hold.is_link else f"{jobs[hold.by].name} at {hold.cause}"
        waits[jobs[hold.job].name].append(Wait(hold.time, hold.seconds, reason))
    return dict(waits)


def held_by(waits: Iterable[Wait]) -> str:
    """The main reasons for a train's waits, one a line."""
    lost: Counter[str] = Counter()
    for wait in waits:
        lost[wait.reason] += wait.seconds
    lines = [f"{reason} ({formats.duration(s)})" for reason, s in lost.most_common(MAX_CAUSES)]
    if rest := lost.most_common()[MAX_CAUSES:]:
        lines.append(f"{len(rest)} more ({formats.duration(sum(s for _, s in rest))})")
    return "\n".join(lines)


def delay_table(
    delays: Iterable[Delay],
    waits: Mapping[str, list[Wait]] | None,
    caption: str,
    extra: tuple[str, ...] = (),
) -> Table:
    """Trains by falling delay. `waits` is `None` for a plan that breaks rules."""
    rows = []
    for train, seconds, span, more in sorted(delays, key=lambda delay: -delay.seconds):
        causes = () if waits is None else (held_by(waits.get(train, ())) or "–",)
        amount = formats.duration(abs(seconds)) + " early" * (seconds < 0)
        rows.append(Row((train, amount, *more, *causes), (train,), seconds, span))
    return Table(
        name="delays",
        title="Delay by train",
        caption=f"{caption} Click a row to follow the train.",
        columns=("Train", "Delay", *extra, *(() if waits is None else ("Held by",))),
        rows=rows,
        numeric=tuple(range(1, 2 + len(extra))),
        bar=1,
        unit="Seconds",
    )


def delay_facts(delays: Sequence[Delay]) -> list[Fact]:
    """How many trains are late, and the latest."""
    late = [delay.seconds for delay in delays if delay.seconds > 0]
    facts = [Fact("Delayed trains", f"{len(late):,} of {len(delays):,}")]
    return [*facts, Fact("Largest delay", formats.duration(max(late)))] if late else facts
