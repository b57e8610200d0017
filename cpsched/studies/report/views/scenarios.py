"""A scenario study: how the objective is distributed, and who spreads delay."""

import math
from collections import defaultdict
from typing import Any

from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import (
    Axis,
    Chart,
    Fact,
    Layer,
    Mark,
    Report,
    Row,
    Section,
    Style,
    Table,
)
from cpsched.studies.report.ticks import round_step
from cpsched.studies.scenarios.outcomes import Appraisal, Distribution, Estimate, Study

BINS = 30
"""The most bars in a histogram, for each plan."""
CRITERIA = {"mean": "mean", "mean-sd": "mean plus {:g} σ", "worst": "worst case"}
HINDSIGHT = "Each scenario solved"


def scenario_report(study: Study[Any], title: str) -> Report:
    """The plan to publish against the nominal plan, and against solving each scenario."""
    plans = {"Nominal plan": study.nominal}
    if study.robust is not study.nominal:
        plans["Robust plan"] = study.robust
    series = {name: appraisal.costs for name, appraisal in plans.items()}
    if study.hindsight:
        series[HINDSIGHT] = study.hindsight
    sections: list[Section] = [_histogram(series), _cumulative(series), _figures(study, plans)]
    if spreaders := [one for one in study.robust.spreaders if one.seconds > 0]:
        rows = [Row((train, formats.number(s)), (), s) for train, s in spreaders]
        sections.append(
            Table(
                name="spreaders",
                title="Trains that spread delay",
                caption="What each hands on in an average scenario, in the plan to publish.",
                columns=("Train", "Seconds"),
                rows=rows,
                numeric=(1,),
                bar=1,
                unit="Seconds",
            )
        )
    failures = study.robust.failure_rate.value
    facts = [
        Fact("Plan to publish", "robust" if len(plans) > 1 else "nominal"),
        Fact("Mean objective", _estimate(study.robust.mean)),
        Fact("Breaks a hard bound in", f"{failures:.1%}", "bad" if failures else "good"),
    ]
    if len(plans) > 1:
        facts.insert(2, Fact("Saving on the nominal plan", _estimate(study.saving)))
    criterion = CRITERIA[study.criterion].format(study.sd_weight)
    judged = formats.counted(
        len(study.robust.failed), "fresh scenario" if study.fresh else "scenario"
    )
    return Report(
        title=title or "Scenarios",
        subtitle=f"The best of {formats.counted(study.candidates, 'plan')} by {criterion}, "
        f"judged on {judged}",
        facts=tuple(facts),
        notes=study.notes,
        sections=tuple(sections),
    )


def _estimate(estimate: Estimate, form: str = ",.1f") -> str:
    value, low, high = (format(number, form) for number in estimate)
    return value if low == high else f"{value} ({low} to {high})"


def _histogram(series: dict[str, Distribution]) -> Chart:
    low, high = min(one.best for one in series.values()), max(one.worst for one in series.values())
    width = round_step(max((high - low) / BINS, 1))
    layers, tallest = [], 0.0
    for index, (name, distribution) in enumerate(series.items()):
        bins: dict[int, float] = defaultdict(float)
        for value, chance in distribution.chances().items():
            bins[math.floor(value / width)] += 100 * chance
        tallest = max(tallest, *bins.values())
        marks = []
        for number, share in bins.items():
            left, right = (
                width * (number + 0.08 + 0.84 * (index + n) / len(series)) for n in (0, 1)
            )
            ends = (formats.number(width * (number + n)) for n in (0, 1))
            details = (("Objective", " to under ".join(ends)), ("Probability", f"{share:.1f}%"))
            marks.append(Mark((left, right), (0, share), (), name, details))
        layers.append(
            Layer(name, Style(shape="box", colour=_colour(name, index), fill=0.85), marks)
        )
    return Chart(
        name="distribution",
        title="Distribution of the objective",
        caption="A plan keeps its routes and orders in every scenario. Lower is better.",
        x=Axis("number", width * (low // width - 0.5), width * (high // width + 1.5), "Objective"),
        y=Axis("number", tallest * 1.08, 0, "Probability (%)"),
        layers=tuple(layers),
        height=320,
    )


def _cumulative(series: dict[str, Distribution]) -> Chart:
    low, high = min(one.best for one in series.values()), max(one.worst for one in series.values())
    margin = max((high - low) * 0.03, 1)
    layers = []
    for index, (name, distribution) in enumerate(series.items()):
        marks, below = [], 0.0
        chances = distribution.chances()
        for (value, chance), until in zip(
            chances.items(), [*chances, high + margin][1:], strict=True
        ):
            share = below + 100 * chance
            details = ((f"At most {formats.number(value)}", f"{share:.1f}%"),)
            marks.append(Mark((value, value, until), (below, share, share), (), name, details))
            below = share
        layers.append(
            Layer(name, Style(shape="line", colour=_colour(name, index), stroke=2), marks)
        )
    return Chart(
        name="cumulative",
        title="Chance of staying within a value",
        caption="A curve further to the left is better.",
        x=Axis("number", low - margin, high + margin, "Objective"),
        y=Axis("number", 103, 0, "Probability (%)"),
        layers=tuple(layers),
        height=280,
    )


def _colour(name: str, index: int) -> str:
    return styles.RULE if name == HINDSIGHT else styles.series_colour(3 * index)


def _figures(study: Study[Any], plans: dict[str, Appraisal[Any]]) -> Table:
    def spread(values: Distribution) -> tuple[str, ...]:
        return f"{values.sd:,.1f}", formats.number(values.best), formats.number(values.worst)

    rows = []
    for name, plan in plans.items():
        means = _estimate(plan.mean), _estimate(plan.mean_plus_sd)
        failing = _estimate(plan.failure_rate, ".1%")
        rows.append(
            Row((name, formats.number(plan.objective), *means, *spread(plan.costs), failing))
        )
    if ideal := study.hindsight:
        means = f"{ideal.mean:,.1f}", f"{ideal.mean + ideal.sd:,.1f}"
        rows.append(Row((HINDSIGHT, "", *means, *spread(ideal), "")))
    return Table(
        name="figures",
        title="Figures",
        caption="Ranges are 95% confidence intervals. Where a plan breaks a hard bound, it counts "
        "with the upper bounds lifted.",
        columns=("Plan", "No delays", "Mean", "Mean + σ", "σ", "Best", "Worst", "Fails"),
        rows=rows,
        numeric=tuple(range(1, 8)),
    )
