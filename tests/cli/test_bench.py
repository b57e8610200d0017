import sys
from pathlib import Path

import pytest

import cpsched
from cpsched.displib import DelayCost, DisplibProblem, Operation
from cpsched.studies.benchmark.measure import measure


def taking(seconds):
    """One train alone, so its optimum is its running time."""
    return DisplibProblem(((Operation(seconds, (1,)), Operation()),), (DelayCost(0, 1, coeff=1),))


@pytest.fixture
def collection(tmp_path):
    (tmp_path / "set" / "problems").mkdir(parents=True)
    cpsched.write(taking(110), tmp_path / "set" / "problems" / "slow.json")
    cpsched.write(taking(0), tmp_path / "set" / "problems" / "free.json")
    sheet = "instance,best_known,quick\nslow,100,yes\nfree,0,no\n"
    (tmp_path / "set" / "best-known.csv").write_text(sheet)
    return "set"


def test_bench_measures_saves_and_resumes(cli, collection):
    flags = [collection, "--workers=1", "--save=saved.jsonl"]
    (row,) = cli("bench", *flags, "--quick", "--json").json["results"]
    assert (row["instance"], row["objective"], row["best_known"]) == ("slow", 110, 100)
    assert row["gap"] == pytest.approx(0.1)
    assert row["peak_megabytes"] > 0 and row["cpu_seconds"] > 0

    whole = cli("bench", *flags)
    assert whole.code == 0
    assert "slow: optimal, objective 110 (saved earlier)" in whole.err
    assert "free: optimal, objective 0\n" in whole.err
    # A best known value of 0 gives no gap, so it stays out of the mean.
    assert "Mean gap 10.00%, over the 1 " in whole.out
    assert "other settings" in cli("bench", *flags, "--seed=1").err


def test_a_bad_file_fails_its_row_and_the_command(cli):
    Path("bad.json").write_text("{")
    outcome = cli("bench", "bad.json")
    assert outcome.code == 2
    assert "not valid JSON" in outcome.err and "failed" in outcome.out


def test_memory_counts_the_children():
    child = "import time; block = b'x' * 150_000_000; time.sleep(1.5)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    assert measure([sys.executable, "-c", parent]).peak_megabytes > 150


def test_a_command_that_hangs_is_killed():
    hung = measure([sys.executable, "-c", "import time; time.sleep(600)"], timeout=0.2)
    assert hung.code != 0
    assert "error" in hung.json
