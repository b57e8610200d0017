"""Rolling stock in a station and its depots: the ROADEF/EURO 2014 problem, final phase.

Section numbers cite Ramond and Marcos (2014), *Trains don't vanish!* Times are seconds since
the start of day 1, lengths are metres and distances are kilometres.
"""

from cpsched.domain.depot.plan import DepotPlan, Event, EventKind, Stay
from cpsched.domain.depot.problem import (
    Arrival,
    Category,
    Closure,
    Costs,
    Departure,
    Depot,
    Gate,
    ImposedMove,
    InitialTrain,
    Resource,
    ResourceKind,
    Rules,
)

__all__ = [
    "Arrival",
    "Category",
    "Closure",
    "Costs",
    "Departure",
    "Depot",
    "DepotPlan",
    "Event",
    "EventKind",
    "Gate",
    "ImposedMove",
    "InitialTrain",
    "Resource",
    "ResourceKind",
    "Rules",
    "Stay",
]
