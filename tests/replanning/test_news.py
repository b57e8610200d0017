"""Each kind of news is obeyed, and nothing new is planned in the past."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Stop, Works
from cpsched.replanning import advance, replan
from tests.replanning.dispatching import CASES, at, case, said
from tests.rules.layouts import along, best_plan, broken, line, ruled


def after(railway, plan, now, **news):
    return replan(advance(railway, plan, now, **news), plan, workers=1)


def use(result, train, section):
    return next(each for each in result.solution.train(train).blocking if each.section == section)


def test_a_train_with_no_halt_left_stands_where_it_is():
    """E was to leave ab at 08:05:05, and clears cw at 08:30:50. W leaves 15 s after that."""
    railway, plan = case("breakdown.toml", "breakdown-plan.json")
    situation = advance(railway, plan, "8:03", delays={"E": 1200})
    result = replan(situation, plan, workers=1)
    assert use(result, "E", "bw").entry == at("8:25:05")
    assert result.objective == at("8:31:05") - at("8:12")
    assert "Hold W at C until 08:31:05: E holds cw until 08:30:50." in said(result, "hold")
    assert "running time" in broken(situation, plan)


def test_a_breakdown_keeps_the_track_under_the_tail():
    """At 121 A's head is 1 s into b1, and its tail needs 2 s to leave a2. That takes 100 s more."""
    railway = line(along("A", 100), along("B", 150))
    result = after(railway, best_plan(railway), 121, breakdowns={"A": 100})
    assert (use(result, "A", "a2").end, use(result, "A", "b2").entry) == (225, 230)
    assert use(result, "B", "a1").entry == 229


def test_a_breakdown_is_remembered_and_a_second_adds_to_it(tmp_path):
    railway, plan = case("breakdown.toml", "breakdown-plan.json")
    first = advance(railway, plan, "8:03", breakdowns={"E": 600})
    plan = replan(first, plan, workers=1).solution
    cpsched.write(first, tmp_path / "now.toml")
    result = after(cpsched.read(tmp_path / "now.toml"), plan, "8:04", breakdowns={"E": 60})
    assert use(result, "E", "bw").entry == at("8:16:05")


def test_a_breakdown_comes_before_the_next_halt_and_a_delay_at_it():
    railway, plan = case("base.toml", "base-plan.json")
    stood = after(railway, plan, "8:03", breakdowns={"E1": 600}).solution.train("E1").calls[1]
    late = after(railway, plan, "8:03", delays={"E1": 600}).solution.train("E1").calls[1]
    assert stood.arrival == at("8:15:30")
    assert (late.arrival <= at("8:06"), late.departure) == (True, at("8:17"))


def test_a_delay_of_a_train_that_has_arrived_holds_the_train_it_forms():
    railway, plan = case("blockade.toml", "cycle-plan.json")
    with pytest.warns(cpsched.InputWarning, match="holds E2"):
        result = after(evolve(railway, works=()), plan, "8:35", delays={"W1": 600})
    assert result.solution.train("E2").calls[0].departure == at("8:45")


def test_works_that_overrun_hold_the_train():
    """T was to leave M at 08:43:10, and leaves one formation time after 09:00."""
    railway, plan = case("overrun.json", "overrun-plan.json")
    assert after(railway, plan, "8:31").objective == 1025
    as_planned = evolve(railway, works=[evolve(railway.works[0], duration=1800)])
    assert after(as_planned, plan, "8:31").objective == 0
    assert after(as_planned, plan, "8:20", overruns={"w": 1800}).objective == 1025
    assert after(as_planned, plan, "8:05", late_works={"w": 1800}).objective == 1025


def test_works_that_overrun_resume_after_a_train_that_was_let_in():
    railway, plan = case("overrun.json", "overrun-plan.json")
    with pytest.warns(cpsched.InputWarning, match="go on from 08:44:30"):
        result = after(railway, plan, "8:43:30")
    assert [(each.start, each.end) for each in result.solution.works][1] == (
        at("8:44:30"),
        at("9:00"),
    )


def test_new_works_do_not_start_in_the_past():
    railway, plan = case("past-works.json", "past-works-plan.json")
    situation = advance(railway, plan, "8:00:20")
    new = replan(situation, plan, workers=1).solution
    assert new.works[0].start >= at("8:00:20")
    early = evolve(new, works=[evolve(new.works[0], start=at("7:00"), end=at("7:30"))])
    assert broken(situation, early) == {"works time"}
    assert "works time" in broken(evolve(railway, now="8:00"), early)


def test_new_works_wait_for_the_train_that_is_on_their_site():
    """E holds ab until 08:05:15."""
    railway, plan = case("breakdown.toml", "breakdown-plan.json")
    with pytest.warns(cpsched.InputWarning, match="E must leave the track first"):
        result = after(evolve(railway, works=[Works("w", "ab", "8:00", 60)]), plan, "8:03")
    assert result.solution.works[0].start == at("8:05:15")


