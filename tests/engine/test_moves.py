"""Each part of the search finds a gain that the first schedule lacks."""

import pytest
from attrs import evolve

from cpsched.base.results import FIRST_COME
from cpsched.base.run import Run
from cpsched.core import (
    FOREVER,
    Claim,
    Cost,
    Event,
    Job,
    Link,
    Problem,
    Resource,
    Schedule,
    Step,
    TravelTime,
)
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine import solve_core
from cpsched.engine.improve.agenda import Agenda
from cpsched.engine.kernel import snapshot_of
from cpsched.engine.parameters import Parameters

TRACKS = tuple(Resource(name) for name in "abc")
ANNEALING_ALONE = {"restricted": True, "parameters": Parameters(second_construction=False)}


def one_track(*runs, lead=0):
    """Each `(start, duration, weight)` is a train over one track, due when it could be through."""
    jobs = [
        Job("", (Step((1,), time, earliest=start, claims=(Claim(0, lead),)), Step()))
        for start, time, _ in runs
    ]
    costs = [Cost(job, 1, start + time, late) for job, (start, time, late) in enumerate(runs)]
    return Problem(tuple(jobs), TRACKS, costs=tuple(costs))


def annealed(problem):
    """The objectives of the first schedule and of the last."""
    result = solve_core(problem, Run(work_limit=0.05), **ANNEALING_ALONE)
    first = next(point for point in result.history if point.objective is not None)
    assert first.source == FIRST_COME
    return first.objective, result.objective


def test_a_slow_train_gives_way_to_a_fast_one():
    """With 5 s to set the route, the fast one waits 104 s. Going first, it costs the other 16."""
    assert annealed(one_track((0, 100, 1), (1, 10, 1), lead=5)) == (104, 16)


def test_the_largest_cost_is_lowered_even_if_the_sum_rises():
    """Two short trains wait 12 s and 13 s for a long one, or it waits 3 s for them at weight 3.

    Between them it costs 6, and the second one 14.
    """
    problem = one_track((0, 13, 3), (1, 1, 1), (1, 1, 1))
    assert annealed(evolve(problem, objective="max")) == (13, 9)
    problem = one_track((0, 13, 3), (1, 2, 1), (1, 2, 1))
    assert annealed(problem)[1] == 2 + 15
    assert annealed(evolve(problem, objective="max"))[1] == 14


def test_a_train_that_may_not_wait_on_the_line_waits_at_its_origin():
    """Works hold the second track until 100. The first takes 10 s, so it leaves at 90."""
    works = Job("", (Step((1,), 100, latest=0, claims=(Claim(1),)), Step()))
    run = [Step((at + 1,), 10, 10, claims=(Claim(at),)) for at in range(2)]
    problem = Problem((works, Job("", (*run, Step()))), TRACKS, costs=(Cost(1, 2, 20, late=1),))
    result = solve_core(problem, Run(work_limit=1), restricted=True, first_only=True)
    assert result.solution.paths(2)[1] == [(0, 90), (1, 100), (2, 110)]


def test_a_feeder_goes_first_for_the_sake_of_its_connection():
    """The feeder's own delay is free, but the connecting train pays 5 for each second of it."""
    problem = one_track((0, 20, 1), (1, 20, 0))
    onward = Job("", (Step((1,), 10, earliest=21, claims=(Claim(1),)), Step()))
    problem = evolve(
        problem,
        jobs=(*problem.jobs, onward),
        links=(Link(Event(1, 1), Event(2, 0)),),
        costs=(*problem.costs, Cost(2, 1, 31, late=5)),
    )
    assert annealed(problem) == (5 * 19, 21)


def test_a_train_runs_early_where_that_is_cheaper_than_another_s_delay():
    """Both want 30 s on the track, at 100 and 110. The first leaves 20 s early, for 20."""
    job = Job("", (Step((1,), 30, 30, claims=(Claim(0),)), Step()))
    costs = (Cost(0, 0, 100, late=4, early=1), Cost(1, 0, 110, late=4, early=4))
    assert annealed(Problem((job, job), TRACKS, costs=costs)) == (80, 20)


def test_a_forced_job_goes_ahead_of_a_whole_chain(started):
    """Ten trains use the track in turn while a possession would like to. It then costs nothing."""
    trains = [(10 * number, 10, 1) for number in range(10)]
    problem = one_track(*trains, (0, 100, 50))
    context = started(problem)
    behind = [[(0, start), (1, start + time)] for start, time, _ in [*trains, (100, 100, 50)]]
    timing = Timing.from_schedule(context.layout, Schedule.from_paths(behind))
    costs = set()
    for seed in range(5):
        search = context.new_search(seed)
        assert search.load(snapshot_of(context.tables, timing.order, timing.times))
        assert search.job_costs()[-1] == 5000
        assert search.force(10)
        costs.add(search.job_costs()[-1])
    assert 0 in costs


@pytest.mark.parametrize("same_origin", [True, False])
def test_the_gains_of_two_threads_in_different_hours_add_up(started, same_origin):
    """In each of two hours, letting the fast train go first cuts the cost from 99 to 11."""
    context = started(one_track((0, 100, 1), (1, 10, 1), (3600, 100, 1), (3601, 10, 1)))
    origin = context.found
    for hour in ([0, 1], [2, 3]):
        search = context.new_search(0)
        search.load(origin.snapshot)
        search.focus(hour)
        search.anneal(20_000, 0.0)
        assert search.score()[0] == 99 + 11
        context.incumbent.take(search.snapshot(), 99 + 11, "", origin if same_origin else None)
    assert context.objective == 11 + 11


def test_a_long_day_is_annealed_in_periods(started):
    context = started(one_track(*((100 * (at // 2), 30, 1) for at in range(600))))
    agenda, search = Agenda(context, 2), context.new_search(0)
    search.load(context.found.snapshot)
    periods = [set(agenda.next_cycle(search, FOREVER).seeds) for _ in range(4)]
    assert agenda.sweeps == 1
    assert sorted(job for period in periods for job in period) == list(range(600))
    assert all(max(period) - min(period) < 250 for period in periods)


def test_the_first_schedule_keeps_a_guide_s_route_and_order():
    """The guide is 10 s too tight. It sends the second train first, and the third by the loop."""
    steps = (
        Step((1, 2)),
        Step((3,), 30, claims=(Claim(0),)),
        Step((3,), 30, claims=(Claim(1),), detour=True),
        Step(),
    )
    problem = Problem((Job("", steps),) * 3, TRACKS)
    guide = [[(0, 0), (step, at), (3, at + 30)] for step, at in ((1, 20), (1, 0), (2, 0))]
    result = solve_core(problem, Run(), guide=Schedule.from_paths(guide), first_only=True)
    assert [path[1] for path in result.solution.paths(3)] == [(1, 30), (1, 0), (2, 0)]
    assert Timing.from_schedule(Layout(problem), result.solution).objective == 0


def test_trains_with_one_entry_and_one_window_set_out_in_turn():
    """Each needs 10 s for the entry and 20 s in all, and waits outside for free."""
    steps = (Step((1,), 10, latest=30, claims=(Claim(0),)), Step((2,), 10), Step())
    journeys = tuple(TravelTime(job, 0, 2) for job in range(4))
    problem = Problem((Job("", steps),) * 4, TRACKS, travel_times=journeys)
    result = solve_core(problem, Run(work_limit=1), restricted=True)
    assert result.objective == 4 * 20
    assert sorted(path[0][1] for path in result.solution.paths(4)) == [0, 10, 20, 30]
