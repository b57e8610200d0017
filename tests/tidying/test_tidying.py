"""Among plans of equal cost, every solver returns the one that a planner would choose."""

import threading

import pytest
from attrs import evolve

import cpsched
from cpsched.base.errors import SolverError
from cpsched.base.run import Run
from cpsched.checkers.railway import as_given
from cpsched.railway import Past, Stop, Train, Works
from cpsched.replanning import replan, roll
from cpsched.solving.gate import solve_checked
from cpsched.solving.plugins import load_solver
from cpsched.testing import railways, railways_with_works, sample
from cpsched.translation.deadline import OutOfTime
from cpsched.translation.tidying import tidy
from tests.rules.cases import case, times
from tests.rules.layouts import VIA_1, VIA_2, along, east, line, loop

every_solver = pytest.mark.parametrize(
    "how", [{}, {"strategy": "plain"}, {"solver": "milp"}], ids=["auto", "plain", "milp"]
)


def solve(railway, **how):
    return cpsched.solve(railway, workers=1, **how)


def gives(plan, objective, *, bound=None):
    """A plugin that returns this plan."""

    def solver(_, run):
        run.report(objective, bound)
        return run.result(plan)

    return solver


def tidied(railway, plan, **options):
    before = cpsched.check(railway, plan)
    plan = tidy(railway, plan, Run(), **options)
    after = cpsched.check(railway, plan)
    assert before.valid and after.valid and after.objective <= before.objective
    return plan


@every_solver
def test_a_lone_train_runs_as_requested(how):
    run = solve(case("needlessly-early.json"), **how).solution.trains[0]
    assert not any(call.arrival_delay or call.departure_delay for call in run.calls)


@every_solver
def test_a_train_waits_for_works_at_its_platform(how):
    # The platform at B opens at 08:20. IN may enter that block 15 s later, and is 130 s from it.
    assert times(solve(case("waits-on-the-line.json"), **how), "IN")[0][1] == "08:18:05"


@every_solver
def test_a_possession_lasts_no_longer_than_its_task(how):
    # w1 must touch w2, which cannot start before 08:30.
    result = solve(case("long-possession.json"), **how)
    assert [at.end - at.start for at in result.solution.works] == [600, 600]
    assert [note for note in result.notes if "w1" in note] == ["Works w1: 08:20 to 08:30."]


def test_a_long_possession_draws_the_adjacent_one_along():
    railway = case("long-possession.json")
    first = Works("w0", ["s1"], "6:00", 600, latest_start="9:00", adjacent=["w1"])
    plan = solve(evolve(railway, works=[first, *railway.works])).solution
    assert [at.end - at.start for at in plan.works] == [600, 600, 600]


@every_solver
def test_a_train_that_can_run_at_no_cost_is_not_dropped(how):
    result = solve(case("needless-cancellation.json"), **how)
    assert (result.objective, result.solution.dropped) == (580, ())


def test_a_dropped_train_comes_back_unless_it_costs_more_than_its_value():
    # Second would follow by 29 s: 20 s to cross a block, and 9 s to clear, release and set it.
    for value, dropped in ((29, ()), (28, ("Second",))):
        railway = line(along("First", 0), along("Second", 0, value=value))
        plan = evolve(as_given(line(along("First", 0))), dropped=["Second"])
        assert tidied(railway, plan).dropped == dropped


def calling(name, departure, platform):
    """It has time to spare at Mid, so either platform costs nothing."""
    return east(name, departure, Stop("Mid", departure + 60, departure + 100, platform=platform))


def on_platforms(railway, *platforms):
    """The best plan with these platforms."""
    trains = [
        evolve(train, past=Past(platforms=["", platform]))
        for train, platform in zip(railway.trains, platforms, strict=True)
    ]
    return solve(evolve(railway, trains=trains)).solution


def test_a_train_returns_to_its_booked_platform():
    railway = loop(calling("A", 0, "1"))
    assert tidied(railway, on_platforms(railway, "2")).trains[0].route == VIA_1


def test_two_trains_on_each_others_platforms_change_back():
    railway = loop(calling("A", 0, "1"), calling("B", 40, "2"))
    plan = tidied(railway, on_platforms(railway, "2", "1"))
    assert [run.route for run in plan.trains] == [VIA_1, VIA_2]


def test_a_platform_change_that_saves_time_stays():
    railway = loop(calling("A", 0, "1"), calling("B", 20, "1"))
    plan = on_platforms(railway, "1", "2")
    assert [run.route for run in tidied(railway, plan).trains] == [VIA_1, VIA_2]


def test_replan_keeps_what_it_was_told_to_keep():
    railway = loop(calling("A", 0, "1"))
    result = replan(railway, on_platforms(railway, "2"), keep="routes", workers=1)
    assert result.solution.trains[0].route == VIA_2


def test_roll_keeps_booked_times():
    run = roll(case("needlessly-early.json"), workers=1).solution.trains[0]
    assert not any(call.arrival_delay or call.departure_delay for call in run.calls)


def needlessly_late():
    """A lone train, and a valid plan in which it is 100 s late."""
    railway = line(along("T", 0))
    late = evolve(railway, trains=[Train("T", [Stop("A", departure=100), "D"])])
    run = as_given(late).trains[0]
    calls = [
        evolve(run.calls[0], departure_delay=100),
        evolve(run.calls[1], secondary_delay=100),
    ]
    return railway, evolve(as_given(late), trains=[evolve(run, calls=calls)])


def test_a_saving_is_reported():
    railway, plan = needlessly_late()
    result = solve(railway, solver=gives(plan, 100, bound=0))
    assert (result.status, result.objective, result.history[-1].objective) == ("optimal", 0, 0)
    assert "Tidying the plan lowered its cost from 100 to 0." in result.notes


def test_nothing_is_saved_where_that_would_be_hindsight():
    railway, plan = needlessly_late()
    assert cpsched.check(railway, tidied(railway, plan, may_save=False)).objective == 100


def test_a_plugin_is_judged_by_its_own_plan():
    railway, plan = needlessly_late()
    assert solve_checked(railway, Run(), gives(plan, 100), as_given=True)[0].solution is plan
    with pytest.raises(SolverError, match="objective is 0, but the checker's is 100"):
        solve(railway, solver=gives(plan, 0))
    with pytest.raises(SolverError, match="calls 100 optimal"):
        solve(railway, solver=gives(plan, 100, bound=100))


def test_tidying_ends_with_its_run():
    stop = threading.Event()
    stop.set()
    with pytest.raises(OutOfTime):
        tidy(*needlessly_late(), Run(stop=stop))


@pytest.mark.parametrize("problems", [railways(), railways_with_works()], ids=["trains", "works"])
def test_tidying_breaks_no_rule_and_raises_no_cost(problems):
    # The gate would hide a fault here, since it falls back on the solver's plan.
    changed = 0
    for railway in sample(problems, examples=20):
        plan = solve_checked(railway, Run(), load_solver("cpsat"), as_given=True)[0].solution
        changed += plan is not None and tidied(railway, plan) != plan
    assert changed
