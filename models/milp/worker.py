"""The child process that runs HiGHS or SCIP through MathOpt.

MathOpt can interrupt neither solver, and HiGHS fixes its thread count once per process. So the
solver runs here, sends each solution and bound as it finds them, and can be killed at any time.
"""

import math
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import evolve
from ortools.math_opt import (  # type: ignore[import-untyped]
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver  # type: ignore[import-untyped]

from cpsched.base.workers import Parent
from cpsched.models.milp.backend import Message, Task

Send = Callable[[Message], None]

_HIGHS_BOUND = re.compile(r"^ [ A-Za-z] +\S+ +\S+ +\S+ +[\d.]+% +(-?\d[\d.e+]*) ")
_SCIP_BOUND = re.compile(r"\|\s*(-?\d\.\d+e[+-]\d+)\s*\|\s*(?:-?\d\.\d+e[+-]\d+|--)[\s*]*\|")
_LOG_PRECISION = 1e-6
_FINISHED = {
    result_pb2.TERMINATION_REASON_OPTIMAL,
    result_pb2.TERMINATION_REASON_FEASIBLE,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND,
}
_INFEASIBLE = {  # Every variable is bounded, so no program is unbounded.
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
}


def _model(task: Task) -> model_pb2.ModelProto:
    model = model_pb2.ModelProto()
    model.variables.ids.extend(range(len(task.upper)))
    model.variables.lower_bounds.extend([0.0] * len(task.upper))
    model.variables.upper_bounds.extend(task.upper)
    model.variables.integers.extend(task.integer)
    model.objective.linear_coefficients.ids.extend(sorted(task.costs))
    model.objective.linear_coefficients.values.extend(task.costs[v] for v in sorted(task.costs))
    model.linear_constraints.ids.extend(range(len(task.row_upper)))
    model.linear_constraints.lower_bounds.extend(task.row_lower)
    model.linear_constraints.upper_bounds.extend(task.row_upper)
    model.linear_constraint_matrix.row_ids.extend(task.rows)
    model.linear_constraint_matrix.column_ids.extend(task.columns)
    model.linear_constraint_matrix.coefficients.extend(task.factors)
    return model


def _parameters(task: Task, tolerance: float) -> parameters_pb2.SolveParametersProto:
    parameters = parameters_pb2.SolveParametersProto(
        relative_gap_tolerance=0, absolute_gap_tolerance=task.gap, random_seed=task.seed % 2**30
    )
    if math.isfinite(task.seconds):
        parameters.time_limit.FromMilliseconds(int(1000 * task.seconds))
    if task.backend == "highs":
        parameters.highs.int_options["threads"] = task.threads
        parameters.highs.double_options["mip_feasibility_tolerance"] = tolerance
        parameters.highs.double_options["mip_min_logging_interval"] = 0.5
        parameters.highs.bool_options["mip_improving_solution_save"] = True
        parameters.highs.string_options["mip_improving_solution_file"] = task.scratch
    return parameters


def _follow_highs(task: Task, done: threading.Event, send: Send) -> None:
    """Send the solutions that HiGHS appends to a file: it has no callback in MathOpt."""
    pending = ""
    length = len(task.upper) + 2
    with Path(task.scratch).open(encoding="ascii") as file:
        while not done.wait(0.01):
            if not (news := file.read()):
                continue
            pending += news
            lines = pending.split("\n")
            end = (len(lines) - 1) // length * length
            if end:
                newest = lines[end - length + 2 : end]
                send(Message(values=[float(line.split()[-1]) for line in newest]))
                pending = "\n".join(lines[end:])


def _solve(task: Task, send: Send) -> Message:
    """HiGHS can reject its own optimum at the very edge of its tolerance. Another one cures it."""
    try:
        return _attempt(task, send, 1e-6)
    except Exception:
        if task.backend != "highs":
            raise
    Path(task.scratch).write_bytes(b"")
    return _attempt(evolve(task, seed=task.seed + 1), send, 1e-7)


def _attempt(task: Task, send: Send, tolerance: float) -> Message:
    highs = task.backend == "highs"

    def read_log(lines: list[str]) -> None:
        for line in lines:
            if found := (_HIGHS_BOUND if highs else _SCIP_BOUND).search(line):
                bound = float(found[1])
                send(Message(bound=bound - _LOG_PRECISION * abs(bound)))

    def read_solution(data: Any) -> callback_pb2.CallbackResultProto:
        send(Message(values=list(data.primal_solution_vector.values)))
        return callback_pb2.CallbackResultProto()

    start = model_parameters_pb2.ModelSolveParametersProto()
    if task.start is not None:
        hint = start.solution_hints.add().variable_values
        hint.ids.extend(range(len(task.start)))
        hint.values.extend(task.start)
    events = callback_pb2.CallbackRegistrationProto()
    done = threading.Event()
    follower = threading.Thread(target=_follow_highs, args=(task, done, send))
    if highs:
        follower.start()
    else:
        events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP_SOLUTION)
    try:
        result = solver.solve(
            _model(task),
            parameters_pb2.SOLVER_TYPE_HIGHS if highs else parameters_pb2.SOLVER_TYPE_GSCIP,
            parameters_pb2.SolverInitializerProto(),
            _parameters(task, tolerance),
            start,
            read_log,
            events,
            None if highs else read_solution,
            None,
        )
    finally:
        done.set()
        if highs:
            follower.join()
    return _outcome(result)


def _outcome(result: result_pb2.SolveResultProto) -> Message:
    ending = result.termination
    if ending.reason in _INFEASIBLE:
        return Message(last=True, infeasible=True)
    if ending.reason not in _FINISHED:
        reason = result_pb2.TerminationReasonProto.Name(ending.reason)
        return Message(last=True, error=f"{reason} {ending.detail}")
    found = ending.reason != result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND
    values = list(result.solutions[0].primal_solution.variable_values.values) if found else None
    return Message(last=True, values=values, bound=ending.objective_bounds.dual_bound)


def serve(parent: Parent) -> None:
    """Solve tasks until the parent lets go."""
    while True:
        task = parent.receive()
        try:
            parent.send(_solve(task, parent.send))
        except Exception as error:
            parent.send(Message(last=True, error=str(error)))
