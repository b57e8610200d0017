"""The result of `cpsched scenarios`, in words and as JSON."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from attrs import asdict

from cpsched.base.results import Status
from cpsched.cli.terminal import number, print_table, say
from cpsched.studies.scenarios import Appraisal, Distribution, Estimate, Study

_BINS = 10
_BAR = 30
_NAMED = 5


def study_json(study: Study[Any], seconds: float) -> dict[str, object]:
    """Everything but the plans and the value of each replay."""
    hindsight = study.hindsight
    return {
        "criterion": study.criterion,
        "sd_weight": study.sd_weight,
        "complete": study.complete,
        "scenarios": [asdict(scenario) for scenario in study.solved],
        "hindsight": hindsight
        and {
            "mean": hindsight.mean,
            "sd": hindsight.sd,
            "mean_plus_sd": hindsight.score("mean-sd", study.sd_weight),
            "best": hindsight.best,
            "worst": hindsight.worst,
        },
        "candidates": study.candidates,
        "proven": study.proven,
        "replays": len(study.nominal.failed),
        "fresh": study.fresh,
        "nominal": _appraisal_json(study.nominal),
        "robust": _appraisal_json(study.robust),
        "recommended": "nominal" if study.recommended is study.nominal else "robust",
        "saving": study.saving._asdict(),
        "notes": study.notes,
        "seconds": round(seconds, 3),
    }


def _appraisal_json(plan: Appraisal[Any]) -> dict[str, object]:
    return {
        "source": plan.source,
        "objective": plan.objective,
        "mean": plan.mean._asdict(),
        "sd": plan.costs.sd,
        "mean_plus_sd": plan.mean_plus_sd._asdict(),
        "worst": plan.costs.worst,
        "failure_rate": plan.failure_rate._asdict(),
        "spreaders": [spreader._asdict() for spreader in plan.spreaders],
    }


def print_study(study: Study[Any]) -> None:
    """The distribution with hindsight, the table of both plans, and the advice."""
    if study.solved:
        _print_hindsight(study)
    kind = "fresh scenarios, with 95% confidence intervals" if study.fresh else "given scenarios"
    say(f"Routes and orders held in {len(study.nominal.failed):,} {kind}:", style="bold")
    _print_plans(study)
    say()
    say(_advice(study), style="bold")
    if study.proven:
        scope = "scenarios that made it" if study.fresh else "given scenarios"
        say(f"The two-stage model proves that choice optimal for the {scope}.")
    if any(study.nominal.failed + study.robust.failed):
        say("Where a plan breaks a hard bound, its figures count it with the upper bounds lifted.")
    if spreaders := study.recommended.spreaders[:_NAMED]:
        named = ", ".join(f"{train} ({number(seconds, 1)} s)" for train, seconds in spreaders)
        say(f"Trains that spread most delay, on average: {named}.")
    for note in study.notes:
        say(note)


def _print_hindsight(study: Study[Any]) -> None:
    counts = Counter(scenario.status for scenario in study.solved)
    statuses = ", ".join(f"{counts[status]:,} {status}" for status in Status if counts[status])
    say(f"Each scenario solved with its delays known ({statuses}):", style="bold")
    if spread := study.hindsight:
        _print_histogram(spread)
        say(
            f"  mean {number(spread.mean)}, standard deviation {number(spread.sd)}, "
            f"{_mean_plus_sd(study)} {number(spread.score('mean-sd', study.sd_weight))}"
        )
    for status, fate in (
        (Status.INFEASIBLE, "have no schedule"),
        (Status.UNKNOWN, "were not solved in time"),
    ):
        if counts[status]:
            share = math.fsum(s.probability for s in study.solved if s.status is status)
            say(f"  Left out here: scenarios that {fate}, with a probability of {_percent(share)}.")
    say()


def _print_histogram(spread: Distribution) -> None:
    chances = spread.chances()
    low = int(spread.best)
    width = 1 if len(chances) <= _BINS else math.ceil((spread.worst - low + 1) / _BINS)
    starts = chances if width == 1 else range(low, int(spread.worst) + 1, width)
    bins = dict.fromkeys(starts, 0.0)
    for value, chance in chances.items():
        bins[value - (value - low) % width] += chance
    labels = [number(at) + (f" to {number(at + width - 1)}" if width > 1 else "") for at in bins]
    for label, chance in zip(labels, bins.values(), strict=True):
        bar = "#" * math.ceil(_BAR * chance / max(bins.values()) - 1e-9)
        say(f"  {label:>{max(map(len, labels))}}  {_percent(chance):>6}  {bar}".rstrip())


def _print_plans(study: Study[Any]) -> None:
    plans = {"Nominal plan": study.nominal}
    if study.robust is not study.nominal:
        plans["Robust plan"] = study.robust
    rows: dict[str, Callable[[Appraisal[Any]], str]] = {
        "with no delays": lambda plan: number(plan.objective),
        "mean": lambda plan: _estimate(plan.mean),
        _mean_plus_sd(study): lambda plan: _estimate(plan.mean_plus_sd),
        "worst case": lambda plan: number(plan.costs.worst),
        "breaks a hard bound": lambda plan: _estimate(plan.failure_rate, _percent),
    }
    cells = [[name, *map(cell, plans.values())] for name, cell in rows.items()]
    print_table(["Objective", *plans], cells)


def _advice(study: Study[Any]) -> str:
    goal = {"mean": "mean", "mean-sd": _mean_plus_sd(study), "worst": "worst case"}[study.criterion]
    if study.candidates == 1:
        return "Publish the nominal plan: it was the only candidate."
    among = f"{study.candidates:,} candidates"
    nominal, robust = study.nominal, study.robust
    if robust is nominal:
        return f"Publish the nominal plan: it is the best of {among} by failures, then {goal}."
    chosen = f"The robust plan is {robust.source}"
    chosen += f", the best of {among} by failures, then {goal}."
    saving = f"It saves {_estimate(study.saving)} on average."
    if study.saving.value < 0:
        loss = Estimate(-study.saving.value, -study.saving.high, -study.saving.low)
        saving = f"It costs {_estimate(loss)} more on average."
    fail_alike = robust.failure_rate.value == nominal.failure_rate.value
    if study.recommended is nominal:
        verdict = "The fresh scenarios do not confirm the choice: keep the nominal plan."
    elif study.criterion == "mean" and fail_alike and study.fresh and study.saving.low <= 0:
        verdict = "Publish the robust plan, though the two are too close to tell apart."
    else:
        verdict = "Publish the robust plan."
    return f"{chosen}\n{saving} {verdict}"


def _mean_plus_sd(study: Study[Any]) -> str:
    return "mean + sd" if study.sd_weight == 1 else f"mean + {study.sd_weight:g} sd"


def _percent(share: float) -> str:
    return f"{share:.1%}"


def _estimate(figure: Estimate, show: Callable[[float], str] = number) -> str:
    if figure.low == figure.high:
        return show(figure.value)
    return f"{show(figure.value)} ({show(figure.low)} to {show(figure.high)})"
