"""Each operator, on its own, keeps schedules valid and bounds true on random problems."""

import importlib

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

from cpsched.base.run import Run
from cpsched.core import Claim, Cost, Job, Problem, Resource, Step
from cpsched.core.precedence import is_valid
from cpsched.engine import solve_core
from cpsched.engine.bound.clusters import Clusters
from cpsched.engine.construct.giving_way import unblock
from cpsched.engine.improve.annealing.annealer import moves_for
from cpsched.engine.improve.neighbourhoods import Neighbourhood
from cpsched.engine.improve.recombination import recombine
from cpsched.engine.improve.reinsertion import Reinsertion
from tests.engine import tiny

problems = st.booleans().flatmap(lambda rich: tiny.problems(rich, most_jobs=6))


def assert_valid(timing):
    tiny.assert_sound(timing.layout.problem, timing)
    assert is_valid(timing)


def chain_of(context, moves, seed=0):
    module = importlib.import_module(f"cpsched.engine.improve.annealing.{moves}.chain")
    chain = module.new_chain(context.layout, context.floors, context.contacts.pace, seed)
    chain.load(context.best)
    return chain


@pytest.mark.parametrize("local", [True, False])
@tiny.seeded
@given(problems)
def test_neighbourhoods(started, local, problem):
    assume(context := started(problem))
    operator = Neighbourhood(context, local)
    for _ in range(3):
        before = context.best.objective
        operator.apply()
        assert_valid(context.best)
        assert context.best.objective <= before


@tiny.seeded
@given(problems)
def test_giving_way(started, problem):
    assume(context := started(problem))
    before = context.best.objective
    unblock(context)
    assert_valid(context.best)
    assert context.best.objective <= before


def test_a_blockade_gives_way_to_the_queue_behind_it(started):
    """It comes first, and holds up five trains for 99 s each. After them, it is only 51 s late."""

    def job(start, duration):
        return Job("", (Step((1,), duration, earliest=start, claims=(Claim(0),)), Step()))

    runs = [(0, 100), *((1 + 10 * number, 10) for number in range(5))]
    costs = tuple(Cost(number, 1, sum(run), late=1) for number, run in enumerate(runs))
    context = started(Problem(tuple(job(*run) for run in runs), (Resource(""),), costs=costs))
    assert context.best.objective == 5 * 99
    unblock(context)
    assert context.best.objective == 51


@tiny.seeded
@given(problems)
def test_reinsertion(started, problem):
    assume(context := started(problem, work=0.02))
    before = context.best.objective
    Reinsertion(context).apply()
    assert_valid(context.best)
    assert context.best.objective <= before


@pytest.mark.parametrize("moves", ["pushing", "fitting"])
@tiny.seeded
@given(st.data())
def test_annealing(started, moves, data):
    problem = evolve(data.draw(tiny.problems(moves == "fitting", most_jobs=6)), objective="sum")
    assume(context := started(problem))
    assume(moves in ("fitting", moves_for(context.layout)))
    chain = chain_of(context, moves)
    for temperature in (10.0, 10.0, 3.0, 0.1):
        chain.anneal(3000, temperature)
        assert_valid(chain.current())
    assert_valid(chain.best())
    assert chain.best().objective == chain.best_objective <= context.best.objective


@tiny.seeded
@given(problems)
def test_recombination(started, problem):
    assume(context := started(evolve(problem, objective="sum")))
    chain = chain_of(context, "fitting")
    for _ in range(3):
        chain.anneal(500, 5.0)
        context.merge(chain.current(), "annealing")
    before = context.best.objective
    recombine(context)
    assert_valid(context.best)
    assert context.best.objective <= before


@tiny.seeded
@given(problems)
def test_clusters_alone_reach_the_optimum_of_the_whole_model(started, problem):
    assume(context := started(problem))
    optimum = solve_core(problem, Run(strategy="plain", work_limit=50))
    assume(optimum.objective == optimum.bound)
    Clusters(context).advance(50)
    assert_valid(context.best)
    assert context.bound == context.best.objective == optimum.objective
