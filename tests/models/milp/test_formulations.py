"""What the papers ask of the models. tests/rules and the harness check their optima."""

import threading
from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched import testing
from cpsched.displib import DelayCost, DisplibProblem, Operation, ResourceUse
from cpsched.models import milp
from cpsched.models.milp import steps
from cpsched.models.milp.formulation import Scope
from cpsched.models.milp.program import Program
from cpsched.models.milp.railway import limits
from cpsched.railway import Stop, Works
from tests.rules.layouts import along, east, line, loop, ruled

each_backend = pytest.mark.parametrize("solver", ["milp-highs", "milp-scip"])


def formulate(problem, **scope):
    return milp._builder(problem)(Program(), Scope(**scope))


def orders(railway):
    return sum(name.startswith("order") for name in formulate(railway).program.names)


@each_backend
@pytest.mark.parametrize(("release", "delay"), [("sectional", 115), ("route", 145)])
def test_the_junction_of_pellegrini_et_al(solver, release, delay):
    junction = ruled(cpsched.example("junction"), release=release)
    result = cpsched.solve(junction, solver=solver, workers=1)
    assert (result.status, result.objective, result.bound) == ("optimal", delay, delay)


def test_one_order_variable_serves_a_stretch_where_no_train_can_pass():
    """Six sections of plain line need one. A loop needs one before it and one after."""
    assert orders(line(along("a", 0), along("b", 5))) == 1
    assert orders(loop(east("a", 0), east("b", 5))) == 2


def test_the_first_step_keeps_the_routes_and_proves_nothing():
    """On platform 1, the fast train waits out the other's dwell. Platform 2 lets it pass."""
    slow = east("slow", 0, Stop("Mid", 30, 230))
    railway = loop(slow, east("fast", 20, Stop("Mid", passes=True)))
    result = cpsched.solve(railway, solver="milp", workers=1)
    fixed = cpsched.solve(ruled(railway, routes="timetable"), solver="milp", workers=1)
    assert result.status == fixed.status == "optimal"
    assert result.objective < fixed.objective
    first_step = [point for point in result.history if point.objective == fixed.objective]
    assert first_step[0].bound is None


@each_backend
def test_a_wait_beyond_every_narrow_window_is_still_found(solver):
    wait = 2 * steps.SLACKS[-1]
    train = (Operation(0, (1,)), Operation(wait, (2,), (ResourceUse("bridge"),)), Operation())
    problem = DisplibProblem((train, train), tuple(DelayCost(t, 2, wait, 1) for t in (0, 1)))
    result = cpsched.solve(problem, solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", wait)


@pytest.mark.parametrize(
    "kind", ["railways", "railways_with_works", "single_track_lines", "displib_problems"]
)
def test_each_steps_solution_is_a_whole_start_for_the_next(kind):
    """A start that the next step's rows reject is dropped in silence, and the MILP loses time."""
    started = 0
    for problem in testing.sample(getattr(testing, kind)(), examples=8):
        result = cpsched.solve(problem, solver="milp", workers=1)
        if result.solution is not None:
            model = formulate(problem, cutoff=result.objective)
            values = model.program.complete(model.encode(result.solution))
            assert model.program.objective.value(values) == result.objective
            started += 1
    assert started


def test_scip_sends_schedules_before_it_ends_on_several_cores(monkeypatch):
    """Otherwise, a run that is cut off would lose them all."""
    news, take = [], steps.Steps._take

    def listen(self, model, message):
        news.append(message)
        take(self, model, message)

    monkeypatch.setattr(steps.Steps, "_take", listen)
    assert (
        cpsched.solve(cpsched.example("junction"), solver="milp-scip", workers=2).objective == 115
    )
    assert not next(message for message in news if message.values).last


def test_highs_recovers_when_it_rejects_its_own_optimum():
    """The long profile drew this problem, whose optimum HiGHS puts at the edge of its tolerance."""
    problem = cpsched.read(Path(__file__).with_name("edge-of-tolerance.json"))
    result = cpsched.solve(problem, solver="milp-highs", workers=1)
    assert (result.status, result.objective) == ("optimal", 8)


def test_a_stopped_run_claims_nothing():
    stop = threading.Event()
    stop.set()
    result = cpsched.solve(cpsched.example("junction"), solver="milp", stop=stop)
    assert (result.status, result.bound) == ("unknown", None)


def test_what_the_milp_cannot_model_is_refused_by_name(monkeypatch):
    (depot,) = testing.sample(testing.depots(), examples=1)
    with pytest.raises(cpsched.InputError, match="no model of depot problems"):
        cpsched.solve(depot, solver="milp")
    plain = line(along("a", 0))
    sections = [evolve(section, length=100) for section in plain.sections]
    works = [Works("w", ["a1"], 0, 10, speeds_after=(10, 20))]
    monkeypatch.setattr(limits, "MAX_FORMS", 2)
    with pytest.raises(cpsched.InputError, match="combinations of temporary speed limits"):
        cpsched.solve(evolve(plain, sections=sections, works=works), solver="milp")
