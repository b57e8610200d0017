"""A file past a limit is refused in words. The benchmarks time the refusals."""

from pathlib import Path

import pytest

from cpsched.parsers import limits
from scripts.reading.oversized import CASES

# Writing this workbook takes seconds, and its trains are counted as those of a CSV file are.
QUICK = [case for case in CASES if (case.limit, case.name) != ("Trains", "sheet.xlsx")]


@pytest.mark.parametrize("case", QUICK, ids=lambda case: f"{case.limit} {case.name}")
def test_a_file_past_a_limit_is_refused(cli, tmp_path, case):
    result = cli(*case.command(tmp_path))
    (tmp_path / case.name).unlink()
    assert result.code == 2
    assert case.name in result.err
    assert case.words in result.err


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.startswith("MAX_")])
def test_the_manual_states_each_limit(name):
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text("utf-8")
    value = getattr(limits, name)
    if name.endswith("BYTES"):
        assert f"| {value // limits.MEGABYTE} MB |" in page
    else:
        assert (f"| {value // 86400} days" if name == "MAX_HORIZON" else f"| {value:,} |") in page
