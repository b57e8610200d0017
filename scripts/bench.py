"""Measures the tables of docs/benchmarks.md.

Run it with the Python of an installed wheel, with nothing else running, and with CPSCHED_DATA set
to the folder of public instances. Each run is saved as it ends, and is not repeated.
"""

import argparse
import re
import tempfile
from pathlib import Path

from benchmarks import dispatching, engine, others, railways, reading_tables, studies
from benchmarks.runner import Runner, Table

from cpsched.cli.terminal import markdown_lines

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
TABLES = {
    name: table
    for module in (railways, dispatching, engine, others, studies, reading_tables)
    for name, table in module.TABLES.items()
}


def with_table(page: str, name: str, table: Table) -> str:
    """The page, with this table under its `<!-- table: NAME -->` line."""
    text = "\n".join(markdown_lines(*table))
    marker = rf"(?m)^(<!-- table: {name} -->\n)\n*(?:\|.*\n)*\n*"
    return re.sub(marker, lambda found: f"{found[1]}\n{text}\n\n", page).rstrip() + "\n"


def main() -> None:
    listing = "\n".join(f"  {name:<16}{table.__doc__}" for name, table in TABLES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"tables:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("tables", nargs="+", metavar="TABLE", choices=TABLES)
    parser.add_argument("--write", action="store_true", help="put the tables in the manual")
    parser.add_argument("--seeds", type=int, default=3, help="for medians (default: 3)")
    parser.add_argument("--longest", type=float, help="cut every time limit, to try the script")
    parser.add_argument("--only", default="", metavar="REGEX", help="make no other new runs")
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "benchmarks.jsonl")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder), args.results, range(args.seeds), args.longest, args.only)
        for name in args.tables:
            table = TABLES[name](runner)
            print(name, "", *markdown_lines(*table), "", sep="\n", flush=True)
            if args.write:
                PAGE.write_text(with_table(PAGE.read_text("utf-8"), name, table), "utf-8")


if __name__ == "__main__":
    main()
