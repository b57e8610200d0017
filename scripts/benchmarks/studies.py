"""The commands that build on solving."""

from cpsched.cli.terminal import seconds

from .runner import Runner, Table, memory


def commands(runner: Runner) -> Table:
    """Wall times of studies, views and importers, start-up included."""
    runner.prepare("example single-track --force")
    runner.prepare("generate corridor --trains=76 -o corridor.json")
    runner.prepare("solve corridor.json --time-limit=3 -o corridor-plan.json")
    replays = "--solves=0 --fresh=1000 --dwell-delay=0..60 --entry-delay=0..300"
    cases = {
        "96 scenarios solved on the paper's single-track line": "scenarios single-track.toml "
        "--count=96",
        "1,000 replays on a generated corridor of 76 trains": "scenarios corridor.json "
        f"--plan=corridor-plan.json {replays}",
    }
    runs = {name: runner.run(command) for name, command in cases.items()}
    rows = [[name, seconds(run["wall"]), memory([run])] for name, run in runs.items()]
    return Table(["Task", "Time", "Memory"], rows)


TABLES = {"commands": commands}
