"""The search. These tests pass with or without compiled code."""

import random
import signal
import subprocess
import sys
import time
from collections import Counter

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched.base.run import Run
from cpsched.depot import DepotPlan, EventKind, Rules
from cpsched.studies.generators.depot import generate_depot
from cpsched.translation.depot import solution as solutions
from cpsched.translation.depot import solve_depot
from cpsched.translation.depot.annealer import Annealer
from cpsched.translation.depot.best_plan import BestPlan
from cpsched.translation.depot.kernel.search import Search
from cpsched.translation.depot.solution import Solution
from tests.depot.tiny import random_depot

rules = st.builds(
    Rules,
    junction_time=st.sampled_from((300, 0)),
    disjunction_time=st.sampled_from((300, 0)),
    reversal_time=st.sampled_from((180, 0)),
    min_assembled_time=st.sampled_from((600, 0, 2400)),
    min_stay=st.sampled_from((60, 0, 240)),
    maintenance_per_day=st.sampled_from((30, 1)),
    workshop_parking=st.booleans(),
)


def search(depot, work_limit, **options):
    options = {"strategy": "search", "workers": 1} | options
    return cpsched.solve(depot, work_limit=work_limit, **options)


@settings(max_examples=20)
@given(st.integers(0, 10**6), rules)
def test_the_search_prices_its_plans_as_the_checker_does(seed, rules):
    depot = evolve(random_depot(random.Random(seed), trains=7, minutes=180), rules=rules)
    result = search(depot, 0.001)
    verdict = cpsched.check(depot, result.solution)
    assert verdict.valid
    assert verdict.objective == pytest.approx(result.objective)


def test_generated_days_are_mostly_covered_with_every_kind_of_operation():
    depot = generate_depot(days=3, arrivals_per_day=70)
    result = search(depot, 0.02)
    assert result.objective < 0.4 * cpsched.check(depot, DepotPlan()).objective
    events = [event for events in result.solution.schedules.values() for event in events]
    kinds = Counter(event.kind for event in events)
    assert kinds[EventKind.BEGIN_JUNCTION] and kinds[EventKind.BEGIN_DISJUNCTION]
    assert {e.complement for e in events if e.kind is EventKind.BEGIN_MAINTENANCE} == {"D", "T"}


def test_equal_seeds_give_equal_plans_and_a_start_is_never_made_worse():
    depot = generate_depot(arrivals_per_day=12)
    first = search(depot, 0.002, seed=5)
    assert search(depot, 0.002, seed=5).solution == first.solution
    assert search(depot, 0.0001, start_from=first.solution).objective <= first.objective


def test_without_time_the_plan_is_empty_but_valid():
    result = cpsched.solve(generate_depot(arrivals_per_day=12), time_limit=1e-9)
    assert (result.status, result.solution) == ("feasible", DepotPlan())


def test_a_small_problem_that_is_not_proven_uses_its_time_limit(monkeypatch):
    """A cooling that ends long before the deadline is followed by another."""
    run, coolings, anneal = (
        Run(strategy="search", deadline=time.monotonic() + 600),
        [],
        Annealer.anneal,
    )

    def counted(annealer, *limits):
        coolings.append(anneal(annealer, 0.001))
        if len(coolings) == 3:
            run.stop.set()
        return coolings[-1]

    monkeypatch.setattr(Annealer, "anneal", counted)
    solve_depot(generate_depot(arrivals_per_day=30), run)
    assert len(coolings) == 3


def test_the_largest_figures_are_solved_and_larger_ones_refused():
    depot = generate_depot(arrivals_per_day=12)
    heavy = evolve(depot, costs=evolve(depot.costs, uncovered=10**9))
    assert search(heavy, 0.002).solution.departures
    for name in ("junction_time", "reversal_time", "min_stay", "max_platform_stay"):
        slow = evolve(depot, rules=evolve(depot.rules, **{name: 10**9}))
        assert cpsched.check(slow, search(slow, 0.002, strategy="auto").solution).valid
    with pytest.raises(cpsched.InputError, match="min_stay must be between"):
        search(evolve(depot, rules=evolve(depot.rules, min_stay=2**64)), 0.002)
    with pytest.raises(cpsched.InputError, match="takes at most"):
        search(evolve(depot, days=10**6), 0.002)


def test_the_generator_reaches_the_upper_sizes_of_the_text():
    depot = generate_depot(days=14, arrivals_per_day=500)
    assert (len(depot.arrivals), len(depot.departures)) == (7000, 7000)
    assert (len(depot.initial_trains), len(depot.categories)) == (100, 30)
    kinds = Counter(resource.kind for resource in depot.resources.values())
    assert sorted(kinds.values()) == [5, 20, 50, 50, 50]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["myInstance", "utfsm_1", "utfsm_3", "utfsm_4", "utfsm_7"])
def test_the_small_public_instances_get_plans_that_pass_the_check(cli, data, name):
    folder = data / "roadef2014" / name
    limits = "--work-limit", 0.002, "--workers", 1, "--strategy", "search"
    solved = cli(
        "solve", folder, "-o", "plan.csv", "--uncovered-cost", 1000, "--json", *limits
    ).json
    checked = cli("check", folder, "plan.csv", "--uncovered-cost", 1000, "--json").json
    assert (checked["valid"], checked["objective"]) == (True, solved["objective"])
    assert cpsched.read_solution("plan.csv", cpsched.read(folder)).departures


def test_compiled_code_does_what_the_interpreter_does(monkeypatch):
    depot, plans = generate_depot(arrivals_per_day=20), []
    for kernel in (solutions.Search, Search):
        monkeypatch.setattr(solutions, "Search", kernel)
        plans.append(search(depot, 0.004).solution)
    assert plans[0] == plans[1]


def test_threads_that_share_the_horizon_improve_one_valid_plan():
    depot, run = generate_depot(days=3, arrivals_per_day=60), Run()
    best = BestPlan(depot, run, None)
    annealer = Annealer(Solution(best, run, {}))
    annealer.construct()
    first, annealer.threads = best.cost, 2
    annealer.anneal(0.1)
    assert run.incumbent.objective == best.cost
    assert run.incumbent.build() == best.result().solution
    verdict = cpsched.check(depot, best.result().solution)
    assert annealer.copies and verdict.valid
    assert verdict.objective == pytest.approx(best.cost) and best.cost < first


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_writes_the_plan(tmp_path):
    depot = generate_depot(arrivals_per_day=80)
    cpsched.write(depot, tmp_path / "site.zip")
    command = [sys.executable, "-m", "cpsched", "solve", "site.zip", "-o", "plan.csv"]
    with subprocess.Popen(
        [*command, "--time-limit", "600"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "(construction)" in line or "(annealing)" in line)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=300)
    assert process.returncode == 0
    plan = cpsched.read_solution(tmp_path / "plan.csv", depot)
    assert plan.departures and cpsched.check(depot, plan).valid
