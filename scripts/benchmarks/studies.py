"""The commands that build on solving."""

import shutil
import time
from pathlib import Path

from attrs import evolve
from playwright.sync_api import sync_playwright

import cpsched
from cpsched.cli.terminal import number, seconds
from cpsched.railway import Plan, Railway
from cpsched.replanning import advance, replan

from .railways import path
from .runner import Runner, Table, memory, middle, value

PEAK = path("liverpool-peak --platform-change-cost=60")
PAINTED = """() => new Promise((done) =>
    requestAnimationFrame(() => requestAnimationFrame(() => done(performance.now() / 1000))))"""
BLOCKADE = "--now=7:00 --close=Romano..Chiari=9:00"
MEASURES = {
    "Waiting": "",
    "Cancelling whole trains": "--cancel-cost=20000",
    "Short turns too": "--cancel-cost=20000 --short-turn-cost=600",
}


def _plan(runner: Runner, case: str, limit: int) -> str:
    """The file of a plan for a real railway, made when it is first wanted."""
    file = f"{case.split()[0]}-plan.json"
    if not (runner.folder / file).exists():
        runner.prepare(f"solve {path(case)} --time-limit={limit} -o {file}")
    return file


def commands(runner: Runner) -> Table:
    """Wall times of studies, views and importers, start-up included."""
    runner.prepare("example single-track --force")
    liverpool, milano = _plan(runner, "liverpool-day", 8), _plan(runner, "milano-day", 8)
    across = "--stops=Pioltello,Treviglio,Rovato --stock=ETR_500_8 --after=7:30"
    feed = "data/timetables/caltrain-2017-gtfs.zip"
    cases = {
        "`check`, a plan of liverpool-day": f"check {path('liverpool-day')} {liverpool}",
        "The same, with its page": f"check {path('liverpool-day')} {liverpool} --report=day.html",
        "`capacity`, liverpool-peak": f"capacity {path('liverpool-peak')} --from=8:00 --to=9:00",
        "`capacity`, milano-peak": f"capacity {path('milano-peak')} --from=6:30 --to=9:30",
        "`path` across milano-day": f"path {path('milano-day')} {milano} {across}",
        "`convert`, a weekday of Caltrain's GTFS": f"convert {feed} -o caltrain.toml",
        "`scenarios`, 96 solved on a single track": "scenarios single-track.toml --count=96",
    }
    rows = []
    for name, command in cases.items():
        runs = [runner.run(command, repeat=number) for number in runner.seeds]
        rows.append([name, seconds(middle(run.get("wall") for run in runs)), memory(runs)])
    if (page := runner.folder / "day.html").exists():
        rows.insert(2, ["Opening that page in Chromium", seconds(_opening(page)), "-"])
    return Table(["Task", "Time", "Memory"], rows)


def _opening(path: Path) -> float:
    """The seconds from the start of navigation until every diagram is drawn and painted."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        page.goto(path.as_uri())
        return float(page.evaluate(PAINTED))


def _inbound(plan: Plan) -> list[str]:
    """The trains for Liverpool Street that have yet to enter at 08:17, in their order."""
    runs = sorted(plan.trains, key=lambda run: run.calls[0].departure)
    coming = (run for run in runs if run.calls[0].departure > 8 * 3600 + 17 * 60)
    return [run.name for run in coming if run.calls[-1].at == "LIVST"]


def replanning(runner: Runner) -> Table:
    """Three delays of 5 minutes at Liverpool Street, and one more in the same process."""
    file = _plan(runner, "liverpool-peak --platform-change-cost=60", 10)
    railway = cpsched.read(runner.folder / PEAK.split()[0])
    assert isinstance(railway, Railway)
    railway = evolve(railway, rules=evolve(railway.rules, platform_change_cost=60))
    plan = cpsched.read_solution(runner.folder / file, railway)
    late = _inbound(plan)[:12:3]
    delays = " ".join(f"--delay={name}=300" for name in late[:3])
    rows: list[list[object]] = []
    for limit in (2.7, 60):
        if run := runner.run(f"replan {PEAK} {file} --now=8:15 {delays}", limit):
            moved = {at["train"] for at in run["actions"] if at["kind"] == "platform"}
            rows.append(
                ["Three delays", f"{limit} s", seconds(run["wall"]), value(run), len(moved)]
            )
    railway = advance(railway, plan, "8:15", delays=dict.fromkeys(late[:3], 300))
    plan = replan(railway, plan, time_limit=2.5).solution or plan
    began = time.monotonic()
    result = replan(advance(railway, plan, "8:17", delays={late[3]: 300}), plan, time_limit=0.7)
    spent = seconds(time.monotonic() - began)
    moved = {action.train for action in result.actions if action.kind == "platform"}
    rows.append(["One more, same process", "0.7 s", spent, number(result.objective), len(moved)])
    return Table(["Replan", "Limit", "Time", "Objective", "Trains that change platform"], rows)


def blockade(runner: Runner) -> Table:
    """Both tracks between two stations of milano-day close for two hours."""
    command = f"{path('milano-day')} {_plan(runner, 'milano-day', 8)} {BLOCKADE}"
    rows = []
    for name, flags in MEASURES.items():
        runs = runner.solve_seeds(f"{command} {flags}", 29, "replan")
        values = sorted(run["objective"] for run in runs)
        longest = seconds(max((run["wall"] for run in runs), default=None))
        rows.append([name, ", ".join(map(number, values)), longest])
    return Table(["Measures", "Objective with each seed", "Longest time"], rows)


TABLES = {"commands": commands, "replanning": replanning, "blockade": blockade}
