"""A run that ends with no plan says which trains it could not place."""

import re
import threading

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Works
from tests.explain.cases import CASES
from tests.rules.layouts import along, line

CROWDED = evolve(CASES["three windows"], works=[Works("paint", "c1", 900, 60)])


@pytest.mark.parametrize(
    ("problem", "train"),
    [("two-stations", "R4"), ("single-track", "3"), ("dispatch", "train 1"), (CROWDED, "S1")],
)
def test_a_run_that_is_stopped_at_once_names_its_trains(problem, train):
    problem = cpsched.example(problem) if isinstance(problem, str) else problem
    stop = threading.Event()
    stop.set()
    result = cpsched.solve(problem, workers=1, stop=stop)
    assert result.status == "unknown"
    assert any("placed" in note and train in note for note in result.notes)


def test_trains_that_found_a_place_are_not_named():
    railway = line(*(along(f"T{n}", 100 + n) for n in range(8)))
    counts = []
    for power in range(24):
        result = cpsched.solve(railway, workers=1, work_limit=1e-6 * 2**power)
        if result.solution is not None:
            break
        counts.append(len(re.findall(r"\bT\d", " ".join(result.notes))))
    assert result.solution is not None
    assert 0 < counts[-1] < 8
