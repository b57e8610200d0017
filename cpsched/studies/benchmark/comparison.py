"""Results of several solvers on one problem, and where they contradict each other."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any

from attrs import frozen

from cpsched.base.errors import InputError, SolverError
from cpsched.base.results import Result, Status, Verdict
from cpsched.base.run import Run
from cpsched.solving.gate import Solver, is_below, solve_checked


@frozen
class Entry:
    """One solver's result on one instance.

    `refusal` names a feature that the solver lacks, and `fault` says how it failed. An `outside`
    result was only read from a table, so no checker saw it.
    """

    instance: str
    solver: str
    result: Result[Any]
    verdict: Verdict | None = None
    refusal: str | None = None
    fault: str | None = None
    outside: bool = False

    @property
    def floor(self) -> float | None:
        """The objective that, by this result, no schedule can beat."""
        return self.result.objective if self.result.status == Status.OPTIMAL else self.result.bound


def enter(instance: str, problem: object, name: str, solver: Solver, run: Run) -> Entry:
    """Run a solver and check its result. Whatever goes wrong, the other solvers still run."""
    refusal = fault = None
    try:
        return Entry(instance, name, *solve_checked(problem, run, solver, as_given=True))
    except InputError as error:
        refusal = str(error)
    except SolverError as error:
        fault = str(error)
    except Exception as error:
        fault = f"the solver raised {error!r}"
    nothing: Result[Any] = Result(status=Status.UNKNOWN, seconds=run.seconds())
    return Entry(instance, name, nothing, refusal=refusal, fault=fault)


def disagreements(entries: Sequence[Entry]) -> Iterator[str]:
    """Each claim about an instance that another solver's schedule refutes."""
    for claim, witness in permutations(entries, 2):
        found = witness.result.objective
        if claim.instance != witness.instance or found is None:
            continue
        if claim.result.status == Status.INFEASIBLE:
            proof = "that no schedule exists"
        elif claim.floor is not None and is_below(found, claim.floor):
            word = "optimum" if claim.result.status == Status.OPTIMAL else "bound"
            proof = f"the {word} {claim.floor:.12g}"
        else:
            continue
        has = "reports a schedule" if witness.outside else "has a checked schedule"
        yield (
            f"{claim.instance}: {claim.solver} claims {proof}, "
            f"but {witness.solver} {has} of objective {found:.12g}"
        )
