"""The search as a whole: its limits, its threads, and where it starts from."""

import threading

import pytest

import cpsched
from cpsched.base.errors import InputError
from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.core import Claim, Cost, Job, Problem, Resource, Schedule, Step
from cpsched.engine import solve_core
from cpsched.engine.improve.annealer import Annealer
from cpsched.engine.solve import Engine
from cpsched.generators import generate_corridor
from cpsched.translation.whole_railway import compile_railway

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
        cpsched.solve(corridor, workers=1, seed=seed, work_limit=0.3) for seed in (5, 5, 6)
    )
    assert one.solution == again.solution != other.solution
    assert one.objective < next(p.objective for p in one.history if p.objective is not None)


def test_a_second_thread_hands_in_schedules_and_is_gone_afterwards(corridor, monkeypatch):
    """The first thread does nothing, so any gain by annealing is the other's."""
    stop, before = threading.Event(), threading.active_count()
    monkeypatch.setattr("cpsched.engine.worker.available_cores", lambda: 2)
    monkeypatch.setattr("cpsched.engine.worker._lead", lambda *_: stop.wait(100))

    def stop_at_a_gain(progress):
        if progress.source == "annealing":
            stop.set()

    run = Run(workers=2, stop=stop, on_progress=stop_at_a_gain)
    result = solve_core(compile_railway(corridor).problem, run)
    assert result.history[-1].source == "annealing"
    assert (result.notes, threading.active_count()) == ((), before)


def test_a_thread_that_fails_leaves_a_note_and_the_others_go_on(monkeypatch):
    anneal = Annealer.apply

    def fail_on_the_side(self):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError("no room")
        anneal(self)

    monkeypatch.setattr("cpsched.engine.worker.available_cores", lambda: 2)
    monkeypatch.setattr(Annealer, "apply", fail_on_the_side)
    result = solve_core(crossing(latest=100), Run(workers=2, work_limit=10))
    assert (result.status, result.objective) == (Status.OPTIMAL, 20)
    assert result.notes == ("One of the workers failed: MemoryError: no room",)


def test_each_better_schedule_is_handed_over_as_it_is_found():
    kept = []
    start = Schedule.from_paths([[(0, 0), (1, 10), (2, 20)], [(0, 20), (1, 30), (2, 40)]])
    result = Engine(crossing(latest=100)).solve(
        Run(work_limit=10), start, on_better=lambda *best: kept.append(best)
    )
    assert (kept[0][0], kept[-1][0]) == (60, 20)
    assert kept[0][1]() != kept[-1][1]() == result.solution


def test_nothing_is_proven_of_a_restricted_problem():
    result = solve_core(crossing(latest=100), Run(work_limit=1), restricted=True)
    assert (result.status, result.objective, result.bound) == (Status.FEASIBLE, 20, None)
    result = solve_core(crossing(latest=0), Run(work_limit=10), restricted=True)
    assert result.status is Status.UNKNOWN


@pytest.mark.parametrize(
    ("start", "weight", "words"),
    [(10**12, 1, "times are too large"), (10**9, 10**9, "weights are too"), (0, 10**30, "64 bits")],
)
def test_numbers_that_could_overflow_are_refused(start, weight, words):
    job = Job("", (Step((1,), 10, earliest=start), Step()))
    with pytest.raises(InputError, match=words):
        solve_core(Problem((job,), (), costs=(Cost(0, 1, late=weight),)), Run())


def test_unix_times_are_ordinary():
    """One train waits 10 s for the other, and each pays for every second since 1970."""
    now = 1_700_000_000
    job = Job("", (Step((1,), 10, earliest=now, latest=now + 10, claims=(Claim(0),)), Step()))
    costs = (Cost(0, 1, late=1000), Cost(1, 1, late=1000))
    result = solve_core(Problem((job, job), TRACKS, costs=costs), Run(work_limit=10))
    assert (result.status, result.objective) == (Status.OPTIMAL, 1000 * (2 * now + 30))
