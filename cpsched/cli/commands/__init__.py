"""The commands.

A command is a module with a docstring, `EXAMPLES`, `add_arguments(parser)` and `run(args) -> int`.
Only the chosen one is imported, so that the command line starts at once.
"""

from typing import NamedTuple


class Command(NamedTuple):
    """Where a command lives, and its line in `cpsched --help`.

    One that is `brief` keeps nearly all that it builds to its end, so has no garbage to collect.
    """

    module: str
    summary: str
    brief: bool = False


COMMANDS = {
    "solve": Command("cpsched.cli.commands.solve", "find a schedule"),
    "check": Command(
        "cpsched.cli.commands.check",
        "check a solution, or a timetable, against every rule",
        brief=True,
    ),
    "report": Command(
        "cpsched.cli.commands.report", "draw a plan as a web page or an SVG diagram", brief=True
    ),
    "compare": Command("cpsched.cli.commands.compare", "run several solvers side by side"),
    "replan": Command(
        "cpsched.cli.commands.replan", "plan a railway again after new delays, or under other rules"
    ),
    "roll": Command("cpsched.cli.commands.roll", "plan a railway's day with a rolling horizon"),
    "capacity": Command("cpsched.cli.commands.capacity", "say how full a railway is in a period"),
    "path": Command("cpsched.cli.commands.path", "find paths for one more train", brief=True),
    "scenarios": Command("cpsched.cli.commands.scenarios", "try a plan under random delays"),
    "disrupt": Command("cpsched.cli.commands.disrupt", "replan a single-track line after a delay"),
    "convert": Command(
        "cpsched.cli.commands.convert",
        "turn railML, spreadsheets and other formats into the native form",
    ),
    "generate": Command("cpsched.cli.commands.generate", "make a test railway"),
    "example": Command(
        "cpsched.cli.commands.example", "list the bundled examples, or copy one here"
    ),
    "schema": Command(
        "cpsched.cli.commands.schema", "print the JSON Schema of a native file format"
    ),
    "bench": Command("cpsched.cli.commands.bench", "measure the solver on a set of problems"),
    "export": Command(
        "cpsched.cli.commands.export", "write the MILP as MPS or LP, for CPLEX or Gurobi"
    ),
    "import": Command(
        "cpsched.cli.commands.import_", "turn a MILP solver's solution file into a checked plan"
    ),
}
