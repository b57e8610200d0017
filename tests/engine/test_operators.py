"""Each operator, on its own, keeps schedules valid and bounds true on random problems."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from cpsched.base.run import Run
from cpsched.core.precedence import is_valid
from cpsched.engine import solve_core
from cpsched.engine.bound.clusters import Clusters
from cpsched.engine.improve.neighbourhoods import Neighbourhood
from tests.engine import tiny

problems = st.booleans().flatmap(lambda rich: tiny.problems(rich, most_jobs=6))


def assert_valid(timing):
    tiny.assert_sound(timing.layout.problem, timing)
    assert is_valid(timing)


@pytest.mark.parametrize("local", [True, False])
@tiny.seeded
@given(problems)
def test_neighbourhoods(started, local, problem):
    assume(context := started(problem))
    operator = Neighbourhood(context, local)
    for _ in range(3):
        before = context.best.objective
        operator.apply()
        assert_valid(context.best)
        assert context.best.objective <= before


@tiny.seeded
@given(problems)
def test_clusters_alone_reach_the_optimum_of_the_whole_model(started, problem):
    assume(context := started(problem))
    optimum = solve_core(problem, Run(strategy="plain", work_limit=50))
    assume(optimum.objective == optimum.bound)
    Clusters(context).advance(5)
    assert_valid(context.best)
    assert context.bound == context.best.objective == optimum.objective
