"""On tiny random problems, the engine's answers agree with exhaustive enumeration."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.core import FOREVER
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.timing import Timing
from cpsched.engine import solve_core
from tests.engine import tiny

HORIZON = 9
problems = st.booleans().flatmap(tiny.problems)


@pytest.mark.parametrize("strategy", ["plain", "exact", "auto"])
@tiny.seeded
@given(problems)
def test_the_proven_optimum_is_the_true_one(strategy, problem):
    result = solve_core(problem, Run(strategy=strategy, work_limit=20))
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    limit = FOREVER
    if result.solution is not None:
        timing = Timing.from_schedule(Layout(problem), result.solution)
        tiny.assert_sound(problem, timing)
        assert is_valid(timing)
        limit = timing.objective
        assert result.objective == limit
        assert all(point.bound <= limit for point in result.history)
    cheaper = tiny.cheaper_schedule(problem, limit, HORIZON)
    assume(cheaper is not False)
    assert cheaper is None
