"""Trains that repeat, and series that keep the same minutes."""

import pytest
from attrs import evolve

import cpsched
from cpsched.base.times import clock
from cpsched.checkers.railway import as_given
from cpsched.railway import Connection, Line, LineStation, Railway, Repeat, Rules, Stop, Train, Turn

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")

LINE = Line("L", [LineStation("A", 0), LineStation("B", 6)], tracks=1, speed=72, turnout_speed=72)
"""A run takes 5 minutes."""


def train(name, way, departure, every=None, until="09:00", step=None, same=False, **keys):
    start = Stop(way[0], departure=departure)
    repeat = every and Repeat(every, until, step=step, same_minutes=same)
    stops = [start, Stop(way[1], arrival=start.departure + 300)]
    return Train(name, stops, repeat=repeat, **keys)


def railway(*trains, **keys):
    return Railway(lines=[LINE], trains=trains, **keys)


def departures(problem):
    return {each.name: clock(each.stops[0].departure) for each in problem.trains}


def test_runs_are_numbered_and_the_last_may_start_at_the_end_time(tmp_path):
    problem = railway(train("S", "AB", "08:00", "0:30"))
    assert departures(problem) == {"S.1": "08:00", "S.2": "08:30", "S.3": "09:00"}
    assert clock(problem.trains[-1].stops[-1].arrival) == "09:05"
    cpsched.write(problem, tmp_path / "line.toml")
    assert cpsched.read(tmp_path / "line.toml") == evolve(problem) == problem


def test_a_step_counts_the_train_number_on():
    problem = railway(train("RE 098", "AB", "08:00", "0:30", step=2))
    assert list(departures(problem)) == ["RE 098", "RE 100", "RE 102"]


def test_a_circle_of_turns_becomes_the_day_of_each_unit():
    """Back.1 arrives at 08:25. Out.2 has left by then, so it forms Out.3: two units are needed."""
    problem = railway(
        train("Out", "AB", "08:00", "0:20"),
        train("Back", "BA", "08:20", "0:20"),
        turns=[Turn("Out", "Back", 60), Turn("Back", "Out", 60)],
    )
    assert [[each.name for each in chain] for chain in problem.network.chains] == [
        ["Out.1", "Back.1", "Out.3", "Back.3"],
        ["Out.2", "Back.2", "Out.4"],
    ]


def links(arriving, departing):
    problem = railway(arriving, departing, connections=[Connection("X", "Y", "B", 60)])
    return [(each.arriving, each.departing) for each in problem.connections]


def test_a_connection_recurs_when_both_trains_do():
    found = links(train("X", "AB", "07:00", "0:30"), train("Y", "BA", "07:10", "1:00"))
    assert found == [("X.1", "Y.1"), ("X.3", "Y.2")]


def test_a_train_that_runs_once_connects_with_the_nearest_run():
    assert links(train("X", "AB", "07:00", "0:30"), train("Y", "BA", "08:10")) == [("X.3", "Y")]
    assert links(train("X", "AB", "08:00"), train("Y", "BA", "07:10", "0:30")) == [("X", "Y.3")]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (train("S", "AB", "08:00", 30), 'every 30 seconds; write minutes .* "0:30"'),
        (train("S", "AB", "23:00", "0:30", until="01:00"), "count on from 24:00"),
        (train("S", "AB", "08:00", "0:30", step=2), "must end in a number"),
        (train("S", "AB", "08:00", "0:02", until="8000:00"), "more than the limit of 20,000"),
        (Train("S", ["A", "B"], repeat=Repeat(600, 900)), "needs a time"),
    ],
)
def test_a_bad_repeat_is_refused(bad, words):
    with pytest.raises(cpsched.InputError, match=words):
        railway(bad)


def test_a_series_needs_the_same_stops():
    with pytest.raises(cpsched.InputError, match="stops differ"):
        railway(train("X", "AB", 0, series="S"), train("Y", "BA", 900, series="S"))


def disturbed(same, turns=()):
    """A goods train holds the single line for the first minutes of the second of three runs."""
    goods = Train("goods", [Stop("B", departure="08:27", pinned=True), "A"])
    trains = [train("S", "AB", "08:00", "0:30", same=same), goods]
    trains += [train("R", "BA", "08:15", "0:30")] if turns else []
    return railway(*trains, turns=turns, rules=Rules(objective="outer"))


def shifts(result):
    return [run.calls[0].departure_delay for run in result.solution.trains if run.name[0] == "S"]


@pytest.mark.parametrize("solver", ["cpsat", "milp"])
@pytest.mark.parametrize("turns", [(), (Turn("S", "R"), Turn("R", "S"))], ids=["apart", "one unit"])
def test_with_the_same_minutes_all_runs_move_as_far_as_the_one_that_must(solver, turns):
    free, bound = (
        cpsched.solve(disturbed(same, turns), solver=solver, workers=1) for same in (False, True)
    )
    first, moved, last = shifts(free)
    assert (first, last) == (0, 0)
    assert moved >= 120
    assert shifts(bound) == [moved] * 3
    broken = cpsched.check(disturbed(True, turns), free.solution).violations
    assert [(each.rule, each.trains) for each in broken] == [("series", ("S.1", "S.2"))]


def test_a_late_run_does_not_drag_the_others_along():
    problem = railway(train("S", "AB", "08:00", "0:30", same=True))
    first, second, third = problem.trains
    late = evolve(problem, trains=[first, evolve(second, delay=200), third])
    assert cpsched.check(late, as_given(late)).violations == ()
    assert shifts(cpsched.solve(late, workers=1)) == [0, 200, 0]
