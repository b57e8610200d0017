"""How often each strategy of the test harness makes trains get in each other's way."""

import argparse

from long_properties import KINDS
from measure import markdown_table

from cpsched import testing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=300, help="problems of each kind")
    parser.add_argument("--quick", action="store_const", const=10, dest="examples")
    examples = parser.parse_args().examples
    rates = {k: testing.conflict_rate(getattr(testing, k)(), examples=examples) for k in KINDS}
    markdown_table(
        ["Strategy", "Problems", "With a conflict"],
        [[f"`{kind}()`", examples, f"{rate:.0%}"] for kind, rate in rates.items()],
    )


if __name__ == "__main__":
    main()
