"""Picks one path for each job from a few, so that no two of them clash."""

from collections.abc import Iterable, Mapping, Sequence

from cpsched.models.cpsat.builder import Builder, holds
from cpsched.models.cpsat.solver import run_solver

Option = tuple[int, int]
"""A job, and the number of one of its paths."""

_PARAMETERS = {"num_workers": 1, "max_deterministic_time": 0.1}


def choose(
    costs: Mapping[int, Sequence[int]], clashes: Iterable[tuple[Option, Option]]
) -> dict[int, int]:
    """The cheapest choice, given what each job's paths cost. The first paths fit together."""
    builder = Builder()
    taken = {
        job: [builder.boolean(index == 0) for index in range(len(prices))]
        for job, prices in costs.items()
    }
    for literals in taken.values():
        builder.exactly_one(literals)
    for clash in clashes:
        builder.clause((), [taken[job][index] for job, index in clash])
    objective = [term for job in costs for term in zip(taken[job], costs[job], strict=True)]
    values = run_solver(builder.build(objective, True), _PARAMETERS, lambda: False).values
    return {
        job: [holds(values, literal) for literal in literals].index(True) if values else 0
        for job, literals in taken.items()
    }
