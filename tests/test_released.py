"""Files that version 0.1.0 wrote, kept in tests/released, open whole and keep their values."""

import json
import tomllib
from pathlib import Path

import pytest

import cpsched
from cpsched.scenarios import read_scenarios

FOLDER = Path(__file__).with_name("released")
PLANS = [
    ("junction.toml", "junction-plan.toml", 115),
    ("junction-under-way.json", "junction-under-way-plan.json", 115),
    ("two-stations.json", "two-stations-plan.json", 131),
    ("works-flexible.toml", "works-flexible-plan.json", 1230),
    ("single-track-windows.toml", "single-track-windows-plan.json", 147),
]
"""Each objective is the one that the release printed."""


def content(path):
    return (tomllib if path.suffix == ".toml" else json).loads(path.read_text("utf-8"))


@pytest.mark.parametrize(("problem", "plan", "objective"), PLANS)
def test_a_stored_plan_stays_valid_at_its_objective(problem, plan, objective):
    problem = cpsched.read(FOLDER / problem)
    verdict = cpsched.check(problem, cpsched.read_solution(FOLDER / plan, problem))
    assert (verdict.violations, verdict.objective) == ((), objective)


@pytest.mark.parametrize(("problem", "plan"), [names[:2] for names in PLANS])
def test_a_stored_file_is_written_again_with_nothing_lost(problem, plan, tmp_path):
    read = cpsched.read(FOLDER / problem)
    for name, value in [(problem, read), (plan, cpsched.read_solution(FOLDER / plan, read))]:
        cpsched.write(value, tmp_path / name)
        assert content(tmp_path / name) == content(FOLDER / name)


def test_stored_scenarios_keep_their_delays():
    dry, leaves, crew = read_scenarios(FOLDER / "weather.toml")
    assert [each.probability for each in (dry, leaves, crew)] == [0.7, 0.2, 0.1]
    assert [(d.running, d.dwell) for d in leaves.delays] == [(20, 0), (0, 30)]
    assert [(d.train, d.entry) for d in crew.delays] == [("2", 120)]
