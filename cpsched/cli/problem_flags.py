"""Flags that change a problem. Those given reach `Kind.configure`, by name with underscores."""

from typing import Any

PROBLEM_FLAGS: dict[str, dict[str, Any]] = {
    "--release": {
        "choices": ("sectional", "route"),
        "help": "railway: free each track section behind the train, or a whole block at once",
    },
    "--uncovered-cost": {
        "type": float,
        "metavar": "COST",
        "help": "depot: the cost of an arrival or departure left without a train",
    },
}
