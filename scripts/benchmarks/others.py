"""Generated railways, engineering works and depots."""

from cpsched.cli.terminal import number, seconds

from .runner import Runner, Table, first, memory, middle, value

RAS_CASES = ((2, 26), (4, 26), (9, 26), (13, 38))
"""The cells under works, and the trains."""
THESIS_STRATEGIES = ("auto", "batteries")


def generated(runner: Runner) -> Table:
    """Five generated terminals and five corridors. HiGHS gets twice our time, and 3 s more."""
    rows = []
    for family in ("terminal", "corridor"):
        for seed in range(1, 6):
            name = f"{family}-{seed}"
            runner.prepare(f"generate {family} --seed={seed} -o {name}.json")
            run = runner.solve(f"{name}.json", 60)
            if not run:
                continue
            highs = runner.solve(f"{name}.json --solver=milp", round(2 * run["wall"]) + 3)
            theirs = value(highs), f"{highs['wall']:.1f} s" if highs else "-"
            times = first([run]), seconds(run.get("best_solution_seconds")), f"{run['wall']:.1f} s"
            rows.append([name, value(run), number(run.get("bound")), *times, *theirs])
    headers = ["Case", "Objective", "Bound", "First plan", "Best plan", "Time"]
    return Table([*headers, "HiGHS", "Its time"], rows)


def ras(runner: Runner) -> Table:
    """Works on the RAS 2016 network, for 20 s."""
    rows = []
    for cells, trains in RAS_CASES:
        name, sizes = f"ras-{cells}.json", f"--cells={cells} --trains={trains}"
        runner.prepare(f"generate ras --network=data/ras2016/practical {sizes} -o {name}")
        run = runner.solve(name, 20)
        if not run:
            continue
        known = run.get("objective") and run.get("bound")
        gap = f"{run['objective'] / run['bound'] - 1:.3%}" if known else "-"
        rows.append([cells, trains, value(run), number(run.get("bound")), gap, memory([run])])
    return Table(["Cells", "Trains", "Travel time", "Bound", "Gap", "Memory"], rows)


def works(runner: Runner) -> Table:
    """Our search and the batteries of Arenas on the generated corridor, for 30 s each."""
    rows = []
    for hours in (2, 4):
        name = f"works-{hours}h.json"
        runner.prepare(f"generate corridor --works --hours={hours} -o {name}")
        runs = [runner.solve(f"{name} --strategy={each}", 30) for each in THESIS_STRATEGIES]
        rows.append([f"{hours} h", *map(value, runs)])
    return Table(["Possession", *(f"`{name}`" for name in THESIS_STRATEGIES)], rows)


def depot(runner: Runner) -> Table:
    """The SNCF week for 60 s, with and without parking in workshops."""
    week = "data/roadef2014/A_2013 --uncovered-cost=1000"
    (runner.folder / "empty.csv").write_text("Train;Time;Event type;Resource;Gate;Complement\n")
    empty = runner.run(f"check {week} empty.csv")["objective"]
    readings = {
        "allowed": runner.solve_seeds(week, 60),
        "forbidden": runner.solve_seeds(f"{week} --no-workshop-parking", 60),
    }
    rows = []
    for reading, runs in readings.items():
        if not runs:
            continue
        cost, bound = (middle(run[key] for run in runs) or 0 for key in ("objective", "bound"))
        figures = number(round(cost)), f"{cost / empty:.1%}", number(round(bound))
        rows.append([reading, len(runs), *figures, memory(runs)])
    headers = ["Parking in workshops", "Seeds", "Cost", "Share of the empty plan", "Bound"]
    return Table([*headers, "Memory"], rows)


TABLES = {"generated": generated, "ras": ras, "works": works, "depot": depot}
