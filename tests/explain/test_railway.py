"""The cause of an infeasible railway: its words, its proof and its size."""

import random
import threading

import pytest
from attrs import evolve

import cpsched
from cpsched.base.run import Run
from cpsched.railway import Order, Works
from cpsched.solving.explain.demands import demands, eased
from cpsched.solving.explain.railway import explain_railway, find_cause, only
from cpsched.solving.explain.trials import Trials
from tests.explain.cases import CASES, run, through
from tests.rules.layouts import VIA_1, line, loop


def notes(railway, **options):
    result = cpsched.solve(railway, workers=1, work_limit=20, **options)
    assert result.status == "infeasible"
    return result.notes


def test_two_pins_are_named_with_the_place_and_the_time():
    """A block is reserved 4 s before its train enters, and `a2` is free 25 s after that entry."""
    heading, first, second, place, closing = notes(CASES["two pins"])
    assert heading == "IC and RE cannot both run. It is proven that these cannot all hold:"
    assert first == "- IC is pinned to leave A at 00:01:40."
    assert second == "- RE is pinned to leave A at 00:01:50."
    assert place == (
        "- They must keep apart on a2 (at the earliest: IC from 00:01:36 to 00:02:05 and "
        "RE from 00:01:46 to 00:02:15)."
    )
    assert closing.startswith("Without any one of these")


WORDS = {
    "too late alone": [
        "IC cannot run, even alone",
        "IC cannot leave A before 00:02 (due at 00:01:40, and 20 s late)",
        "IC must reach D by 00:02:50, but cannot arrive before 00:03",
    ],
    "three windows": ["IC, RE and S1 cannot all run", "S1 must reach D by 00:03:20"],
    "pinned order": ["RE is pinned to go before IC on b1", "RE cannot leave A before 00:05"],
    "possession": [
        "IC and works renewal cannot both run",
        "works renewal close b1 for 10 min",
        "works renewal must start between 00:01 and 00:02",
        "keep apart on b1 (at the earliest: works renewal from 00:01 to 00:11 and IC from 00:01:56",
    ],
    "speed limit": ["works bridge set a limit of 20 km/h on b1"],
    "connection": [
        "IC must reach Mid 1 min before RE leaves, for their connection, but cannot arrive before "
        "00:07:10"
    ],
    "closure": ["Section p1 is closed", "cannot arrive before 00:02:25"],
    "turnaround": [
        "out is pinned to leave Mid at 00:03:20, but cannot leave before 00:04:10",
        "The turnaround of in into out takes 2 min",
    ],
    "green wave": ["IC may not wait at signals", "works renewal must start at 00:02:10"],
    "pinned route": ["IC is pinned to its timetable route"],
    "under way": ["IC is under way at 00:02:10", "cannot arrive before 00:02:40"],
}


@pytest.mark.parametrize("case", WORDS)
def test_the_cause_is_in_railway_words_and_names_no_bystander(case):
    text = "\n".join(notes(CASES[case]))
    assert [words for words in WORDS[case] if words not in text] == []
    assert [name for name in ("free", "later", "last ") if f"- {name}" in text] == []
    assert "entry to block" not in text


@pytest.mark.parametrize("strategy", ["exact", "batteries-full"])
def test_other_strategies_explain_too(strategy):
    assert any("renewal" in line for line in notes(CASES["possession"], strategy=strategy))


def random_railway(seed):
    chance = random.Random(seed)
    trains = []
    for name in "abcd":
        departure = chance.randrange(100, 130)
        by = chance.choice((None, departure + 42, departure + 50, departure + 60))
        pins = {"route": VIA_1, "pin_route": chance.random() < 0.3}
        trains.append(through(name, departure, by, green_wave=chance.random() < 0.3, **pins))
    works = Works("paint", chance.choice(("p1", "p2", "out")), 110, 30, latest_start=120)
    order = Order(*chance.sample("abcd", 2), "out")
    return loop(*trains, works=[works], orders=[order], rules={"buffer": chance.choice((0, 5))})


@pytest.mark.parametrize("seed", range(6))
def test_the_milp_confirms_the_cause_and_every_part_of_it_is_needed(seed):
    """Each plan of a smaller part has passed the checker, so it proves that part feasible."""
    railway = random_railway(seed)
    notes(railway)
    cause = find_cause(railway, Trials(Run()))
    assert cpsched.solve(cause, workers=1, solver="milp").status == "infeasible"
    members = [*cause.trains, *cause.works]
    smaller = [only(cause, [one for one in members if one is not gone]) for gone in members]
    smaller += [eased(cause, gone.__ne__) for gone in demands(cause)]
    assert len(smaller) >= 2
    for part in smaller:
        if part.trains or part.works:
            assert cpsched.solve(part, workers=1, work_limit=5).solution is not None


def test_a_cause_is_found_among_many_trains_with_deadlines():
    trains = [run(f"T{n}", 100 * n, by=100 * n + 70) for n in range(1, 60)]
    heading, *_ = notes(line(*trains, run("extra", 3705, by=3775)))
    assert heading.startswith("T37 and extra cannot both run")


def test_a_train_with_no_route_is_named_with_the_closed_section():
    (note,) = notes(evolve(CASES["closure"], closed="out"))
    assert "'IC' has no route: section 'out' is closed" in note


def test_a_stopped_run_claims_no_more_than_it_knows():
    stop = threading.Event()
    stop.set()
    heading, *_, closing = explain_railway(CASES["two pins"], Run(stop=stop))
    assert heading.startswith("free, IC, RE, later and last cannot all run")
    assert closing.startswith("The limits were reached")


def test_the_command_says_why_in_text_in_json_and_on_the_page(cli, tmp_path):
    cpsched.write(CASES["two pins"], "pins.toml")
    said = cli("solve", "pins.toml", "--workers", 1, "--report", "why.html")
    assert said.code == 3
    for text in (said.out, (tmp_path / "why.html").read_text(encoding="utf-8")):
        assert "IC is pinned to leave A at 00:01:40" in text
    assert cli("solve", "pins.toml", "--json").json["notes"] == list(notes(CASES["two pins"]))
