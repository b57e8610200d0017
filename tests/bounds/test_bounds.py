"""The model's shortcuts lose no schedule, and the prover's bounds agree with other solvers."""

from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.core import FOREVER, Claim, Cost, Event, Job, Link, Problem, Resource, Step, Tie
from cpsched.core.layout import Layout
from cpsched.core.schedule import Schedule
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.engine import solve_core
from cpsched.engine.bound.adoption import Adoption
from cpsched.engine.bound.alone import Sample
from cpsched.engine.bound.cluster import Cluster
from cpsched.engine.bound.exact import solve_exactly
from cpsched.engine.bound.parts import Parts
from cpsched.engine.bound.prover import Prover
from cpsched.engine.construct.construction import Construction
from cpsched.engine.context import Context
from cpsched.engine.meter import Meter
from cpsched.engine.parameters import Parameters
from cpsched.engine.proof_parameters import ProofParameters
from cpsched.engine.scopes import QUICK, Attempt
from cpsched.models.cpsat.model import Model
from cpsched.models.cpsat.tenures import StepGraph
from tests.engine import tiny


def whole(problem):
    layout = Layout(problem)
    windows = {job: open_windows(layout, job) for job in range(layout.job_count)}
    return Scope(Timing(layout, [], []), windows)


def queue(weights, duration=10):
    """Trains that all want one track at time 0, and pay for each second that they wait."""
    job = Job("train", (Step((1,), duration, claims=(Claim(0),)), Step()))
    costs = tuple(Cost(at, 0, late=weight) for at, weight in enumerate(weights))
    return Problem((job,) * len(weights), (Resource("track"),), costs=costs)


def lightest_first(weights, run, parameters=None):
    context = Context(Layout(queue(weights)), run, parameters)
    paths = [[(0, 10 * at), (1, 10 * at + 10)] for at in range(len(weights))]
    assert Construction(context).resume(Schedule.from_paths(paths))
    return context


@st.composite
def branching_jobs(draw):
    """Up to nine steps with many routes, and claims that mostly follow each other."""
    count = draw(st.integers(4, 9))
    steps = []
    for index in range(count - 1):
        jumps = draw(st.sets(st.integers(index + 1, min(index + 4, count - 1)), min_size=1))
        duration = draw(st.integers(0, 3))
        claims = tuple(
            Claim(resource, draw(st.integers(0, 2)), draw(st.integers(0, 3)), draw(st.booleans()))
            for resource in draw(st.sets(st.integers(0, 1)))
        )
        longest = draw(st.sampled_from([duration, FOREVER]))
        steps.append(Step(tuple(sorted(jumps)), duration, longest, claims=claims))
    for index in range(1, count - 1):
        if not any(index in step.successors for step in steps):
            before = steps[index - 1]
            steps[index - 1] = before._replace(successors=(index, *before.successors))
    return Job("train", (*steps, Step()))


@tiny.seeded
@given(branching_jobs())
def test_no_route_leaves_a_gap_in_a_tenure(job):
    layout = Layout(Problem((job,), (Resource("a"), Resource("b"))))
    steps = layout.steps(0)
    for tenure in StepGraph(layout, steps).tenures(steps, ()):
        for route in tiny._routes(job):
            held = [step for step in route if step in tenure.claims]
            for step, following in pairwise(held):
                assert route.index(following) == route.index(step) + 1
                claim, lead = tenure.claims[step], tenure.claims[following].lead
                assert claim.until_end or job.steps[step].max_duration < claim.tail + lead


@tiny.seeded
@given(branching_jobs(), branching_jobs(), st.data())
def test_all_routes_in_one_model_cost_what_the_best_fixed_routes_do(one, other, data):
    """The optimum is valid, and no worse than that of a pair of routes drawn at random."""

    def optimum(scope):
        attempt = Attempt(scope=scope, floors=[0, 0], meter=Meter(Run()), parameters=QUICK)
        return attempt.solve().best

    costs = tuple(
        Cost(at, step, data.draw(st.integers(0, 4)), late=1)
        for at, job in enumerate((one, other))
        for step in range(len(job.steps))
    )
    problem = Problem((one, other), (Resource("a"), Resource("b")), costs=costs)
    scope = whole(problem)
    best = optimum(scope)
    tiny.assert_sound(problem, best)
    fixed = {}
    for at, job in enumerate((one, other)):
        route = data.draw(st.sampled_from(tiny._routes(job)))
        steps = [
            job.steps[step]._replace(successors=(place + 1,) if place + 1 < len(route) else ())
            for place, step in enumerate(route)
        ]
        own = [cost for cost in costs if cost.job == at and cost.step in route]
        fixed[Job(str(at), tuple(steps))] = [Cost(at, route.index(c.step), c.time, 1) for c in own]
    narrow = Problem(tuple(fixed), problem.resources, costs=tuple(chain(*fixed.values())))
    assert best.objective <= optimum(whole(narrow)).objective