def test_works_start_late_for_their_train(cli):
    files = CASES / "works-train-late.json", CASES / "works-train-late-plan.json"
    found = cli(
        "replan", *files, "--now", "7:50", "--delay", "WI=120", "--workers", 1, "--json"
    ).json
    assert "Works w may start late, by 08:02 instead of 08:00: WI is late." in found["notes"]
    holds = {action["train"]: action["text"] for action in found["actions"]}
    assert holds["WI"] == "Hold WI at A until 07:58:10"
    assert holds["WO"] == "Hold WO at s3 until 08:32"


def test_a_closure_lets_the_train_on_it_out_and_holds_the_next(cli):
    """W1 is on bc at 08:03. E1 leaves B one formation time after the track opens again."""
    files = CASES / "base.toml", CASES / "base-plan.json"
    found = cli("replan", *files, "--now", "8:03", "--close", "B..C=8:15", "--workers", 1, "--json")
    assert any("W1 already holds" in note for note in found.json["notes"])
    assert "Hold E1 at B until 08:15:15" in [action["text"] for action in found.json["actions"]]


def test_a_speed_limit_spares_only_the_train_that_is_there():
    """At 36 km/h, ab takes 600 s instead of 300 s."""
    railway, plan = case("breakdown.toml", "breakdown-plan.json")
    with pytest.warns(cpsched.InputWarning, match="E is already there"):
        result = after(railway, plan, "8:03", speed_limits={"ab": 36})
    assert [use(result, name, "ab").speed_limit for name in "EW"] == [None, 36]
    assert result.objective == 300


def test_stops_may_be_removed_and_added():
    railway, plan = case("base-short.toml", "base-plan.json")
    result = after(railway, plan, "8:03")
    assert "End E1 at B: its timetable has changed." in map(str, result.actions)
    short = result.solution.train("E1")
    assert ([call.at for call in short.calls], short.calls[0].departure) == (["A", "B"], at("8:00"))
    with pytest.raises(cpsched.InputError, match="it has passed B"):
        advance(railway, plan, "8:10")
    railway, plan = case("breakdown.toml", "breakdown-plan.json")
    east, west = railway.trains
    calling = evolve(east, stops=[east.stops[0], Stop("B", min_dwell=30), east.stops[1]])
    result = after(evolve(railway, trains=[calling, west]), plan, "8:03")
    assert result.solution.train("E").calls[2].arrival == at("8:11:30")
    assert [action.text for action in result.actions if action.kind == "call"] == ["Stop E at B"]


def test_a_cancelled_round_trip_leaves_its_stock_for_the_next():
    railway, plan = case("blockade.toml", "cycle-plan.json")
    with pytest.warns(cpsched.InputWarning, match="E1 now forms W2"):
        situation = advance(railway, plan, "8:05", cancelled=["W1", "E2"])
    assert [(turn.arriving, turn.departing) for turn in situation.turns] == [(("E1",), ("W2",))]
    with pytest.raises(cpsched.InputError, match="under way"):
        advance(railway, plan, "8:05", cancelled=["E1"])


@pytest.mark.parametrize("now", ["8:05:45", "8:06:30", "8:14"])
def test_slack_that_has_been_used_stays_used(now):
    """Flat out, E1 would have reached B at 08:05:30. It is booked for 08:06."""
    railway = case("base.toml")
    plan, flat_out = best_plan(railway), case("base.toml", "base-plan.json")[1]
    situation = advance(railway, plan, now, delays={"E2": 60})
    assert replan(situation, plan, workers=1).solution.train("E1") == plan.train("E1")
    assert broken(situation, flat_out) & {"past", "now"}
    assert cpsched.solve(situation, solver="milp", workers=1).status == "optimal"


def test_a_stand_at_a_signal_stays():
    """E runs through to meet W, which is late, and stands at B until W has come in."""
    railway = ruled(case("breakdown.toml"), running="signals")
    east, west = railway.trains
    east = evolve(east, stops=[Stop("A", departure="8:00", pinned=True), "C"])
    west = evolve(west, stops=[Stop("C", departure="8:03", pinned=True), "A"])
    railway = evolve(railway, trains=[east, west])
    plan = best_plan(railway)
    situation = advance(railway, plan, "8:07")
    assert situation.trains[0].past.stands == (2,)
    assert replan(situation, plan, workers=1).solution.train("E") == plan.train("E")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--close bc", "--close needs --now"),
        ("--now 8:03 --close bd", "unknown section 'bd'"),
        ("--now 8:03 --close B..X", "unknown station"),
        ("--now 8:03 --close bc=8:00", "it ends at 08:00"),
        ("--now 8:03 --speed-limit bc", "expected TRACK=KMH"),
        ("--now 8:03 --overrun w=60", "unknown works 'w'"),
        ("--now 8:03 --delay E2=60 --delay E2=90", "given 2 times"),
        ("--now 8:03 --delay E2=60 --cancel E2", "both delayed and cancelled"),
    ],
)
def test_bad_news_is_refused(cli, arguments, cause):
    outcome = cli("replan", CASES / "base.toml", CASES / "base-plan.json", *arguments.split())
    assert outcome.code == 2
    assert cause in outcome.err
