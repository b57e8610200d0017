"""The search as a whole: its limits, its team, and where it starts from."""

import pytest

import cpsched
from cpsched.base.errors import InputError
from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.core import Claim, Cost, Job, Problem, Resource, Schedule, Step
from cpsched.engine import solve_core
from cpsched.generators import generate_corridor

TRACKS = (Resource("west"), Resource("east"))


def crossing(*, latest):
    """Two trains stand at the ends of two sections, and each must pass through the other's."""

    def train(name, here, there):
        return Job(
            name,
            (
                Step((1,), 10, latest=latest, claims=(Claim(here),)),
                Step((2,), 10, claims=(Claim(there),)),
                Step(),
            ),
        )

    costs = (Cost(0, 2, 20, late=1), Cost(1, 2, 20, late=3))
    return Problem((train("up", 0, 1), train("down", 1, 0)), TRACKS, costs=costs)


@pytest.mark.parametrize("strategy", ["auto", "exact", "plain"])
def test_trains_cannot_swap_places(strategy):
    """The cheaper train waits 20 s outside. If neither may wait, they are stuck nose to nose."""
    result = solve_core(crossing(latest=100), Run(strategy=strategy, work_limit=10))
    assert (result.status, result.objective) == (Status.OPTIMAL, 20)
    result = solve_core(crossing(latest=0), Run(strategy=strategy, work_limit=10))
    assert result.status is Status.INFEASIBLE


def test_an_unknown_strategy_is_refused():
    with pytest.raises(InputError, match="auto, exact, plain"):
        solve_core(crossing(latest=100), Run(strategy="fast"))


def test_the_search_starts_from_a_given_schedule_if_that_is_valid():
    up, down = [(0, 0), (1, 10), (2, 20)], [(0, 20), (1, 30), (2, 40)]
    result = solve_core(crossing(latest=100), Run(work_limit=10), Schedule.from_paths([up, down]))
    assert [point.objective for point in result.history if point.objective][:1] == [60]
    assert (result.objective, result.notes) == (20, ())
    result = solve_core(crossing(latest=100), Run(work_limit=10), Schedule.from_paths([up, up]))
    assert result.objective == 20
    assert "only as a guide" in result.notes[0]


def test_a_detour_is_taken_only_where_it_pays():
    """Of three trains, the first two meet, so one takes the loop. The third runs alone."""

    def train(start):
        loop = Step((3,), 10, claims=(Claim(1),), detour=True)
        main = Step((3,), 10, claims=(Claim(0),))
        return Job("", (Step((1, 2), earliest=start), loop, main, Step()))

    starts = (0, 0, 100)
    costs = tuple(Cost(job, 3, start + 10, late=1) for job, start in enumerate(starts))
    problem = Problem(tuple(map(train, starts)), TRACKS, costs=costs)
    given = [[(0, t), (step, t), (3, t + 10)] for t, step in zip(starts, (1, 2, 1), strict=True)]
    result = solve_core(problem, Run(work_limit=10), Schedule.from_paths(given))
    assert result.objective == 0
    assert [path[1][0] for path in result.solution.paths(3)] == [1, 2, 2]


@pytest.fixture(scope="module")
def corridor():
    return generate_corridor(seed=1, trains=24)


def test_one_worker_with_a_seed_and_a_work_limit_repeats_itself(corridor):
    one, again, other = (
        cpsched.solve(corridor, workers=1, seed=seed, work_limit=1.5) for seed in (5, 5, 6)
    )
    assert one.solution == again.solution != other.solution
    assert one.objective < next(p.objective for p in one.history if p.objective is not None)
