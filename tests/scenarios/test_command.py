"""`cpsched scenarios`, as a user gives it."""

from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.studies.generators.single_track import generate_single_track
from tests.scenarios.test_study import LINE, LONG, with_deadline

FILE = """
format = "cpsched-scenarios"
version = 1
[[scenarios]]
name = "calm"
probability = 0.75
[[scenarios]]
name = "snow"
probability = 0.25
delays = [{ train = "long", running = 100 }]
"""


@pytest.fixture
def scenarios(cli):
    cpsched.write(LINE, "line.toml")
    Path("weather.toml").write_text(FILE)
    return lambda *flags: cli("scenarios", "line.toml", "--workers", 1, *flags)


def test_it_writes_the_plan_to_publish_and_a_report(cli, scenarios):
    outcome = scenarios("--scenarios", "weather.toml", "-o", "plan.json", "--report", "page.html")
    assert outcome.code == 0
    assert "It saves 15 on average. Publish the robust plan." in outcome.out
    assert cli("check", "line.toml", "plan.json", "--json").json["objective"] == 220
    names = {"line.toml", "weather.toml", "plan.json", "page.html"}
    assert {path.name for path in Path().iterdir()} == names


def test_json_repeats_for_a_seed(scenarios):
    def figures(seed):
        found = scenarios(
            "--count", 5, "--fresh", 40, "--entry-delay", "0..9", "--seed", seed, "--json"
        )
        return found.json | {"seconds": 0}

    first = figures(1)
    assert first == figures(1) != figures(2)
    assert (len(first["scenarios"]), first["replays"], first["complete"]) == (5, 40, True)


def test_saved_results_serve_another_criterion_but_not_other_scenarios(scenarios):
    flags = ("--count", 5, "--fresh", 40, "--save", "results.jsonl")
    scenarios(*flags)
    assert "8 of 8 solves done, 8 resumed" in scenarios(*flags, "--criterion", "worst").err
    assert "belong to another input or other settings" in scenarios(*flags, "--seed", 1).err


def test_a_time_limit_is_enough_of_a_limit(scenarios):
    assert scenarios("--count", 3, "--fresh", 30, "--time-limit", 600, "--json").json["complete"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.25", "-0.25", "scenario 'snow': the probability -0.25 is negative"),
        ("0.25", "0.2", "sum to 0.95, not 1: 'calm' has 0.75, 'snow' has 0.2"),
        ('"snow"', '"calm"', "scenario 'calm': two scenarios have this name"),
        ('"long"', '"lonk"', "scenario 'snow', delay 1: unknown train 'lonk'; did you mean 'long'"),
        ("running = 100", "running = -5", "scenario 'snow', delay 1, running: a delay is from 0"),
        ("running = 100", "dwell = 5", "train 'long' has no stop on its way"),
        ("running = 100", 'running = 5, at = "B"', "has no leg that starts there"),
        ("probability = 0.25", "", "the key 'probability' is missing"),
        ("version = 1", "version = 9", "upgrade cpsched"),
    ],
)
def test_a_bad_file_exits_2_and_names_the_entry(scenarios, old, new, words):
    Path("weather.toml").write_text(FILE.replace(old, new))
    outcome = scenarios("--scenarios", "weather.toml")
    assert outcome.code == 2
    assert outcome.err.startswith("error: weather.toml: ")
    assert words in outcome.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--running-delay 25..5", "--running-delay: the lower bound 25 is above the upper bound 5"),
        ("--running-delay soon", "expected a range"),
        ("--entry-delay 0..9 --entry-share 2", "--entry-share: 2 is not between 0 and 1"),
        ("--entry-share 0.5", "needs --entry-delay"),
        ("--dwell-delay 0..9", "--dwell-delay: no train of this problem has a stop"),
        ("--fresh 2", "--fresh: confidence intervals need"),
        ("--count 99999", "1 to 10,000 scenarios"),
        ("--sd-weight -1", "cannot be -1"),
        ("--scenarios weather.toml --count 5", "--count is for sampling"),
        ("--save weather.toml", "not a file of saved results"),
    ],
)
def test_bad_flags_exit_2(scenarios, flags, words):
    outcome = scenarios(*flags.split())
    assert outcome.code == 2
    assert words in outcome.err
    assert Path("weather.toml").read_text() == FILE


def test_a_problem_with_no_plan_exits_3(scenarios):
    cpsched.write(evolve(LINE, trains=[with_deadline(LONG, 99)]), "line.toml")
    outcome = scenarios("--json")
    assert (outcome.code, outcome.json["status"]) == (3, "infeasible")


def test_a_large_problem_is_refused_the_two_stage_model(cli, scenarios):
    cpsched.write(generate_single_track(), "day.toml")
    assert "leave out --exact" in cli("scenarios", "day.toml", "--exact").err
