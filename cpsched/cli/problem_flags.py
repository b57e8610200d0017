"""Flags that change a problem. Those given reach `Kind.configure`, by name with underscores."""

import argparse
from typing import Any

PROBLEM_FLAGS: dict[str, dict[str, Any]] = {
    "--release": {
        "choices": ("sectional", "route"),
        "help": "railway: free each track section behind the train, or a whole block at once",
    },
    "--running": {
        "choices": ("fixed_speed", "signals"),
        "help": "railway: the papers' model, or let trains stand at red signals and restart",
    },
    "--mode": {
        "choices": ("rescheduling", "timetabling", "maintenance"),
        "help": "railway: recover from delays, fit requests under the green wave, or fit a "
        "published timetable round works under it",
    },
    "--objective": {
        "choices": ("total_delay", "max_delay", "inner", "outer", "travel_time"),
        "metavar": "NAME",
        "help": "railway: total_delay, max_delay, inner, outer or travel_time",
    },
    "--end-dwells": {
        "action": argparse.BooleanOptionalAction,
        "help": "railway: travel_time also counts the dwell at each train's first and last stop",
    },
    "--routes": {
        "choices": ("all", "timetable"),
        "help": "railway: allow every route, or only each train's timetable route",
    },
    "--platform-changes": {
        "action": argparse.BooleanOptionalAction,
        "help": "railway: let trains use other platforms than the timetable's",
    },
    "--platform-change-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: the cost of each call at another platform than the announced one",
    },
    "--route-change-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: in a replan, the cost of leaving an announced route",
    },
    "--order-change-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: in a replan, the cost of two trains changing their announced order",
    },
    "--short-turn-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: let a train end short and its stock run the opposite service",
    },
    "--short-turn-time": {
        "type": int,
        "metavar": "SECONDS",
        "help": "railway: the least time for such a turn (default: 300)",
    },
    "--part-cancel-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: let a train end short and its stock leave service",
    },
    "--chain-cut-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: let part of a chain of turnarounds be cancelled",
    },
    "--skip-stop-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: let a train pass a stop",
    },
    "--cancel-cost": {
        "type": int,
        "metavar": "COST",
        "help": "railway: the value of each train that has none, so that it may be cancelled",
    },
    "--keep-entry-order": {
        "action": argparse.BooleanOptionalAction,
        "help": "railway: trains that come in on one line enter in the order of their times",
    },
    "--dwell": {
        "choices": ("variable", "fixed"),
        "help": "railway: let dwell times change, or keep the timetable's",
    },
    "--buffer": {
        "type": int,
        "metavar": "SECONDS",
        "help": "railway: the least gap between two trains' blocking times",
    },
    "--workshop-parking": {
        "action": argparse.BooleanOptionalAction,
        "help": "depot: let trains stand in a maintenance facility without being maintained there",
    },
    "--uncovered-cost": {
        "type": float,
        "metavar": "COST",
        "help": "depot: the cost of an arrival or departure left without a train",
    },
}
