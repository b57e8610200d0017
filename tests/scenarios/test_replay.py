"""Replays agree with a plain longest-path computation, and with the line's own checker."""

import networkx as nx
import numpy as np
import pytest
from attrs import evolve

import cpsched
from cpsched import core
from cpsched.core.layout import Layout
from cpsched.core.precedence import all_arcs, is_valid
from cpsched.core.timing import Timing
from cpsched.scenarios import Uncertainty
from cpsched.studies.scenarios import propagation
from cpsched.studies.scenarios.draws import CHOOSING, FRESH, sample
from cpsched.studies.scenarios.effects import Effects, Perturber
from cpsched.studies.scenarios.kernel.sweeps import Sweeps
from cpsched.studies.scenarios.orders import Orders
from cpsched.studies.scenarios.replay import Replay
from cpsched.studies.scenarios.sites import Site
from cpsched.studies.scenarios.solves import Solver
from tests.single_track.lines import random_line, solve

DELAYS = Uncertainty(running=(0, 80), dwell=(0, 4), entry=(0, 9), entry_share=0.5)


def prepared(seed, count=20):
    line = random_line(seed)
    solver = Solver(line, 0)
    draws = sample(solver.sites, DELAYS, seed, CHOOSING, range(count))
    return solver, solver.encode(solve(line).solution), draws


def longest_paths(plan, problem):
    """The earliest times of a plan's orders in a problem, or None if there are none."""
    layout, graph = Layout(problem), nx.MultiDiGraph()
    for step, time in plan.start.items():
        graph.add_edge("zero", step, weight=-max(time, layout.earliest[step]))
        graph.add_edge(step, "zero", weight=layout.latest[step])
    for source, target, lag in all_arcs(Timing(layout, plan.order, plan.times)):
        graph.add_edge(source, target, weight=-lag)
    try:
        lengths = nx.single_source_bellman_ford_path_length(graph, "zero")
    except nx.NetworkXUnbounded:
        return None
    return {step: -lengths[step] for step in plan.order}


def test_replays_give_the_earliest_times_and_fail_only_where_there_are_none():
    outcomes = set()
    for seed in range(15):
        solver, plan, draws = prepared(seed)
        replay, perturber = solver.replay(plan), Perturber(solver.layout, solver.effects)
        costs, failed, _ = replay.run(draws)
        for delays, cost, fails in zip(draws, costs, failed, strict=True):
            expected = longest_paths(plan, perturber.problem(delays))
            assert fails == (expected is None)
            assert cost >= plan.objective
            if expected:
                timing = replay.timing(delays)
                assert (timing.start, timing.objective) == (expected, cost)
            outcomes.add(bool(fails))
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(6))
def test_a_replay_passes_the_checker_of_a_line_with_those_running_times(seed):
    line = random_line(seed, upper_bounds=False)
    solver = Solver(line, 0)
    delays = sample(solver.sites, Uncertainty(running=(100, 100)), 0, CHOOSING, range(1))[0]
    timing = solver.replay(solver.encode(solve(line).solution)).timing(delays)
    slow = [evolve(one, min_run=[2 * run for run in one.min_run]) for one in line.trains]
    verdict = cpsched.check(evolve(line, trains=slow), solver.compiled.decode(timing.to_schedule()))
    assert (verdict.violations, verdict.objective) == ((), timing.objective)


def test_machine_code_and_python_agree(monkeypatch):
    solver, plan, draws = prepared(5, 60)
    replays = []
    for sweeps in (propagation.Sweeps, Sweeps):
        monkeypatch.setattr(propagation, "Sweeps", sweeps)
        replays.append([part.tolist() for part in solver.replay(plan).run(draws, blame=True)])
    assert replays[0] == replays[1]


def test_a_slow_step_frees_a_section_later_that_it_holds_from_its_start():
    """The first job frees the section 4 into its step. Losing 5 there holds the second until 9."""
    jobs = (
        core.Job("a", (core.Step((1,), 10, claims=(core.Claim(0, 0, 4, False),)), core.Step())),
        core.Job("b", (core.Step((1,), 1, claims=(core.Claim(0),)), core.Step())),
    )
    layout = Layout(core.Problem(jobs, (core.Resource("section"),)))
    plan = Timing(layout, [0, 2, 3, 1], [0, 4, 5, 10])
    sites, delays = [Site("running", 0, "a", None, ((0, 10),))], np.array([50.0])
    effects = Effects(layout, sites)
    timing = Replay(Orders(plan), effects).timing(delays)
    assert timing.start == {0: 0, 2: 9, 3: 10, 1: 15}
    slow = Layout(Perturber(layout, effects).problem(delays))
    assert is_valid(Timing(slow, timing.order, timing.times))


def test_samples_keep_their_ranges_and_streams():
    sites = Solver(cpsched.example("single-track"), 0).sites
    draws = sample(sites, DELAYS, 7, CHOOSING, range(400))
    running, entry = (draws[:, [s.cause == cause for s in sites]] for cause in ("running", "entry"))
    assert 0 <= running.min() < 1 and 79 < running.max() <= 80
    assert (entry > 0).mean() == pytest.approx(0.5, abs=0.05)
    assert (sample(sites, DELAYS, 7, CHOOSING, range(5, 9)) == draws[5:9]).all()
    assert not np.isin(sample(sites, DELAYS, 7, FRESH, range(400)), running).any()
