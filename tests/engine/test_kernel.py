"""Whatever the kernel does to a random problem, its schedules keep every rule of the core."""

from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

from cpsched.base.run import Run
from cpsched.core import Claim, Job, Problem, Resource, Step
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.timing import Timing
from cpsched.engine.context import Context
from cpsched.engine.fitting import Fitter
from cpsched.engine.kernel import prepare, snapshot_of
from tests.engine import tiny

problems = st.booleans().flatmap(lambda rich: tiny.problems(rich, most_jobs=6))


def checked(context, snapshot):
    timing = Timing(context.layout, *snapshot.events())
    tiny.assert_sound(context.layout.problem, timing)
    assert is_valid(timing)
    return timing


def annealing(context, seed):
    search = context.new_search(seed)
    assert search.load(context.found.snapshot)
    search.focus(range(context.layout.job_count))
    return search


@tiny.seeded
@given(problems)
def test_moves_keep_the_rules_and_know_their_cost(started, problem):
    assume(context := started(evolve(problem, objective="sum")))
    assert checked(context, context.found.snapshot).objective == context.objective
    search = annealing(context, 0)
    for temperature in (10.0, 10.0, 3.0, 0.1):
        search.anneal(3000, temperature)
        assert checked(context, search.snapshot()).objective == search.score()[0]
    assert checked(context, search.best()).objective == search.best_score()[1] <= context.objective


@tiny.seeded
@given(problems)
def test_merging_keeps_the_rules_and_loses_nothing(started, problem):
    assume(context := started(problem))
    origin = context.found
    for search in [annealing(context, seed) for seed in range(3)]:
        search.anneal(1500, 5.0)
        best = min(context.objective, checked(context, search.snapshot()).objective)
        context.incumbent.take(search.snapshot(), search.score()[0], "", origin)
        assert checked(context, context.found.snapshot).objective == context.objective <= best


@tiny.seeded
@given(problems)
def test_a_fitted_job_moves_no_other(started, problem):
    assume(context := started(problem))
    assume(fitted := Fitter(context.layout).fit(context.best, [0]))
    tiny.assert_sound(problem, fitted)
    assume(not problem.travel_times and not any(cost.early for cost in problem.costs))
    assert all(fitted.path(job) == context.best.path(job) for job in range(1, len(problem.jobs)))


@tiny.seeded
@given(problems)
def test_a_lone_run_is_the_cheapest_of_all(problem):
    problem = evolve(problem, objective="sum")
    layout = Layout(problem)
    tables = prepare(layout)
    costs = [cost for cost, _ in tiny.lone_runs(problem, 0, 14)]
    assert tables.floor[0] == min(costs, default=-1)
    if costs:
        assert layout.job_cost(0, dict(tables.lone_path(0))) == min(costs)


def test_a_doubtful_schedule_whose_orders_wait_in_a_circle_is_given_up_sooner():
    """Two trains enter a single line from both ends, and each waits for the other's section."""

    def train(first, second):
        steps = (Step((at + 1,), 1, claims=(Claim(own),)) for at, own in enumerate([first, second]))
        return Job("train", (*steps, Step(earliest=10**6)))

    problem = Problem((train(0, 1), train(1, 0)), (Resource("a"), Resource("b")))
    context = Context(Layout(problem), Run())
    circle = snapshot_of(context.tables, [0, 3, 1, 4, 2, 5], [0, 0, 1, 1, 10**6, 10**6])
    patient, hasty = context.new_search(0), context.new_search(0)
    assert not patient.load(circle)
    assert not hasty.load(circle, doubtful=True)
    assert 10 * hasty.work() < patient.work()
