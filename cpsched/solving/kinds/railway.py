"""Railways in the native format: rescheduling, timetabling and works."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from attrs import evolve, fields_dict

from cpsched.base.cores import slowness
from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Status, Verdict
from cpsched.base.run import Run
from cpsched.base.times import clock
from cpsched.checkers.railway import check
from cpsched.domain.railway import Measures, Plan, Railway, Rules
from cpsched.domain.railway.remarks import running_rule
from cpsched.domain.railway.service import as_run, fitting, service
from cpsched.parsers.native import PLAN, RAILWAY, dump_timetable
from cpsched.solving.explain.wording import listed
from cpsched.solving.kinds.base import LineKind
from cpsched.translation.compiled import Compiled
from cpsched.translation.whole_railway import compile_railway, solve_railway

_MOST_EXPLAINED = 30

_LEAST_CLOSING = 0.15
_CLOSING_PER_PASSAGE = 1.2e-4
"""The seconds of closing for each section of each train's route, until a rehearsal times them."""


class RailwayKind(LineKind[Railway, Plan]):
    """A railway with works takes the works' own compiler and strategies."""

    name = "railway"
    solution_suffixes = (".json", ".toml", ".csv")

    def compile(self, problem: Railway) -> Compiled[Plan]:
        refuse_choices(problem, "this command")
        return compile_railway(problem)

    def solve(self, problem: Railway, run: Run, start_from: Plan | None) -> Result[Plan]:
        _need_traffic(problem)
        result = plan_railway(problem, run, start_from)
        if result.status is Status.UNKNOWN and not result.notes:
            names = listed((train.name for train in problem.trains), _MOST_EXPLAINED)
            return evolve(result, notes=(f"Not placed when the search ended: {names}.",))
        return result

    def tidy(self, problem: Railway, solution: Plan, run: Run) -> Plan:
        """A published works strategy is a yardstick, and keeps the cost that it reaches itself."""
        from cpsched.translation.tidying import tidy

        return tidy(problem, solution, run, may_save=not problem.works or run.strategy == "auto")

    def closing_seconds(self, problem: Railway) -> float:
        passages = 0
        for train in problem.trains:
            with suppress(InputError):
                passages += len(problem.network.timetable_route(train).passages)
        return slowness() * (_LEAST_CLOSING + _CLOSING_PER_PASSAGE * passages)

    def annotate(self, problem: Railway, result: Result[Plan]) -> Result[Plan]:
        works = result.solution.works if result.solution else ()
        times = (f"Works {at.name}: {clock(at.start)} to {clock(at.end)}." for at in works)
        return with_reasons(problem, evolve(result, notes=(*times, *result.notes)))

    def explain(self, problem: Railway, run: Run) -> tuple[str, ...]:
        from cpsched.solving.explain.railway import explain_railway

        return explain_railway(service(problem, Measures()), run)

    def remarks(self, problem: Railway, result: Result[Plan]) -> tuple[str, ...]:
        plan = result.solution
        running, runs = as_run(problem, plan) if plan and plan.measures else (problem, plan)
        return tuple(running_rule(running, runs, result.objective))

    def check(self, problem: Railway, solution: Plan | None) -> Verdict:
        with collector_paused():
            return check(problem, solution)

    def read_solution(self, problem: Railway, path: Path) -> Plan:
        if path.suffix.lower() == ".csv":
            raise InputError("a CSV timetable has no routes; give the plan as .json or .toml", path)
        return PLAN.read(path)

    def dump_solution(self, solution: Plan, suffix: str) -> bytes:
        with collector_paused():
            return dump_timetable(solution) if suffix == ".csv" else PLAN.dump(solution, suffix)

    def dump_problem(self, problem: Railway, suffix: str) -> bytes:
        return RAILWAY.dump(problem, suffix)

    def describe(self, problem: Railway) -> str:
        counts = [
            (len(problem.trains), "train", "trains"),
            (len(problem.stations), "station", "stations"),
            (len(problem.sections), "track section", "track sections"),
            (len(problem.works), "possession", "possessions"),
        ]
        return ", ".join(f"{n} {one if n == 1 else many}" for n, one, many in counts if n)

    def configure(self, problem: Railway, settings: Mapping[str, Any]) -> Railway:
        own = {name: settings[name] for name in fields_dict(Rules) if name in settings}
        super().configure(problem, {name: settings[name] for name in settings if name not in own})
        return evolve(problem, rules=evolve(problem.rules, **own)) if own else problem


def plan_railway(
    railway: Railway, run: Run, start_from: Plan | None = None, guide: Plan | None = None
) -> Result[Plan]:
    """The best plan, with the measures that the rules allow. A `guide` need not be valid."""
    if railway.rules.measures or (railway.rules.order_change_cost and railway.announced_orders):
        from cpsched.translation.measures.search import solve_with_measures

        return solve_with_measures(railway, run, start_from, guide)
    return solve_railway(railway, run, start_from, guide=guide and fitting(railway, guide))


def refuse_choices(railway: Railway, who: str) -> None:
    """Refuse the rules that only `solve` and `replan` act on."""
    keys = [*railway.rules.measures, *["order_change_cost"] * bool(railway.rules.order_change_cost)]
    if keys:
        raise InputError(f"{who} cannot use rules.{keys[0]}; only solve and replan do")


def with_reasons(railway: Railway, result: Result[Plan]) -> Result[Plan]:
    """The result with an action for each measure and dropped train, and a note for the latter."""
    plan = result.solution
    if plan is None or result.actions or not (plan.dropped or plan.measures):
        return result
    from cpsched.solving.explain.measures import measure_actions

    actions = tuple(measure_actions(railway, plan))
    lines = [str(action) for action in actions if action.kind == "cancel"]
    if more := len(lines[_MOST_EXPLAINED:]):
        lines[_MOST_EXPLAINED:] = [f"{more:,} more trains are cancelled."]
    return evolve(result, actions=actions, notes=(*result.notes, *lines))


def _need_traffic(railway: Railway) -> None:
    if not railway.trains and not railway.works:
        raise InputError(
            "the railway has no trains; add some: cpsched convert INPUT --timetable SHEET -o OUT"
        )


KIND = RailwayKind()
