"""A railway is solved on its timetable's routes first, and on more where trains conflict."""

import threading
import time

import pytest
from attrs import evolve

import cpsched
from cpsched.base.results import FIRST_COME
from cpsched.base.run import Run
from cpsched.railway import Block, Railway, Rules, Section, Signalling, Stop, Train, Works
from cpsched.translation.compiled import solve_line
from cpsched.translation.deadline import OutOfTime
from cpsched.translation.rounds import RoundParameters, Rounds
from cpsched.translation.whole_railway import compile_railway
from cpsched.translation.widening import on_routes
from tests.rules.cases import case

BLOCKS = 30


def double_track(*trains, **more):
    """Between each two signals, the main track takes 10 s and the side track 11 s."""
    tracks = [(f"{name}{at}", at, time) for at in range(BLOCKS) for name, time in SIDES]
    return Railway(
        signalling=Signalling(aspects=2, formation_time=1, release_time=0),
        sections=[Section(name, 200, running_time=time) for name, _, time in tracks],
        blocks=[Block(f"S{at}", f"S{at + 1}", [name], name=name) for name, at, _ in tracks],
        trains=trains,
        **more,
    )


SIDES = (("main", 10), ("side", 11))
END = f"S{BLOCKS}"
PINNED = {"pinned": True, "weight": 0}
STANDING = Train(
    "standing",
    [Stop("S14", departure=0, **PINNED), Stop("main15", 20, 1000, **PINNED), Stop("S17", weight=0)],
)
EXPRESS = Train("express", [Stop("S0", departure=100), END])
"""It reaches the standing train at 250. It waits there until 1001, or goes round for 1 s."""


def in_rounds(railway, run=None, start=None, **parameters):
    """The result, and the number of routes that the last train had in each round."""
    run, counts = run or Run(work_limit=0.05), []

    def compiler(each, limits):
        counts.append(each.network.route_count(each.trains[-1]))
        return compile_railway(each, limits)

    def solve_whole(compiled, plan):
        return solve_line(compiled, run, plan)

    parameters = RoundParameters(**{"small": 0, "first_effort": 0.02} | parameters)
    result = Rounds(railway, run, compiler, solve_whole, start, parameters=parameters).solve()
    if result.solution is not None:
        verdict = cpsched.check(railway, result.solution)
        assert (verdict.valid, verdict.objective) == (True, result.objective)
    return result, counts


def test_the_first_plan_keeps_to_the_timetables_routes_and_the_whole_problem_gives_the_proof():
    result, counts = in_rounds(double_track(STANDING, EXPRESS), Run(work_limit=2))
    first = next(point for point in result.history if point.objective is not None)
    assert (first.objective, first.source) == (751, FIRST_COME)
    assert (result.status, result.objective, counts) == ("optimal", 1, [1, 2**BLOCKS])


def test_a_railway_that_is_too_large_is_widened_only_near_its_conflict_and_proves_nothing():
    result, counts = in_rounds(double_track(STANDING, EXPRESS), largest=300)
    assert (result.status, result.objective, result.bound) == ("feasible", 1, 0)
    assert counts[0] == 1 < counts[-1] <= 2**10


def test_every_round_hands_over_plans_for_the_user():
    railway, run = double_track(STANDING, EXPRESS), Run(work_limit=0.05)
    in_rounds(railway, run, largest=300)
    assert cpsched.check(railway, run.incumbent.build()).objective == run.incumbent.objective == 1


def test_a_train_goes_round_works():
    """The works close the main track for an hour, and the side track costs 1 s."""
    railway = double_track(EXPRESS, works=[Works("w", ["main15"], 0, 3600)])
    result, counts = in_rounds(railway, largest=300)
    assert (result.objective, counts[-1] <= 2**10) == (1, True)


def test_a_train_whose_timetable_route_is_closed_gets_all_its_routes_at_once():
    result, counts = in_rounds(double_track(EXPRESS, closed=["main15"]), largest=1)
    assert (result.objective, counts[0]) == (1, 2 ** (BLOCKS - 1))


def test_infeasible_timetable_routes_are_no_proof():
    """The express must arrive by 500, which only a way round the standing train allows."""
    hurried = evolve(EXPRESS, stops=[EXPRESS.stops[0], Stop(END, latest=500)])
    result, _ = in_rounds(double_track(STANDING, hurried), Run(work_limit=2), largest=1)
    assert result.objective == 1


def test_stands_are_opened_where_trains_must_meet():
    """With no stand, one train waits at its origin for over ten minutes."""
    railway = case("meet-nonstop.toml", running="signals")
    result, _ = in_rounds(railway, Run(work_limit=0.2), largest=1)
    first = next(point.objective for point in result.history if point.objective is not None)
    assert result.objective < 120 < 600 < first


def test_a_given_plan_is_returned_even_when_there_is_no_time():
    railway = double_track(STANDING, EXPRESS)
    plan = in_rounds(railway)[0].solution
    assert in_rounds(railway, Run(deadline=0), plan)[0].objective == 1


def test_compiling_ends_with_its_run():
    stop = threading.Event()
    stop.set()
    railway = double_track(STANDING, EXPRESS)
    with pytest.raises(OutOfTime):
        compile_railway(railway, Run(stop=stop))
    assert in_rounds(railway, Run(stop=stop))[0].status == "unknown"


def test_a_restricted_railway_leaves_the_original_its_routes():
    railway = double_track(EXPRESS)
    assert on_routes(railway, None).network.route_count(EXPRESS) == 1
    assert railway.network.route_count(EXPRESS) == 2**BLOCKS


def test_trains_and_changed_copies_share_their_claims_unless_the_rules_differ():
    def claims(railway):
        return [job.steps[5].claims for job in compile_railway(railway).problem.jobs]

    railway = double_track(EXPRESS, evolve(EXPRESS, name="second"))
    first, second = claims(railway)
    assert first is second
    buffered, _ = claims(evolve(railway, rules=Rules(buffer=7)))
    assert [claim.tail for claim in buffered] == [claim.tail + 7 for claim in first]


def test_the_search_goes_on_while_the_next_round_is_compiled():
    """First come keeps a heavy train behind a light one that was ready a second sooner.

    No search comes before the second compile, which waits here until one has done better.
    """
    light = evolve(EXPRESS, name="light", stops=[evolve(at, arrival=None) for at in EXPRESS.stops])
    heavy = evolve(light, name="heavy", weight=100, delay=1)
    railway, gained, waited = double_track(light, heavy), threading.Event(), []

    def watch(point):
        if point.objective is not None and point.source != FIRST_COME:
            gained.set()

    def compiler(each, limits):
        if run.incumbent and not waited:
            waited.append(gained.wait(30))
            run.stop.set()
        return compile_railway(each, None)

    run = Run(workers=2, deadline=time.monotonic() + 600, on_progress=watch)
    parameters = RoundParameters(small=0, first_effort=0.02, opening_share=1e-9)
    rounds = Rounds(railway, run, compiler, lambda *_: run.result(None), parameters=parameters)
    result = rounds.solve()
    assert result.objective < next(at.objective for at in result.history if at.source == FIRST_COME)
    assert waited == [True]
