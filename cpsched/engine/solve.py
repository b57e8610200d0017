"""The entry to the search."""

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.core import Problem, Schedule
from cpsched.core.layout import Layout
from cpsched.engine.construct.construction import Construction
from cpsched.engine.context import Context, OnBetter
from cpsched.engine.kernel import prepare
from cpsched.engine.parameters import Parameters
from cpsched.engine.worker import improve

STRATEGIES = ("auto", "exact", "plain")

_NAMED = 50
_MISFIT = "The schedule to start from does not fit this problem, so it served only as a guide."


class Engine:
    """Searches one problem, once or again and again. Its tables are made only once."""

    def __init__(self, problem: Problem, parameters: Parameters | None = None) -> None:
        with collector_paused():
            self._layout = Layout(problem)
            self._tables = prepare(self._layout)
        self._parameters = parameters or Parameters()
        self._may_insert = self._parameters.second_construction

    def solve(
        self,
        run: Run,
        start: Schedule | None = None,
        *,
        guide: Schedule | None = None,
        restricted: bool = False,
        first_only: bool = False,
        on_better: OnBetter | None = None,
    ) -> Result[Schedule]:
        """Search within the run's limits, from `start` if that is a valid schedule.

        Otherwise the first schedule keeps the routes and orders of `guide` or `start` as far as it
        can. Of a `restricted` problem, which lacks some of the user's routes, nothing is proven.
        `first_only` ends the search with its first schedule.
        """
        if run.strategy not in STRATEGIES:
            choices = ", ".join(STRATEGIES)
            raise InputError(f"unknown strategy {run.strategy!r}: choose from {choices}")
        context = Context(self._layout, run, self._parameters, restricted, on_better, self._tables)
        if context.infeasible:
            return run.result(None, infeasible=not restricted)
        if run.history and run.history[-1].bound is not None:
            context.bound = max(context.bound, int(run.history[-1].bound))
        if not restricted:
            run.report(bound=context.bound, source="each train alone")
        construction = Construction(context)
        if start is not None and not construction.resume(start):
            context.notes.append(_MISFIT)
        constructs = run.strategy != "plain" or first_only or not self._layout.job_count
        if constructs and not context.has_schedule:
            construction.first_come(guide or start)
        if not (first_only or context.is_done()):
            self._search(context, construction)
        if context.has_schedule:
            return run.result(context.best.to_schedule(), notes=tuple(context.notes))
        if not context.infeasible:
            context.notes.append(_not_placed(construction.unplaced()))
        infeasible = context.infeasible and not restricted
        return run.result(None, infeasible=infeasible, notes=tuple(context.notes))

    def _search(self, context: Context, construction: Construction) -> None:
        strategy = context.meter.run.strategy
        if strategy != "plain" and context.has_schedule and self._may_insert:
            self._may_insert = False
            construction.cheapest()
        if context.is_done():
            return
        if strategy == "auto" and context.has_schedule:
            improve(context)
        else:
            from cpsched.engine.bound.exact import solve_exactly  # OR-Tools is slow to load.

            solve_exactly(context, tuned=strategy != "plain")


def solve_core(
    problem: Problem,
    run: Run,
    start: Schedule | None = None,
    *,
    guide: Schedule | None = None,
    restricted: bool = False,
    first_only: bool = False,
    parameters: Parameters | None = None,
) -> Result[Schedule]:
    """One search of a problem. `Engine.solve` explains the options."""
    engine = Engine(problem, parameters)
    return engine.solve(run, start, guide=guide, restricted=restricted, first_only=first_only)


def _not_placed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"Not placed when the search ended: {', '.join(names[:_NAMED])}{more}."
