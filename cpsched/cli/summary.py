"""A result or a verdict, in words and as JSON."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from attrs import asdict

from cpsched.base.results import FIRST_COME, Action, Result, Status, Verdict
from cpsched.base.times import clock
from cpsched.cli.terminal import number, say

MAX_LISTED = 30


def result_json(result: Result[Any], verdict: Verdict | None, seconds: float) -> dict[str, Any]:
    """The object that `solve --json` prints."""
    return {
        "status": str(result.status),
        "objective": result.objective,
        "bound": result.bound,
        "first_come_objective": first_come(result),
        "first_solution_seconds": _rounded(result.first_solution_seconds),
        "best_solution_seconds": _rounded(result.best_solution_seconds),
        "seconds": _rounded(seconds),
        "costs": dict(verdict.costs) if verdict else {},
        "notes": list(result.notes),
        "actions": [asdict(action) for action in result.actions],
        "history": [
            {**asdict(point), "seconds": _rounded(point.seconds)} for point in result.history
        ],
    }


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    """The object that `check --json` prints."""
    return {
        "valid": verdict.valid,
        "objective": verdict.objective,
        "costs": dict(verdict.costs),
        "violations": [asdict(violation) for violation in verdict.violations],
    }


def print_result(
    result: Result[Any], verdict: Verdict | None, seconds: float, *, stopped: bool = False
) -> None:
    """Say how a run ended."""
    objective = f"objective {number(result.objective)}"
    if result.status == Status.OPTIMAL:
        say(f"Optimal: {objective}, proven in {seconds:.1f} s.", style="bold green")
    elif result.status == Status.FEASIBLE:
        bound = "" if result.bound is None else f", bound {number(result.bound)}"
        ending = "stopped after" if stopped else "after"
        say(f"Feasible: {objective}{bound}, {ending} {seconds:.1f} s.", style="bold green")
    elif result.status == Status.INFEASIBLE:
        say(f"Infeasible: no schedule exists, proven in {seconds:.1f} s.", style="bold red")
    else:
        ending = "before the stop at" if stopped else "in"
        say(f"Unknown: no schedule was found {ending} {seconds:.1f} s.", style="bold yellow")
    if verdict is not None:
        _print_costs(verdict)
        _print_gain(result)
        first, best = result.first_solution_seconds, result.best_solution_seconds
        if first is not None and best is not None:
            say(f"  First schedule at {first:.1f} s, best at {best:.1f} s. It passed the checker.")
    acted = set(map(str, result.actions))
    for line in result.notes:
        if line not in acted:
            say(f"  {line}")
    _print_actions(result.actions)


def print_verdict(verdict: Verdict) -> None:
    """Say what a checker found."""
    if verdict.valid:
        objective = "" if verdict.objective is None else f": objective {number(verdict.objective)}"
        say(f"Valid{objective}.", style="bold green")
        _print_costs(verdict)
        return
    count = len(verdict.violations)
    rules = Counter(violation.rule for violation in verdict.violations)
    tally = ", ".join(f"{times:,} {rule}" for rule, times in rules.most_common())
    say(f"Invalid: {count:,} violation{'s' * (count != 1)} ({tally}).", style="bold red")
    for violation in verdict.violations[:MAX_LISTED]:
        say(f"  {violation.rule}: {violation.message}")
    if count > MAX_LISTED:
        say(f"  ... and {count - MAX_LISTED:,} more; --json lists them all.")


def first_come(result: Result[Any]) -> float | None:
    """The objective of the plan that serves trains as they come, if the search began with it."""
    found = (point.objective for point in result.history if point.source == FIRST_COME)
    return next((objective for objective in found if objective is not None), None)


def _print_actions(actions: Sequence[Action]) -> None:
    if actions:
        say("Actions:", style="bold")
    for action in actions[:MAX_LISTED]:
        say(f"  {clock(action.time):8}  {action}")
    if later := len(actions[MAX_LISTED:]):
        say(f"  ... and {later:,} later ones; --json and --report list them all.")


def _print_gain(result: Result[Any]) -> None:
    baseline = first_come(result)
    if baseline and result.objective is not None:
        saved = 1 - result.objective / baseline
        gain = f"this saves {saved:.1%} of that" if saved > 0 else "nothing better was found"
        say(f"  First come, first served costs {number(baseline)}: {gain}.")


def _print_costs(verdict: Verdict) -> None:
    parts = [f"{name} {number(cost)}" for name, cost in verdict.costs.items() if cost]
    if parts:
        more = f", and {len(parts) - 12} more" if len(parts) > 12 else ""
        say(f"  Costs: {', '.join(parts[:12])}{more}.")


def _rounded(seconds: float | None) -> float | None:
    return None if seconds is None else round(seconds, 3)