def test_two_trains_need_one_order_for_a_section_that_all_their_routes_cross():
    routes = [Step((4,), 5 + at, claims=(Claim(0, 1, 1),)) for at in range(3)]
    job = Job("train", (Step((1, 2, 3)), *routes, Step()))
    model = Model(whole(Problem((job, job), (Resource("points"),))), [0, 0])
    assert len(model.pairs) == 1  # not three routes times three


def test_the_green_wave_search_decides_each_order_and_reaches_the_optimum():
    scope = whole(queue([1, 2, 3]))
    model = Model(scope, [0] * 3)
    model.search_green_wave()
    assert len(model.build(False).proto.search_strategy[0].variables) == 3  # one for each pair
    attempt = Attempt(
        scope=scope, floors=[0] * 3, meter=Meter(Run()), parameters=QUICK, green_wave=True
    )
    assert attempt.solve().bound == 2 * 10 + 20  # the heaviest train goes first


def test_a_delay_that_is_paid_at_three_stops_may_be_a_third_of_the_budget():
    job = Job("train", (Step((1,), 10), Step((2,), 10), Step()))
    costs = tuple(Cost(0, step, 10 * step, late=1) for step in range(3))
    windows = open_windows(Layout(Problem((job,), (), costs=costs)), 0, budget=30)
    assert (windows[0], windows[1]) == ((0, 10), (10, 25))


def test_a_part_keeps_only_the_rules_among_its_jobs():
    jobs = queue([1, 2, 3])
    links = (Link(Event(2, 0), Event(1, 0)), Link(Event(1, 0), Event(0, 0)))
    ties = (Tie(2, 0, ((1, 0),)), Tie(1, 0, ((0, 0), (2, 0))))
    layout = Layout(Problem(jobs.jobs, jobs.resources, links, ties, jobs.costs))
    part = Parts(layout).of([2, 1]).layout.problem
    assert part.links == (Link(Event(1, 0), Event(0, 0)),)
    assert part.ties == (Tie(1, 0, ((0, 0),)),)
    assert [cost.late for cost in part.costs] == [2, 3]


def test_a_job_may_spend_only_what_the_other_parts_leave():
    def cluster(jobs, bound, *parts):
        return Cluster(frozenset(jobs), 1, bound, Sample(bound, {}), parts)

    pair = cluster({0, 1}, 30, cluster({0}, 5), cluster({1}, 0))
    # Of 50, the pair takes at least 30, job 2 takes 10, and job 0 takes 5 of the pair's share.
    assert cluster({0, 1, 2}, 40, pair, cluster({2}, 10)).budgets(50) == {0: 40, 1: 35, 2: 20}


@pytest.mark.parametrize("strategy", ["plain", "exact", "auto"])
def test_a_bound_too_large_for_a_float_is_exact(strategy):
    """The heavier train goes first, and the other waits for 101 seconds."""
    weight = 10**14 + 1
    result = solve_core(queue([weight, weight + 2], 101), Run(strategy=strategy, work_limit=5))
    assert (result.status, result.bound) == (Status.OPTIMAL, 101 * weight)


def test_exact_works_in_pieces_while_the_whole_model_is_too_large():
    """By weight, the trains wait 0, 10, 20 and 30 seconds."""
    parameters = Parameters(proofs=ProofParameters(most_pairs=0))
    context = lightest_first([1, 2, 3, 4], Run(work_limit=0.5), parameters)
    assert context.objective > 100
    solve_exactly(context, tuned=True)
    assert context.objective == 3 * 10 + 2 * 20 + 30


def test_a_job_that_gives_way_to_a_cluster_is_inserted_again():
    """The heavy train takes the light one's turn, which then waits for 10 s."""
    context = lightest_first([1, 5], Run())
    assert context.objective == 5 * 10
    union = context.best.with_paths({1: [(2, 0), (3, 10)]})
    Adoption(context).attempt(union, {0}, effort=0)
    assert context.objective == 10


def test_threads_that_prove_side_by_side_reach_the_optimum_and_never_pass_it():
    """By weight, six trains wait 0 to 50 seconds."""
    optimum, run = 10 * (5 + 2 * 4 + 3 * 3 + 4 * 2 + 5), Run()
    context = lightest_first([1, 2, 3, 4, 5, 6], run)
    prover = Prover(context)

    def assist():
        while not context.is_done():
            prover.assist(Meter(run))

    with ThreadPoolExecutor(2) as threads:
        helpers = [threads.submit(assist) for _ in range(2)]
        try:
            while not context.is_done():
                prover.apply()
        finally:
            run.stop.set()
    assert [helper.exception() for helper in helpers] == [None, None]
    assert (context.objective, context.bound) == (optimum, optimum)
