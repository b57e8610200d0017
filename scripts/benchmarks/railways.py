"""The real railways."""

from cpsched.cli.terminal import number, seconds

from .runner import Outcome, Runner, Table, first, memory, middle, overrun, time_to, value, value_at

LIMITS = {
    "liverpool-peak": 30,
    "liverpool-day": 60,
    "milano-peak-delayed": 10,
    "milano-day-delayed": 60,
}
SHORT = 10
"""Seconds for every other case."""
MILP_LIMIT = 60


def path(case: str) -> str:
    """A case is a file's name, and perhaps flags."""
    name, _, flags = case.partition(" ")
    return f"data/railways/{name}.json {flags}".strip()


def railways(runner: Runner) -> Table:
    """Two peaks and two days, and one day with a rolling horizon."""
    cases = [(name, limit, "solve") for name, limit in LIMITS.items()]
    rows = []
    for name, limit, verb in [*cases, ("liverpool-day", 60, "roll")]:
        runs = runner.solve_seeds(path(name), limit, verb)
        whole = verb == "solve"
        rows.append(
            [
                name if whole else f"{name}, `{verb}`",
                f"{limit} s",
                len(runs),
                first(runs) if whole else "-",
                number(middle(run.get("first_come_objective") for run in runs)),
                *(number(middle(value_at(run, time) for run in runs)) for time in (3, 10)),
                *(number(middle(run.get(key) for run in runs)) for key in ("objective", "bound")),
                overrun(runs),
                memory(runs),
            ]
        )
    headers = [
        "Case",
        "Limit",
        "Seeds",
        "First plan",
        "First come",
        "At 3 s",
        "At 10 s",
        "Objective",
    ]
    return Table([*headers, "Bound", "Overrun", "Memory"], rows)


def bounds(runner: Runner) -> Table:
    """The lower bounds of both peaks, after 60 s."""
    rows = []
    for name in ("liverpool-peak", "milano-peak-delayed"):
        if run := runner.solve(path(name), 60):
            share = f"{run['bound'] / run['objective']:.0%}"
            rows.append([name, value(run), number(run["bound"]), share, memory([run])])
    return Table(["Case", "Objective", "Bound", "Share", "Memory"], rows)


def rerouting(runner: Runner) -> Table:
    """Works and timetabling, with all routes and with timetable routes."""
    rows = []
    for case in ("liverpool-peak-works", "milano-works", "milano-peak --mode=timetabling"):
        runs = runner.solve_seeds(path(case), SHORT)
        fixed = runner.solve_seeds(path(f"{case} --routes=timetable"), SHORT)
        values = (number(middle(run.get("objective") for run in each)) for each in (runs, fixed))
        rows.append([f"`{case}`", len(runs), first(runs), *values, overrun(runs), memory(runs)])
    headers = ["Case", "Seeds", "First plan", "All routes", "Timetable routes", "Overrun", "Memory"]
    return Table(headers, rows)


def signals(runner: Runner) -> Table:
    """The same railways, where trains stand at red signals."""
    rows = []
    for name in LIMITS:
        run = runner.solve(path(f"{name} --running=signals"), SHORT * (1 + ("day" in name)))
        baseline = number(run.get("first_come_objective"))
        rows.append(
            [name, f"{run['limit']:g} s", first([run]), baseline, value(run), memory([run])]
        )
    return Table(["Case", "Limit", "First plan", "First come", "Objective", "Memory"], rows)


def milp(runner: Runner) -> Table:
    """Every railway file against HiGHS, with all routes and with timetable routes."""
    rows = []
    for file in sorted((runner.data / "railways").glob("*-*.json")):
        if file.stem.endswith("tracks"):
            continue
        command = path(f"{file.stem} --solver=milp")
        theirs = [runner.solve(command + flag, MILP_LIMIT) for flag in ("", " --routes=timetable")]
        if not any(theirs):
            continue
        ours = runner.solve_seeds(path(file.stem), LIMITS.get(file.stem, SHORT))
        best = number(middle(run.get("objective") for run in ours))
        rows.append(
            [
                file.stem,
                *map(value, theirs),
                best,
                f"{LIMITS.get(file.stem, SHORT)} s",
                *_race(ours, theirs),
            ]
        )
    headers = [
        "Case",
        "HiGHS",
        "HiGHS, timetable routes",
        "cpsched",
        "Its limit",
        "HiGHS has it at",
    ]
    return Table([*headers, "cpsched matches it at"], rows)


def _race(ours: list[Outcome], theirs: list[Outcome]) -> list[str]:
    found = [run for run in theirs if run.get("objective") is not None]
    if not found:
        return ["-", "-"]
    best = min(found, key=lambda run: (run["objective"], run["best_solution_seconds"]))
    matched = middle(time_to(run, best["objective"]) for run in ours)
    return [seconds(best["best_solution_seconds"]), seconds(matched) if matched else "not in time"]


TABLES = {
    "railways": railways,
    "bounds": bounds,
    "rerouting": rerouting,
    "signals": signals,
    "milp": milp,
}
