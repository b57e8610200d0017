"""Studies, mostly of two trains that want one segment from opposite ends.

The long train takes 100 and can leave at 0. The short one takes 10 and can leave at 50.
Long first costs 100 + 110 = 210, and short first costs 60 + 160 = 220.
If the long train takes 200, these become 410 and 320.
"""

import threading
from functools import partial

import numpy as np
import pytest
from attrs import evolve

import cpsched
from cpsched.scenarios import Delay, Distribution, Scenario, StudyProgress, Uncertainty
from cpsched.single_track import Line, Window
from cpsched.studies.generators.single_track import generate_single_track
from cpsched.studies.scenarios.statistics import Sampled
from tests.single_track.lines import plan_of, random_line, train

study_scenarios = partial(cpsched.scenarios.study_scenarios, workers=1)

LONG, SHORT = train("long", "AB", 100), train("short", "BA", 10, earliest_departure=50)
LINE = Line(stations="AB", trains=[LONG, SHORT])
WEATHER = [Scenario("calm", 0.95), Scenario("snow", 0.05, [Delay(train="long", running=100)])]
STORMY = Uncertainty(running=(0, 100))


def with_deadline(one, time):
    return evolve(one, windows=[Window(one.destination, latest_arrival=time)])


def test_the_papers_96_scenarios():
    """Running times are up to 25% longer, so each optimum lies from 428 to 25% above it."""
    study = study_scenarios(cpsched.example("single-track"), fresh=100)
    values = [scenario.objective for scenario in study.solved]
    assert [scenario.status for scenario in study.solved] == ["optimal"] * 96
    assert 428 <= min(values) < max(values) <= 535
    assert study.hindsight.mean == pytest.approx(np.mean(values))
    assert study.hindsight.score("mean-sd") == pytest.approx(np.mean(values) + np.std(values))


def test_the_standard_deviation_is_the_true_one():
    """Formula 28 as printed would give about 0.71 for these equal values."""
    assert Distribution((1, 1), (0.5, 0.5)).sd == 0
    assert Distribution((0, 10, 99), (0.8, 0.2, 0)).score("mean-sd", 2) == pytest.approx(2 + 2 * 4)


def test_the_robust_plan_differs_and_does_better_on_fresh_scenarios():
    """Runs take half as long again on average: long first costs 315, and short first 280."""
    study = study_scenarios(LINE, STORMY, count=20, fresh=1000)
    assert study.fresh
    assert study.nominal.plan == plan_of(LINE, long=[0, 100], short=[100, 110])
    assert study.robust.plan == plan_of(LINE, long=[60, 160], short=[50, 60])
    assert study.nominal.mean.low < 315 < study.nominal.mean.high
    assert study.robust.mean.low < 280 < study.robust.mean.high
    assert 0 < study.saving.low < 35 < study.saving.high


@pytest.mark.parametrize(
    ("settings", "objective"),
    [
        ({"criterion": "mean"}, 210),
        ({"criterion": "worst"}, 220),
        ({"criterion": "mean-sd"}, 220),
        ({"criterion": "mean-sd", "sd_weight": 0.2}, 210),
    ],
)
def test_the_criterion_decides(settings, objective):
    """Long first has a mean of 220 and an sd of 43.6. Short first has 225 and 21.8."""
    study = study_scenarios(LINE, WEATHER, **settings)
    assert study.robust.objective == objective
    assert study.nominal.mean == pytest.approx((220, 220, 220))
    assert study.hindsight.chances() == {210: 0.95, 320: 0.05}


def test_a_plan_that_breaks_a_bound_fails_there_and_stays_in_the_figures():
    study = study_scenarios(evolve(LINE, trains=[LONG, with_deadline(SHORT, 120)]), WEATHER)
    assert (study.nominal.failed, study.nominal.costs.values) == ((False, True), (210, 410))
    assert study.nominal.failure_rate.value == pytest.approx(0.05)
    assert (study.robust.objective, study.robust.failure_rate.value) == (220, 0)


def test_a_scenario_with_no_schedule_is_reported():
    line = evolve(LINE, trains=[with_deadline(LONG, 180), SHORT])
    study = study_scenarios(line, WEATHER, exact=True)
    assert [scenario.status for scenario in study.solved] == ["optimal", "infeasible"]
    assert study.robust.failed == (False, True)
    assert "no plan holds in every scenario" in study.notes[0]


