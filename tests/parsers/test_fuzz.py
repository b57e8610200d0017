"""A short seeded fuzz. scripts/fuzz.py runs a long one."""

from pathlib import Path

import pytest

from scripts.fuzzing.targets import Target, all_targets, problem_target
from tests.parsers.railml.test_attributes import VERSION_3
from tests.parsers.railml.test_timetable import BY_DAY
from tests.parsers.railml.test_version3 import route, terminus, tvd

RUNS = 25
CASES = Path(__file__).parents[1] / "cases" / "files"


def accepted(targets):
    """Any error but an InputError fails the test, and says where its input is kept."""
    return [target.attempt(seed) for target in targets for seed in range(RUNS)]


def test_damaged_examples_and_solutions_give_a_result_or_an_input_error(tmp_path):
    samples = {
        "version3.railml": terminus(interlocking=tvd("w", "dA", "dB", "dC") + route("B", "W")),
        "timetable.railml": BY_DAY,
        "timetable3.railml": VERSION_3,
        "macroscopic.railml": (CASES / "macro-crossing-loop.railml").read_text(),
        "closed.railml": (CASES / "closed-loop.railml").read_text(),
    }
    for name, text in samples.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "work").mkdir()
    outcomes = accepted(all_targets(tmp_path / "work", [tmp_path / name for name in samples]))
    assert 0.1 < sum(outcomes) / len(outcomes) < 0.9


@pytest.mark.parametrize("folder", ["ras2016/toy", "roadef2014/utfsm_1"])
def test_damaged_public_folders_give_a_result_or_an_input_error(data, tmp_path, folder):
    assert set(accepted([problem_target(data / folder, tmp_path)])) == {True, False}


def test_the_fuzz_notices_a_crash_and_keeps_its_input(tmp_path):
    (tmp_path / "a.json").write_text("[1]")
    with pytest.raises(ZeroDivisionError):
        Target(tmp_path / "a.json", lambda path: 1 / 0).attempt(7)
    assert (tmp_path / "failures" / "7-a.json").exists()
    assert (tmp_path / "a.json").read_text() == "[1]"
