import json
import os
import subprocess
import sys

import pytest

from cpsched import InputError, SolverError, plugins

PYPROJECT = """
[build-system]
requires = ["setuptools"]
build-backend = "setuptools.build_meta"

[project]
name = "in-turn"
version = "1.0"

[project.entry-points."cpsched.solvers"]
in-turn = "in_turn:solve"
broken = "in_turn:missing"
"""

SOLVER = '''
from cpsched.displib import DisplibSolution, Event


def solve(problem, run):
    """One train after the other, each by its first successors."""
    events, time = [Event(0, train, 0) for train in range(len(problem.trains))], 0
    for train, operations in enumerate(problem.trains):
        operation = operations[0]
        while operation.successors:
            index = operation.successors[0]
            time = max(time + operation.min_duration, operations[index].start_lb)
            events.append(Event(time, train, index))
            operation = operations[index]
        time += 60
    starts = {(event.train, event.operation): event.time for event in events}
    late = ((c.coeff, starts[c.train, c.operation] - c.threshold) for c in problem.objective)
    run.report(sum(coeff * max(0, delay) for coeff, delay in late))
    return run.result(DisplibSolution(tuple(events)))
'''


@pytest.fixture(scope="module")
def third_party(tmp_path_factory):
    """A folder in which pip has installed a separate package with a solver."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    (source / "pyproject.toml").write_text(PYPROJECT)
    (source / "in_turn.py").write_text(SOLVER)
    offline = ["--quiet", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", target, source]
    subprocess.run(pip, check=True, capture_output=True)
    return target


def test_our_own_solvers_register_through_the_entry_points():
    assert {"cpsat", "milp", "milp-highs", "milp-scip"} <= set(plugins.solver_names())


def test_an_installed_third_party_solver_joins_a_comparison(cli, third_party):
    cli("example", "dispatch")
    command = ["compare", "dispatch.json", "--solvers=cpsat,in-turn", "--workers=1", "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "cpsched", *command],
        env={**os.environ, "PYTHONPATH": str(third_party)},
        capture_output=True,
        check=True,
    )
    ours, theirs = json.loads(done.stdout)["results"]
    assert (theirs["solver"], theirs["status"]) == ("in-turn", "feasible")
    assert theirs["objective"] > ours["objective"]


def test_a_broken_plugin_is_named_and_harms_no_other(cli, third_party, monkeypatch):
    monkeypatch.syspath_prepend(third_party)
    with pytest.raises(SolverError, match="'broken' cannot be loaded"):
        plugins.load_solver("broken")
    cli("example", "dispatch")
    assert cli("solve", "dispatch.json", "--solver=in-turn", "-o", "plan.json").code == 0
    assert cli("check", "dispatch.json", "plan.json").code == 0


def test_an_unknown_solver_lists_the_installed_ones():
    with pytest.raises(InputError, match=r"no solver 'cplex'; installed: .*milp"):
        plugins.load_solver("cplex")
