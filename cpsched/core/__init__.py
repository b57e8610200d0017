"""The core problem and its schedules, free of any solver."""

from cpsched.core.problem import (
    FOREVER,
    Claim,
    Cost,
    Event,
    Job,
    Link,
    Problem,
    Resource,
    Step,
    Tie,
    TravelTime,
)
from cpsched.core.schedule import Schedule, Start

__all__ = [
    "FOREVER",
    "Claim",
    "Cost",
    "Event",
    "Job",
    "Link",
    "Problem",
    "Resource",
    "Schedule",
    "Start",
    "Step",
    "Tie",
    "TravelTime",
]
