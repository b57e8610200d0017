"""Studies of railways, works and DISPLIB problems."""

import pytest
from hypothesis import Phase, assume, given, settings, strategies

import cpsched
from cpsched import testing
from cpsched.scenarios import Delay, Scenario, Uncertainty, study_scenarios

PROBLEMS = {
    "railway": testing.railways(),
    "works": testing.railways_with_works(max_trains=2),
    "displib": testing.displib_problems(),
    "single-track": testing.single_track_lines(),
}


@pytest.mark.parametrize("kind", PROBLEMS)
@settings(max_examples=4, phases=[Phase.generate])
@given(data=strategies.data())
def test_no_delay_changes_nothing_and_any_delay_gives_a_valid_plan(kind, data):
    problem = data.draw(PROBLEMS[kind])
    best = cpsched.solve(problem, workers=1, work_limit=1)
    assume(best.status == "optimal")
    calm = study_scenarios(
        problem, [Scenario("calm", 1)], plan=best.solution, work_limit=0.05, exact=True, workers=1
    )
    assert calm.hindsight.values == calm.nominal.costs.values == (best.objective,)
    assert calm.proven or "within its limit" in calm.notes[0]
    assert calm.robust.objective == best.objective
    delays = Uncertainty(running=(0, 50), entry=(0, 30), entry_share=0.5)
    study = study_scenarios(
        problem, delays, count=3, fresh=30, work_limit=0.02, exact=True, workers=1
    )
    verdict = cpsched.check(problem, study.robust.plan)
    assert (verdict.valid, verdict.objective) == (True, study.robust.objective)
    assert study.robust.objective >= best.objective


def test_a_plan_whose_trains_left_late_is_taken_back_inside_their_windows():
    """Under travel time, a plan keeps its late departures, but only as far as its orders let it."""
    railway = cpsched.example("works-flexible")
    late = [Scenario("late", 1, [Delay(entry=300)])]
    study = study_scenarios(railway, late, work_limit=0.1, workers=1)
    assert (study.candidates, study.notes) == (2, ())
