"""Large numbers give the right answer or an input error, and never a false proof."""

import pytest
from attrs import evolve

import cpsched
from cpsched.base.run import Run
from cpsched.displib import DelayCost, DisplibProblem, Operation, ResourceUse
from cpsched.models import milp

each_backend = pytest.mark.parametrize("solver", ["milp-highs", "milp-scip"])


def queue(*durations, start=0):
    """Trains that cross one bridge, and pay for each second until they have."""
    bridge = (ResourceUse("bridge"),)
    trains = tuple(
        (Operation(0, (1,), start_lb=start), Operation(time, (2,), bridge), Operation())
        for time in durations
    )
    return DisplibProblem(trains, tuple(DelayCost(n, 2, start, 1, 0) for n in range(len(trains))))


@each_backend
def test_long_durations_within_the_limit_are_solved(solver):
    """The shortest goes first: they end at 1, 3 and 6 million seconds."""
    result = cpsched.solve(queue(3_000_000, 1_000_000, 2_000_000), solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", 10_000_000)


@each_backend
def test_durations_beyond_the_limit_are_refused(solver):
    with pytest.raises(cpsched.InputError, match="the limit is 10,000,000"):
        cpsched.solve(queue(10**9, 10**9 - 1, 7), solver=solver, workers=1)


def test_unix_times_are_ordinary():
    result = cpsched.solve(queue(30, 10, 20, start=1_700_000_000), solver="milp", workers=1)
    assert (result.status, result.objective) == ("optimal", 10 + 30 + 60)


@each_backend
def test_heavy_weights_scale_the_optimum(solver):
    junction = cpsched.example("junction")
    trains = [
        evolve(t, weight=10**6, stops=[t.stops[0], evolve(t.stops[1], weight=10**4)])
        for t in junction.trains
    ]
    result = cpsched.solve(evolve(junction, trains=trains), solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", 115 * 10**10)


def test_the_best_schedule_is_handed_over_for_saving():
    junction, run = cpsched.example("junction"), Run()
    milp.solve(junction, run, backend="highs")
    assert (
        cpsched.check(junction, run.incumbent.build()).objective == run.incumbent.objective == 115
    )
