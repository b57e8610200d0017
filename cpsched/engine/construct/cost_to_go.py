"""A cheap lower bound on what a job has yet to pay, by which insertion drops hopeless times."""

from typing import NamedTuple

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER


class Outlook(NamedTuple):
    """From a step that starts at time t, the later steps cost at least `rate * t + rest`.

    They also cost `late` for each second after `late_from`, or `early` for each before `early_to`.
    """

    rate: float = 0.0
    rest: float = 0.0
    late: float = 0.0
    late_from: float = 0.0
    early: float = 0.0
    early_to: float = 0.0


def outlooks(layout: Layout, job: int) -> list[Outlook]:
    """The outlook from each step of a job."""
    steps = layout.steps(job)
    found: list[Outlook] = []
    inclusive: dict[int, Outlook] = {}
    for step in reversed(steps):
        ahead = [inclusive[successor] for successor in layout.successors[step]]
        found.append(_before(layout, step, ahead) if ahead else Outlook())
        inclusive[step] = _with_own_costs(layout, step, found[-1])
    return found[::-1]


def _before(layout: Layout, step: int, ahead: list[Outlook]) -> Outlook:
    """The mildest of the successors' outlooks, moved back by the step's duration."""
    shortest, longest = layout.min_duration[step], layout.max_duration[step]
    rates, rests, lates, late_froms, earlies, early_tos = zip(*ahead, strict=True)
    early = (min(earlies), min(early_tos) - longest) if longest < FOREVER else (0.0, 0.0)
    rest = min(rests) + rates[0] * shortest
    return Outlook(rates[0], rest, min(lates), max(late_froms) - shortest, *early)


def _with_own_costs(layout: Layout, step: int, outlook: Outlook) -> Outlook:
    """Two hinges add up to at least one hinge at their weighted mean."""
    if step not in layout.costs and step not in layout.slope:
        return outlook
    rate, rest, late, late_from, early, early_to = outlook
    for cost in layout.costs.get(step, ()):
        if cost.late:
            late_from = (late * late_from + cost.late * cost.time) / (late + cost.late)
        if cost.early:
            early_to = (early * early_to + cost.early * cost.time) / (early + cost.early)
        late, early = late + cost.late, early + cost.early
    return Outlook(rate + layout.slope.get(step, 0), rest, late, late_from, early, early_to)
