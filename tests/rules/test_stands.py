"""Under `signals`, a red signal brings a train to a stand."""

import pytest
from attrs import evolve

import cpsched
from cpsched.base.times import seconds
from cpsched.railway import Works
from tests.rules.cases import CASES, case, plan_of, times
from tests.rules.layouts import broken, optimum, ruled, solved


def stands(plan):
    return {use.section for run in plan.trains for use in run.blocking if use.stands}


@pytest.mark.parametrize("name", ["meet-nonstop.toml", "meet-window.toml"])
def test_two_trains_that_do_not_halt_meet_at_a_loop(name):
    # Both reach B's exit signals after 330 s. The other's tail left the switch ahead 15 s earlier,
    # and release and formation take 20 s. So each stands for 5 s.
    result = solved(case(name, running="signals"))
    assert result.objective == 10
    assert stands(result.solution) == {"b1", "b2"}


def test_at_fixed_speed_they_cannot_meet():
    # One waits at its origin until the other has cleared the whole line, after 665 s.
    assert optimum(case("meet-nonstop.toml")) == 665
    assert optimum(case("meet-window.toml")) is None


def test_no_train_stands_under_the_green_wave():
    assert optimum(case("meet-window.toml", running="signals", green_wave=True)) is None


def test_no_train_stands_on_a_no_stop_section():
    railway = case("meet-window.toml", running="signals")
    sections = [evolve(at, no_stop=at.name in ("b1", "b2")) for at in railway.sections]
    assert optimum(evolve(railway, sections=sections)) is None


@pytest.mark.parametrize(
    ("running", "arrival"), [("fixed_speed", "08:26:05"), ("signals", "08:26:45")]
)
def test_a_restart_costs_time(running, arrival):
    # The line opens at 08:20. Regaining 20 m/s at 0.25 m/s² loses 40 s.
    assert times(solved(case("red-restart.toml", running=running)), "E")[-1][0] == arrival


def test_even_a_short_stand_costs_braking_and_restarting():
    # The line opens just too late. Braking from 20 m/s loses 20 s, the stand 1 s, the restart 40 s.
    railway = case("red-restart.toml", running="signals")
    passes = plan_of(evolve(railway, works=[])).trains[0].blocking
    needed = next(use.start for use in passes if use.section == "bc")
    works = [Works("w", ["bc"], "8:00", needed + 1 - seconds("8:00"))]
    assert optimum(evolve(railway, works=works)) == pytest.approx(61, abs=1)
    assert optimum(ruled(evolve(railway, works=works), running="fixed_speed")) == 1


def test_a_plan_records_its_rule_and_is_checked_by_it(tmp_path):
    railway = case("meet-nonstop.toml")
    cpsched.write(plan_of(ruled(railway, running="signals")), tmp_path / "plan.json")
    plan = cpsched.read_solution(tmp_path / "plan.json", railway)
    assert plan.running == "signals"
    assert cpsched.check(railway, plan).valid
    assert broken(ruled(railway, running="fixed_speed"), plan)


@pytest.mark.parametrize(
    ("name", "flags", "said"),
    [
        ("meet-nonstop.toml", [], True),
        ("meet-window.toml", [], True),
        ("meet-nonstop.toml", ["--solver", "milp"], True),
        ("meet-nonstop.toml", ["--running", "fixed_speed"], False),
        ("meet-nonstop.toml", ["--mode", "timetabling"], False),
        ("passing-time.toml", [], False),
        ("join-split.toml", [], False),
    ],
)
def test_solve_says_where_the_choice_of_rule_could_matter(cli, name, flags, said):
    outcome = cli("solve", CASES / "running" / name, "--workers", 1, *flags)
    assert ("--running signals" in outcome.out + outcome.err) == said
