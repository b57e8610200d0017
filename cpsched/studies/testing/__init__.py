"""A property-based test harness for solvers. It needs `pip install 'cpsched[testing]'`."""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ImportError("cpsched.testing needs Hypothesis: pip install 'cpsched[testing]'")

from cpsched.studies.testing.conflicts import conflict_rate
from cpsched.studies.testing.properties import (
    agrees_with,
    bodies_stay_apart,
    corruption_is_caught,
    freedom_never_hurts,
    ignores_names_and_order,
    ignores_time_shift,
    passes_checker,
    round_trips,
)
from cpsched.studies.testing.runner import PROPERTIES, sample, save_case, verify_solver
from cpsched.studies.testing.strategies.depot import depots
from cpsched.studies.testing.strategies.displib import displib_problems
from cpsched.studies.testing.strategies.railway import railways, railways_with_works, works
from cpsched.studies.testing.strategies.single_track import single_track_lines
from cpsched.studies.testing.strategies.timetables import timetables
from cpsched.studies.testing.strategies.tracks import infrastructures

__all__ = [
    "PROPERTIES",
    "agrees_with",
    "bodies_stay_apart",
    "conflict_rate",
    "corruption_is_caught",
    "depots",
    "displib_problems",
    "freedom_never_hurts",
    "ignores_names_and_order",
    "ignores_time_shift",
    "infrastructures",
    "passes_checker",
    "railways",
    "railways_with_works",
    "round_trips",
    "sample",
    "save_case",
    "single_track_lines",
    "timetables",
    "verify_solver",
    "works",
]
