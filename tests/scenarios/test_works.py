"""A replay obeys the works by each train's actual times."""

from pathlib import Path

import pytest
from attrs import evolve
from hypothesis import Phase, assume, given, settings, strategies

import cpsched
from cpsched import testing
from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.sequencing import sequence
from cpsched.core.timing import Timing
from cpsched.engine import solve_core
from cpsched.scenarios import Delay, Scenario, Uncertainty, read_scenarios, study_scenarios
from cpsched.studies.scenarios import exposure
from cpsched.studies.scenarios.draws import CHOOSING, sample, tabulate
from cpsched.studies.scenarios.effects import Perturber
from cpsched.studies.scenarios.solves import Solver
from tests.works.sites import best_plan, closure, limits, site, slow_order, train

CASES = Path(__file__).parents[1] / "cases" / "dispatching"


def replayed(railway, **late):
    """The best plan, as it runs when these trains start late. It passes the checker."""
    solver = Solver(railway, 0)
    scenario = Scenario("late", 1, [Delay(train=name, entry=time) for name, time in late.items()])
    replay = solver.replay(solver.encode(best_plan(railway)))
    timing = replay.timing(tabulate(solver.sites, [scenario])[0])
    plan = solver.compiled.decode(timing.to_schedule())
    verdict = cpsched.check(railway, plan)
    assert (verdict.violations, verdict.objective) == ((), timing.objective)
    return plan


def arrival(plan, name="one"):
    return plan.train(name).calls[-1].arrival


@pytest.mark.parametrize(("case", "cost"), [("scenario-closure", 3715), ("scenario-limit", 270)])
def test_a_late_train_waits_for_the_closure_or_runs_slowly(case, cost):
    """It gets the closed section an hour later. Or it loses its 150 s, and 120 s at 40 km/h."""
    railway = cpsched.read(CASES / f"{case}.json")
    study = study_scenarios(railway, read_scenarios(CASES / "late.toml"), workers=1)
    assert study.nominal.costs.values == study.hindsight.values == (0, cost)
    assert study.nominal.failed == (False, False)


def test_a_late_train_misses_a_limit_that_it_was_planned_to_meet():
    railway = site(train(), slow_order(60, 140))
    assert limits(replayed(railway, one=5), "one") == {"main": 18}
    plan = replayed(railway, one=50)
    assert (limits(plan, "one"), arrival(plan)) == ({}, 180)


def test_a_train_that_waits_for_the_closure_is_the_first_after_it():
    """So `one` loses 10 s at 18 km/h. `two` was to be first, and just keeps its published time."""
    plan = replayed(site(train(), train("two", 400), closure(130, 300, speeds_after=[18])), one=20)
    assert (limits(plan, "one"), arrival(plan)) == ({"main": 18}, 330)
    assert (limits(plan, "two"), arrival(plan, "two")) == ({}, 440)


def test_works_wait_for_a_late_train_only_within_their_window():
    """The works are planned from 120, as the train leaves `main`, and may start until 150."""
    railway = site(train(), closure(115, 215, latest_start=150))
    assert replayed(railway, one=30).works[0].start == 150
    plan = replayed(railway, one=40)
    assert arrival(plan) == plan.works[0].end + 20


def test_the_works_are_named_as_the_cause_of_the_wait():
    late = [Scenario("late", 1, [Delay(entry=20)])]
    study = study_scenarios(site(train(), closure(130, 300)), late, solves=0, workers=1)
    assert study.nominal.spreaders == (("works renewal", 170),)


def test_a_study_on_some_of_the_routes_proves_nothing(monkeypatch):
    """On the bypass, which no conflict of the nominal plan opens, the train would lose 35 s."""
    few = exposure.ExposureParameters(largest=0)
    monkeypatch.setattr(exposure, "ExposureParameters", lambda: few)
    railway = site(train(), closure(130, 300), bypass=True)
    study = study_scenarios(railway, [Scenario("late", 1, [Delay(entry=20)])], workers=1)
    assert (study.solved[0].objective, study.solved[0].status) == (190, "feasible")
    assert "keep to the routes" in study.notes[0]


@pytest.mark.parametrize("problems", [testing.railways(), testing.railways_with_works()])
@settings(max_examples=10, phases=[Phase.generate])
@given(data=strategies.data())
def test_every_replay_is_valid_and_none_beats_hindsight(problems, data):
    """Late starts alone leave a plan of the railway itself, but for the latest time to start."""
    railway = data.draw(problems)
    best = cpsched.solve(railway, workers=1, work_limit=0.05).solution
    assume(best)
    solver = Solver(railway, 0)
    replay, perturber = solver.replay(solver.encode(best)), Perturber(solver.layout, solver.effects)
    starts = Uncertainty(running=(0, 0), entry=(0, 120), entry_share=0.6)
    everything = evolve(starts, running=(0, 60), dwell=(0, 20))
    for uncertainty in (starts, everything):
        draws = sample(solver.sites, uncertainty, 0, CHOOSING, range(6))
        costs, failed, _ = replay.run(draws)
        for number, (delays, cost) in enumerate(zip(draws[~failed], costs[~failed], strict=True)):
            problem, timing = perturber.problem(delays), replay.timing(delays)
            assert is_valid(sequence(Timing(Layout(problem), timing.order, timing.times)))
            assert timing.objective == cost
            if number == 0:
                assert (solve_core(problem, Run(work_limit=0.02)).bound or 0) <= cost
            if uncertainty is starts and not any(
                each.past or each.stands_from for each in railway.trains
            ):
                verdict = cpsched.check(
                    _open(railway), solver.compiled.decode(timing.to_schedule())
                )
                assert verdict.violations == ()


def _open(railway):
    """The railway with no latest time for any train's first departure."""
    trains = [
        evolve(each, stops=[evolve(each.stops[0], latest=None, pinned=False), *each.stops[1:]])
        for each in railway.trains
    ]
    return evolve(railway, trains=trains)