def test_hindsight_is_never_worse_than_a_replay_however_short_the_solves():
    line = generate_single_track(stations=5, trains=8, hours=1)
    late = [Scenario(one.name, 1 / 8, [Delay(train=one.name, entry=900)]) for one in line.trains]
    study = study_scenarios(line, late, work_limit=1e-3)
    assert "feasible" in [scenario.status for scenario in study.solved]
    assert np.all(np.array(study.hindsight.values) <= study.robust.costs.values)


def test_the_train_that_spreads_delay_is_named():
    """In snow the short train ends 100 late, through no fault of its own."""
    spreaders = study_scenarios(LINE, WEATHER, solves=0).nominal.spreaders
    assert spreaders == (("long", pytest.approx(0.05 * 100)),)


def test_entry_and_dwell_delays():
    """A late start moves the whole window. A delay at one station leaves the others alone."""
    line = Line(stations="ABCD", trains=[train("x", "AD", 10, min_wait=5, latest_departure=0)])
    scenarios = [
        Scenario("late", 0.25, [Delay(entry=7)]),
        Scenario("crowds", 0.25, [Delay(dwell=3)]),
        Scenario("crowd", 0.25, [Delay(at="C", dwell=3)]),
        Scenario("leaves", 0.25, [Delay(at="B", running=20), Delay(running=10)]),
    ]
    study = study_scenarios(line, scenarios)
    assert study.hindsight.values == study.nominal.costs.values == (47, 46, 43, 45)


def test_a_given_plan_is_never_run_ahead_of_its_times():
    padded = plan_of(LINE, long=[0, 100], short=[250, 260])
    study = study_scenarios(LINE, WEATHER, plan=padded, solves=0)
    assert (study.nominal.plan, study.nominal.costs.values) == (padded, (360, 460))


@pytest.mark.parametrize(("criterion", "objective"), [("mean", 210), ("worst", 220)])
def test_the_two_stage_model_proves_the_choice(criterion, objective):
    study = study_scenarios(LINE, WEATHER, criterion=criterion, solves=0, exact=True)
    assert (study.proven, study.robust.objective) == (True, objective)


@pytest.mark.parametrize("seed", range(10))
def test_the_two_stage_optimum_lies_between_hindsight_and_every_other_plan(seed):
    delays = Uncertainty(running=(0, 60), dwell=(0, 0), entry=(0, 12), entry_share=0.5)
    line = random_line(seed, upper_bounds=seed % 2)
    sampled = study_scenarios(line, delays, count=4, fresh=30, seed=seed, exact=True)
    assert sampled.proven or "no plan holds" in sampled.notes[0]
    scenarios = [Scenario(f"t{k}", 1 / 3, [Delay(train=f"t{k}", entry=9)]) for k in range(3)]
    exact = study_scenarios(line, scenarios, solves=0, exact=True)
    others = study_scenarios(line, scenarios)
    assert exact.proven
    assert others.hindsight.mean - 1e-9 <= exact.robust.mean.value
    assert any(others.robust.failed) or exact.robust.mean.value <= others.robust.mean.value + 1e-9


def test_intervals_cover_the_truth_about_95_times_in_100():
    numbers, covered = np.random.default_rng(0), 0
    for seed in range(40):
        figures, values = Sampled(100, seed), numbers.integers(0, 101, 100)
        mean, rate = figures.mean(values), figures.rate(values < 20)
        covered += (mean.low <= 50 <= mean.high) + (rate.low <= 20 / 101 <= rate.high)
        assert mean.high - mean.low == pytest.approx(2 * 1.96 * 2.9, rel=0.25)
    assert covered >= 70


def test_processes_give_the_same_study():
    line = cpsched.example("single-track-windows")
    one, two = (study_scenarios(line, STORMY, count=12, fresh=30, workers=n) for n in (1, 2))
    assert one == two


def test_an_interrupted_study_resumes_and_then_leaves_no_file(tmp_path):
    stop, seen = threading.Event(), []

    def study(**more):
        return study_scenarios(LINE, STORMY, count=12, fresh=30, **more)

    begun = study(save=tmp_path, stop=stop, on_progress=lambda now: now.done == 6 and stop.set())
    assert not begun.complete
    assert [scenario.status for scenario in begun.solved].count("unknown") == 9
    assert study(save=tmp_path, on_progress=seen.append) == study()
    assert seen[-1] == StudyProgress(done=15, resumed=6, total=15)
    assert not list(tmp_path.iterdir())
