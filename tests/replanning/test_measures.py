"""The measures of a blockade. Each train of `blockade.toml` is worth 600, or 300 for each call."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Cut, Handover, Measures, Plan, Skip, Stop, Train
from cpsched.replanning import advance, replan, roll
from cpsched.report import write_report
from tests.replanning.dispatching import at, case, said
from tests.rules.layouts import best_plan, broken, ruled

TURNED = Measures(cuts=[Cut("E2", 1, 2), Cut("W2", 0, 1)], handovers=[Handover("E2", 1, "W2", 1)])


def solve(railway):
    return cpsched.solve(railway, workers=1)


@pytest.fixture(scope="module")
def turned():
    railway = case("blockade.toml", short_turn_cost=100)
    return railway, solve(railway)


@pytest.mark.parametrize(
    ("rules", "objective"),
    [
        ({}, 2400),  # The whole chain is dropped.
        ({"chain_cut_cost": 0}, 1200),  # E2 and W2 are.
        ({"chain_cut_cost": 1300}, 2400),
        ({"part_cancel_cost": 50}, 950),  # E2 gets as far as B.
    ],
)
def test_each_measure_is_used_where_it_pays(rules, objective):
    result = solve(case("blockade.toml", **rules))
    assert (result.status, result.objective) == ("optimal", objective)


def test_the_summary_does_not_deny_the_trains_that_were_cut():
    """The closure is in the way of E2 and W2, which are cancelled for it."""
    notes = solve(case("blockade.toml", chain_cut_cost=0)).notes
    assert "Works blockade: 08:35 to 12:35." in notes
    assert not [note for note in notes if "0 trains" in note or "no train" in note]


def test_a_short_turn_loses_one_call_each_way(turned):
    _, result = turned
    assert (result.status, result.objective, result.solution.measures) == ("optimal", 700, TURNED)
    assert said(result, "end") == ["End E2 at B: bc is closed from 08:35 to 12:35 (blockade)."]
    assert result.solution.train("E2").calls[-1].departure == at("9:07")


def test_a_plan_with_measures_is_stored_resumed_and_drawn(turned, tmp_path):
    railway, result = turned
    cpsched.write(result.solution, tmp_path / "plan.toml")
    plan = cpsched.read_solution(tmp_path / "plan.toml", railway)
    assert cpsched.check(railway, plan).costs["short turns"] == 100
    assert cpsched.solve(railway, start_from=plan, workers=1).objective == 700
    cpsched.write(plan, tmp_path / "plan.csv")
    assert "ends short" in (tmp_path / "plan.csv").read_text()
    write_report(railway, plan, tmp_path / "plan.html", result=result)
    assert "End E2 at B" in (tmp_path / "plan.html").read_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"handovers": []}, "W2 starts at B with no rolling stock"),
        ({"handovers": [Handover("E1", 1, "W2", 1)]}, "E1 has no rolling stock to spare"),
        ({"handovers": [*TURNED.handovers] * 2}, "E2 has no rolling stock to spare"),
        ({"cuts": [*TURNED.cuts, Cut("E2", 0, 1)]}, "E2 is cut 2 times"),
        ({"cuts": [Cut("E2", 1, 7)]}, "E2 has no stop 7"),
        ({"skips": [Skip("E1", 1)]}, "set no skip_stop_cost"),
    ],
)
def test_the_checker_follows_the_rolling_stock(turned, change, cause):
    railway, result = turned
    plan = evolve(result.solution, measures=evolve(TURNED, **change))
    assert any(cause in fault.message for fault in cpsched.check(railway, plan).violations)


def test_the_checker_holds_a_turn_to_the_rules(turned):
    railway, result = turned
    assert broken(ruled(railway, short_turn_cost=None), result.solution) == {"measure"}
    assert broken(ruled(railway, short_turn_time=1500), result.solution) == {"turn"}
    *others, last = railway.trains
    slow = evolve(railway, trains=[*others, evolve(last, stock="slow")])
    assert broken(slow, result.solution) == {"rolling stock"}


def test_a_chain_is_cut_after_the_train_that_has_arrived():
    """W1 has stood at A since 08:33, and cannot have left before now."""
    railway, plan = case("blockade.toml", "cycle-plan.json", chain_cut_cost=0)
    result = replan(advance(railway, plan, "8:35"), plan, workers=1)
    assert (result.status, result.objective) == ("optimal", 1200)
    assert result.solution.train("W1").calls[-1].departure == at("8:35")


def test_a_train_under_way_ends_short_of_closed_track():
    """E1 and W2 each lose a call, and E2 is dropped."""
    railway, plan = case("base-closed.toml", "base-plan.json")
    assert replan(advance(railway, plan, "8:03"), plan, workers=1).status == "infeasible"
    result = replan(advance(ruled(railway, short_turn_cost=100), plan, "8:03"), plan, workers=1)
    assert (result.status, result.objective) == ("optimal", 1300)
    assert said(result, "end") == ["End E1 at B: bc is closed."]


@pytest.mark.parametrize(("now", "objective"), [("8:46:30", 300 + 600), ("8:46:50", 0)])
@pytest.mark.filterwarnings("ignore:E2 already holds")
def test_a_train_is_not_cut_where_its_route_is_set_beyond(now, objective):
    """E2 reserves bc at 08:46:45. It then runs on, and W2 waits at C at no cost."""
    railway, plan = case("blockade.toml", "cycle-plan.json", part_cancel_cost=0)
    *others, last = railway.trains
    railway = evolve(railway, works=(), trains=[*others, evolve(last, weight=0)])
    result = replan(advance(railway, plan, now, closures={"bc": "12:00"}), plan, workers=1)
    assert (result.status, result.objective) == ("optimal", objective)


def test_infeasible_speaks_of_all_measures():
    """No stop that is skipped opens a way to C."""
    railway, plan = case("base-closed.toml", "base-plan.json", skip_stop_cost=0)
    assert replan(advance(railway, plan, "8:03"), plan, workers=1).status == "infeasible"


def test_a_measure_is_decided_afresh_until_it_has_begun(turned):
    railway, result = turned
    open_again, plan = evolve(railway, works=()), evolve(result.solution, works=())
    assert replan(advance(open_again, plan, "8:30"), plan, workers=1).objective == 0
    situation = advance(open_again, plan, "8:50")
    assert [stop.at for stop in situation.network.trains["W2"].stops] == ["B", "A"]
    assert replan(situation, plan, workers=1).solution.train("W2") == plan.train("W2")


@pytest.mark.filterwarnings("ignore:.*assumed level track")
def test_trains_turn_on_both_sides_of_a_blockade():
    """Each loses a third of 3,000, and two turns cost 300 each."""
    railway = ruled(cpsched.example("blockade"), short_turn_cost=300)
    plan = best_plan(railway)
    situation = advance(railway, plan, "8:01", closures={"Bro..Cott": "10:00"})
    result = replan(situation, plan, workers=1)
    assert (result.status, result.objective) == ("optimal", 2600)
    names = [run.name for run in result.solution.trains]
    assert names == ["E1", "E1 from Cott", "W1", "W1 from Bro"]
    later = advance(situation, result.solution, "8:12", breakdowns={"E1 from Cott": 60})
    assert replan(later, result.solution, workers=1).status == "optimal"


@pytest.mark.parametrize(("cost", "objective"), [(None, 600), (100, 460), (300, 600)])
def test_a_late_train_skips_a_stop_if_that_is_cheaper(cost, objective):
    """Held until 08:05, it is 300 s late at B and at C, or 60 s at C without its halt."""
    stops = [Stop("A", departure="8:00"), Stop("B", "8:05:30", "8:09:30"), Stop("C", "8:15")]
    railway = case("breakdown.toml", skip_stop_cost=cost)
    result = solve(evolve(railway, now="8:05", trains=[Train("E", stops, stock="unit")]))
    assert (result.status, result.objective) == ("optimal", objective)


def test_cancel_cost_makes_every_train_optional():
    railway = evolve(case("base.toml", cancel_cost=70), closed="bc")
    result = solve(railway)
    assert (result.status, result.objective) == ("optimal", 4 * 70)
    assert "Cancel W2: bc is closed." in result.notes


def test_what_cannot_use_a_measure_refuses_it_by_name():
    railway = case("blockade.toml", chain_cut_cost=0)
    with pytest.raises(cpsched.InputError, match=r"no model of rules\.chain_cut_cost"):
        cpsched.solve(railway, solver="milp")
    with pytest.raises(cpsched.InputError, match=r"roll cannot use rules\.chain_cut_cost"):
        roll(railway)


@pytest.mark.filterwarnings("ignore:.*assumed level track")
def test_many_trains_turn_where_the_search_can_prove_nothing():
    """Seven pairs meet the blockade. Each turns on both sides, as the bundled pair does."""
    pair = ruled(cpsched.example("blockade"), short_turn_cost=300)

    def later(train, by):
        def moved(time):
            return None if time is None else time + by

        stops = [
            evolve(s, arrival=moved(s.arrival), departure=moved(s.departure)) for s in train.stops
        ]
        return evolve(train, name=f"{train.name}+{by}", stops=stops)

    trains = [later(train, 1200 * number) for number in range(7) for train in pair.trains]
    closed = advance(evolve(pair, trains=trains), Plan(()), "7:00", closures={"Bro..Cott": "14:00"})
    result = cpsched.solve(closed, workers=1, work_limit=0.3)
    assert (result.status, result.objective) == ("feasible", 7 * 2600)
