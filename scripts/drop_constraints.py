"""Shows that the test harness has teeth.

It drops one family of constraints at a time, and draws problems until a property fails. The drop
counts as caught only if the intact model passes on that same problem. It exits 1 if one survives.
"""

import argparse
import sys
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest import mock

from attrs import evolve
from measure import markdown_table

import cpsched
from cpsched import testing
from cpsched.compiler.limits import Window
from cpsched.plugins import Run, Solver, load_solver


def nothing(*arguments: object, **keywords: object) -> tuple[()]:
    """Stands in for a function that adds constraints, or that yields them."""
    return ()


def any_time(*arguments: object) -> Window:
    """Stands in for a function that limits a time or a wait."""
    return Window()


class Family(NamedTuple):
    """The function that states a family, its stand-in, and the problems that can show the drop."""

    name: str
    target: str
    strategy: str
    has: Callable[[Any], object] = bool
    stand_in: Callable[..., object] = nothing


def connected(railway: Any) -> object:
    return railway.connections


def ordered(railway: Any) -> object:
    return railway.orders


def coupled(railway: Any) -> bool:
    return any(turn.kind != "turnaround" for turn in railway.turns)


def with_works(key: str) -> Callable[[Any], bool]:
    return lambda railway: any(getattr(works, key) for works in railway.works)


RAIL, WORKS, LINE = "railways", "railways_with_works", "single_track_lines"
DISPLIB, DEPOT = "displib_problems", "depots"

# For each model: the solver that runs it, its package, and its families.
MODELS = {
    "CP-SAT model": (
        "cpsat",
        "cpsched.models.cpsat",
        [
            Family("orders on shared track", "model.add_orders", DISPLIB),
            Family("exclusive claims", "pairs._exclude", DISPLIB),
            Family("headways", "pairs._follow", LINE),
            Family("step durations", "routes.Routes._bound_durations", LINE),
            Family("links", "model.add_links", RAIL, connected),
            Family("ties", "model.add_ties", RAIL, coupled),
        ],
    ),
    "railway compiler": (
        "cpsat",
        "cpsched.compiler",
        [
            Family("blocking times", "jobs.JobBuilder._claims_of", RAIL),
            Family("dwells and green wave", "limits.TrainLimits.wait", RAIL, bool, any_time),
            Family("departure times", "limits.TrainLimits.departure", RAIL, bool, any_time),
            Family("connections", "links.Linker._connection", RAIL, connected),
            Family("pinned orders", "links.Linker._order", RAIL, ordered),
            Family("join and split times", "links.Linker._handover", RAIL, coupled),
            Family("join and split platforms", "links.Linker.ties", RAIL, coupled),
        ],
    ),
    "works compiler": (
        "cpsat",
        "cpsched.works.constraints.Constraints",
        [
            Family("closures", "_keep_clear", WORKS),
            Family("adjacent works", "_adjacent_works", WORKS, with_works("adjacent")),
            Family("works trains", "_works_trains", WORKS, with_works("trains")),
            Family(
                "no needless slowing", "_slow_only_during_works", WORKS, with_works("speed_limits")
            ),
            Family("before or after", "_before_or_after", WORKS, with_works("speeds_after")),
            Family("first trains after", "_first_trains", WORKS, with_works("speeds_after")),
        ],
    ),
    "depot model": (
        "cpsat",
        "cpsched.models.depot",
        [
            Family("capacity and length", "resources.Resources.capacity", DEPOT),
            Family("order on a track", "resources.Resources.order", DEPOT),
            Family("track group headways", "resources.Resources.headways", DEPOT),
            Family("transitions", "schedules.Schedules.transitions", DEPOT),
            Family("stay durations", "schedules.Schedules.durations", DEPOT),
            Family("platform use", "schedules.Schedules.platform_use", DEPOT),
            Family("assignment", "schedules.Schedules.assignment", DEPOT),
        ],
    ),
    "MILP": (
        "milp",
        "cpsched.models.milp",
        [
            Family("DISPLIB resources", "displib.DisplibMilp._separate_trains", DISPLIB),
            Family("no swaps", "ranks.Ranks.follow_routes", DISPLIB),
            Family("meets and headways", "single_track.SingleTrackMilp._order_trains", LINE),
            Family("station capacity", "single_track.SingleTrackMilp._limit_stations", LINE),
            Family("blocking times", "railway.model.RailwayMilp._separate_trains", RAIL),
            Family("turns", "railway.model.RailwayMilp._turn", RAIL, lambda r: r.turns),
            Family("connections", "railway.model.RailwayMilp._connect", RAIL, connected),
            Family("pinned orders", "railway.model.RailwayMilp._pin_orders", RAIL, ordered),
            Family("closures", "railway.works.WorksModel._close", WORKS),
            Family("works trains", "railway.works.WorksModel._tie", WORKS, with_works("trains")),
            Family(
                "speed limits", "railway.works.WorksModel._obey", WORKS, with_works("speed_limits")
            ),
        ],
    ),
}


class Caught(Exception):
    """A property failed without the family, and held with it."""


def whole_model(name: str) -> Solver:
    """The solver with no search around its model, which could hide the drop."""
    solver = load_solver(name)

    def solve(problem: object, run: Run) -> cpsched.Result[Any]:
        result = solver(problem, evolve(run, strategy="exact") if name == "cpsat" else run)
        # As in the quick profile, a tiny problem must end in a proof.
        if result.status not in ("optimal", "infeasible") and not run.is_over():
            raise cpsched.SolverError("the solver ended with no proof")
        return result

    return solve


def hunt(solver_name: str, package: str, family: Family, args: argparse.Namespace) -> list[object]:
    """How many problems it took to catch the drop, and what caught it."""
    intact, tried = whole_model(solver_name), 0

    def weakened(problem: object, run: Run) -> cpsched.Result[Any]:
        with mock.patch(f"{package}.{family.target}", family.stand_in):
            return intact(problem, run)

    def survives(problem: Any, solver: str | Solver) -> None:
        nonlocal tried
        if not family.has(problem):
            return
        tried += 1
        rival = "cpsat" if solver_name == "milp" else "milp"
        holds = testing.passes_checker if family.strategy == DEPOT else testing.agrees_with(rival)
        try:
            holds(problem, weakened)
        except AssertionError as failure:
            holds(problem, intact)
            raise Caught(str(failure), tried) from None

    problems = getattr(testing, family.strategy)()
    try:
        testing.verify_solver(
            intact,
            problems,
            properties=[survives],
            examples=args.examples,
            seed=args.seed,
            shrink=False,
        )
    except Caught as caught:
        return [caught.args[1], caught.args[0].partition(":")[0]]
    return [tried, "SURVIVED"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only models or families with one of these words")
    parser.add_argument("--examples", type=int, default=3000, help="problems to draw for each")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    rows = []
    for model, (solver, package, families) in MODELS.items():
        for family in families:
            if any(word in f"{model} {family.name}" for word in args.words or [""]):
                rows.append([model, family.name, *hunt(solver, package, family, args)])
                print(*rows[-1], sep=", ", file=sys.stderr, flush=True)
    markdown_table(["Model", "Family dropped", "Problems", "Caught because"], rows)
    return int(not rows or any(row[-1] == "SURVIVED" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
