"""A railway in the planner's terms: `Railway` is the problem and `Plan` its solution."""

from cpsched.railway.infrastructure import Block, RollingStock, Section, Signal, Signalling, Station
from cpsched.railway.plan import Blocking, Call, Plan, TrainRun
from cpsched.railway.problem import Railway
from cpsched.railway.rules import Rules
from cpsched.railway.timetable import Connection, Order, Past, Stop, Train, Turn
from cpsched.railway.works import Possession, SpeedLimit, Works

__all__ = [
    "Block",
    "Blocking",
    "Call",
    "Connection",
    "Order",
    "Past",
    "Plan",
    "Possession",
    "Railway",
    "RollingStock",
    "Rules",
    "Section",
    "Signal",
    "Signalling",
    "SpeedLimit",
    "Station",
    "Stop",
    "Train",
    "TrainRun",
    "Turn",
    "Works",
]
