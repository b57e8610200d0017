"""Each rule of a single-track line, on a case whose optimum is worked out by hand."""

import random

import pytest
from attrs import evolve

import cpsched
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.timing import Timing
from cpsched.single_track import Line, Segment, Station, Window
from cpsched.studies.generators.single_track import generate_single_track
from cpsched.translation.single_track import CompiledLine
from tests.single_track.lines import optimum, plan_of, random_line, solve, train

OPPOSING = [train("up", "AB", 10), train("down", "BA", 20)]
CROSSING = [train("up", "AC", 10), train("down", "CA", 10)]


def test_the_papers_first_example():
    """Trains 1 and 2 end at 133 and 135. Train 3 leaves C 3 after train 2 comes, to end at 160."""
    assert optimum(cpsched.example("single-track")) == 428


def test_the_papers_example_with_windows():
    """Trains 1 and 2 end at 40 and 42. Train 3 waits its longest at C, and ends at 65."""
    assert optimum(cpsched.example("single-track-windows")) == 147


def test_a_segment_carries_one_direction_at_a_time():
    """The quick train ends at 10. The other leaves a meet time later, and ends at 33."""
    assert optimum(Line(stations="AB", trains=OPPOSING, meet_time=3)) == 43


def test_a_station_may_have_its_own_meet_time():
    """Meeting at B would cost 50, so the slow train goes first: 20, then 20 + 3 + 10."""
    line = Line(stations=["A", Station("B", meet_time=50)], trains=OPPOSING, meet_time=3)
    assert optimum(line) == 53


def test_double_track_carries_both_directions():
    segments = [Segment(("B", "A"), double_track=True)]
    assert optimum(Line(stations="AB", segments=segments, trains=OPPOSING, meet_time=3)) == 30


@pytest.mark.parametrize("double_track", [False, True])
@pytest.mark.parametrize("headway", ["departure_headway", "arrival_headway"])
def test_trains_follow_a_headway_apart(headway, double_track):
    """Both are on the segment together, and the second ends 4 later."""
    segment = Segment(("A", "B"), double_track=double_track, **{headway: 4})
    trains = [train("one", "AB", 10), train("two", "AB", 10)]
    assert optimum(Line(stations="AB", segments=[segment], trains=trains)) == 24


def test_trains_overtake_only_at_stations():
    """The slow train must leave at 0. The quick one stays behind it to B, at 30, and ends at 35."""
    trains = [
        train("slow", "AC", 30, latest_departure=0),
        train("quick", "AC", 5, earliest_departure=1),
    ]
    assert optimum(Line(stations="ABC", trains=trains)) == 60 + 35


@pytest.mark.parametrize(("tracks", "total"), [(None, 40), (2, 40), (1, 60)])
def test_trains_meet_only_where_there_is_room(tracks, total):
    """With one track at B, one train runs the whole line before the other starts."""
    assert optimum(Line(stations=["A", Station("B", tracks=tracks), "C"], trains=CROSSING)) == total


def test_a_full_station_keeps_a_third_train_out():
    """Two trains stand at B from 10 to 30. The third comes in at 31, and ends at 61."""
    trains = [train(name, "AC", 10, min_wait=20) for name in "xyz"]
    line = Line(stations=["A", Station("B", tracks=2), "C"], trains=trains)
    assert optimum(line) == 40 + 40 + 61


def test_a_train_that_may_not_wait_leaves_later():
    """B-C is taken until 25, so the train reaches B just then."""
    through = train("through", "AC", 10, max_run=10, max_wait=0)
    line = Line(stations="ABC", trains=[through, train("local", "CB", 25, latest_departure=0)])
    assert solve(line).solution.train("through").calls[0].departure == 15


def test_a_window_holds_a_train_at_a_station():
    held = train("one", "AC", 10, windows=[Window("B", earliest_departure="00:01")])
    assert optimum(Line(stations="ABC", trains=[held])) == 70


def test_opposing_trains_that_must_both_leave_at_once_have_no_plan():
    trains = [evolve(one, latest_departure=0) for one in OPPOSING]
    assert solve(Line(stations="AB", trains=trains)).status == "infeasible"


@pytest.mark.parametrize("seed", range(12))
def test_the_core_and_the_checker_accept_the_same_plans(seed):
    """Move a train, or the rest of its journey, by a little. Both must judge the result alike."""
    line, chance = random_line(seed), random.Random(seed)
    compiled = CompiledLine(line)
    layout, plan = Layout(compiled.problem), solve(line).solution
    assert compiled.decode(compiled.encode(plan)) == plan
    verdicts = set()
    for _ in range(150):
        times = {
            run.name: [t for call in run.calls for t in (call.arrival, call.departure)][1:-1]
            for run in plan.trains
        }
        own = times[chance.choice(list(times))]
        first, shift = chance.randrange(len(own)), chance.randint(-3, 5)
        own[first:] = [time + shift for time in own[first:]]
        moved = plan_of(line, **times)
        valid = cpsched.check(line, moved).valid
        assert is_valid(Timing.from_schedule(layout, compiled.encode(moved))) == valid
        verdicts.add(valid)
    assert verdicts == {True, False}


def test_a_generated_day_has_conflicts_and_gets_a_plan():
    day = generate_single_track()
    assert (len(day.trains), len(day.stations)) == (60, 20)
    assert day == generate_single_track() != generate_single_track(seed=1)
    assert {"meet", "overtaking"} <= {fault.rule for fault in cpsched.check(day).violations}
    result = cpsched.solve(day, workers=1, work_limit=0.5)
    assert result.objective > cpsched.check(day).objective
