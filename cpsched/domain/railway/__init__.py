"""A railway in the planner's terms: `Railway` is the problem and `Plan` its solution."""

from cpsched.domain.railway.infrastructure import (
    Block,
    RollingStock,
    Section,
    Signal,
    Signalling,
    Station,
)
from cpsched.domain.railway.lines.description import Line, LineStation, LineStretch
from cpsched.domain.railway.measures import Cut, Handover, Measures, Skip
from cpsched.domain.railway.plan import Blocking, Call, Plan, TrainRun
from cpsched.domain.railway.problem import Railway
from cpsched.domain.railway.rules import Rules
from cpsched.domain.railway.timetable import (
    Announced,
    Breakdown,
    Connection,
    Order,
    Past,
    Repeat,
    Stop,
    Train,
    Turn,
)
from cpsched.domain.railway.works import Possession, SpeedLimit, Works

__all__ = [
    "Announced",
    "Block",
    "Blocking",
    "Breakdown",
    "Call",
    "Connection",
    "Cut",
    "Handover",
    "Line",
    "LineStation",
    "LineStretch",
    "Measures",
    "Order",
    "Past",
    "Plan",
    "Possession",
    "Railway",
    "Repeat",
    "RollingStock",
    "Rules",
    "Section",
    "Signal",
    "Signalling",
    "Skip",
    "SpeedLimit",
    "Station",
    "Stop",
    "Train",
    "TrainRun",
    "Turn",
    "Works",
]
