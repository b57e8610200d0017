"""The least running times of a railway's trains, beside its timetable's."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cpsched.checkers.railway.timetable import RunTime
from cpsched.cli.summary import MAX_LISTED
from cpsched.cli.terminal import number, print_table, say


def run_times_json(runs: Sequence[RunTime]) -> list[dict[str, Any]]:
    """The `running_times` of `check --json`, in seconds."""
    return [
        {
            "train": run.train,
            "from": run.origin,
            "to": run.destination,
            "least": run.least,
            "timetable": run.booked,
            "missing": run.missing,
        }
        for run in runs
    ]


def print_run_times(runs: Sequence[RunTime], *, every: bool) -> None:
    """A row for each run. If they are many, a row for each pair of stops, the worst first."""
    say("Running times between stops, in seconds:")
    if every or len(runs) <= MAX_LISTED:
        print_table(("Train", "From", "To", "Least", "Timetable", "Missing"), map(_row, runs))
        return
    pairs: dict[tuple[str, str], list[RunTime]] = defaultdict(list)
    for run in runs:
        pairs[run.origin, run.destination].append(run)
    ranked = sorted(pairs.values(), key=lambda own: -max(run.missing for run in own))
    headers = "From", "To", "Trains", "Least", "Timetable", "Too fast", "Most missing"
    print_table(headers, map(_summed_up, ranked[:MAX_LISTED]))
    more = f"... and {len(ranked) - MAX_LISTED:,} more. " if ranked[MAX_LISTED:] else ""
    say(f"{more}--running-times lists all {len(runs):,} runs, and so does --json.")


def _row(run: RunTime) -> tuple[str, ...]:
    times = map(number, (run.least, run.booked, run.missing or None))
    return run.train, run.origin, run.destination, *times


def _summed_up(runs: Sequence[RunTime]) -> tuple[str, ...]:
    worst = max(runs, key=lambda run: run.missing)
    return (
        worst.origin,
        worst.destination,
        number(len(runs)),
        _range([run.least for run in runs]),
        _range([run.booked for run in runs if run.booked is not None]),
        number(sum(bool(run.missing) for run in runs) or None),
        f"{worst.missing:,} ({worst.train})" if worst.missing else "-",
    )


def _range(seconds: Sequence[int]) -> str:
    ends = min(seconds, default=None), max(seconds, default=None)
    return " to ".join(map(number, dict.fromkeys(ends)))
