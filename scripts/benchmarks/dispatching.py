"""Public dispatching problems: DISPLIB, and SBB's challenge in the same format."""

import csv
from collections.abc import Iterable

from cpsched.cli.terminal import number, seconds

from .runner import Runner, Table, first, memory, middle, value

LONG = [
    *(f"nor5_{size}_{number}" for size in ("small", "large") for number in (1, 3)),
    *("wab_small_9", "wab_large_1", "wab_large_8"),
]


def _sheet(runner: Runner, name: str) -> dict[str, dict[str, str]]:
    with (runner.data / "displib" / name).open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def _gaps(runner: Runner, names: Iterable[str], limit: float) -> Table:
    published, rows = _sheet(runner, "best-2026.csv"), []
    for name in sorted(names):
        run = runner.solve(f"data/displib/problems/{name}.json", limit)
        if not run:
            continue
        best, bound = (int(published[name][key]) for key in ("best_known", "lower_bound"))
        found = run.get("objective")
        gap = "0" if found == best else f"{found / best - 1:+.1%}" if found and best else "-"
        share = f"{(run.get('bound') or 0) / bound:.0%}" if bound else "-"
        times = first([run]), f"{run['wall']:.1f} s"
        rows.append([name, number(best), value(run), gap, share, *times, memory([run])])
    headers = ["Instance", "Best published", "Objective", "Gap", "Bound", "First plan", "Time"]
    return Table([*headers, "Memory"], rows)


def _instances(runner: Runner, quick: bool) -> list[str]:
    known = _sheet(runner, "best-known.csv")
    return [name for name, row in known.items() if (row["quick"] == "yes") == quick]


def displib(runner: Runner) -> Table:
    """One instance of each DISPLIB family, for 60 s."""
    return _gaps(runner, _instances(runner, quick=True), 60)


def displib_others(runner: Runner) -> Table:
    """The other DISPLIB instances, for 60 s."""
    return _gaps(runner, _instances(runner, quick=False), 60)


def displib_long(runner: Runner) -> Table:
    """The hardest DISPLIB instances, for 10 minutes."""
    return _gaps(runner, LONG, 600)


def displib_short(runner: Runner) -> Table:
    """nor5_small_1 for 10 s, with each seed."""
    runs = runner.solve_seeds("data/displib/problems/nor5_small_1.json", 10)
    best = int(_sheet(runner, "best-2026.csv")["nor5_small_1"]["best_known"])
    found = middle(run.get("objective") for run in runs)
    gap = f"{found / best - 1:+.1%}" if found else "-"
    row = ["nor5_small_1", first(runs), number(found), gap]
    return Table(["Instance", "First plan", "Objective at 10 s", "Gap"], [row])


def sbb(runner: Runner) -> Table:
    """SBB's challenge, for 60 s."""
    rows = []
    for file in sorted((runner.data / "sbb").glob("*.json")):
        run = runner.solve(f"data/sbb/{file.name}", 60)
        found = seconds(run.get("best_solution_seconds"))
        rows.append([file.stem, value(run), number(run.get("bound")), first([run]), found])
    return Table(["Instance", "Objective", "Bound", "First plan", "Best plan"], rows)


TABLES = {
    "displib": displib,
    "displib-others": displib_others,
    "displib-short": displib_short,
    "displib-long": displib_long,
    "sbb": sbb,
}
