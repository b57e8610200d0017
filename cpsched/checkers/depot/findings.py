"""The list of broken rules, each cited by its section."""

from collections.abc import Iterable

from cpsched.base.results import Violation
from cpsched.domain.depot.clock import format_time

SECTIONS = {
    "workshop parking": "2.7.4",
    "entrance": "4.1.1",
    "exit": "4.1.2",
    "resource use": "4.1.3",
    "transition": "4.1.4",
    "maintenance": "4.1.5",
    "coupling": "4.1.6",
    "travel time": "4.1.7",
    "reversal": "4.1.8",
    "one train a departure": "4.2.1",
    "distance before maintenance": "4.2.2",
    "time before maintenance": "4.2.3",
    "departure category": "4.2.4",
    "category group": "4.2.5",
    "resource category": "4.3.1",
    "track capacity": "4.3.2",
    "platform stay": "4.3.3",
    "minimum stay": "4.3.4",
    "imposed consumption": "4.3.5",
    "track length": "4.3.6",
    "maintenance limit": "4.3.7",
    "track order": "4.3.8",
    "junction order": "4.3.9",
    "disjunction order": "4.3.10",
    "track group conflict": "4.3.11",
    "yard capacity": "4.3.12",
    "assembled trains": "4.4.1",
    "joint departure": "4.4.2",
    "joint arrival": "4.4.3",
    "solution format": "6.2.2",
}


class Findings:
    """Collects violations, once each."""

    def __init__(self) -> None:
        self.violations: dict[Violation, None] = {}

    def add(
        self, rule: str, cause: str, trains: Iterable[str], resource: str | None, time: int
    ) -> None:
        """Record that these trains break a rule at this place and time."""
        place = f"{resource}, {format_time(time)}" if resource else format_time(time)
        message = f"{place}: {cause} (§{SECTIONS[rule]})"
        found = Violation(rule, message, trains=tuple(trains), resource=resource, time=time)
        self.violations[found] = None
