"""The rules on which train may take which departure (§4.2)."""

from collections.abc import Iterator

from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.trains import Train, Trains
from cpsched.domain.depot import Departure, Depot
from cpsched.domain.depot.clock import format_duration


def check_assignments(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Check §4.2.1 to §4.2.5."""
    taken: dict[str, Train] = {}
    for name, train in trains.items():
        if not (departure := train.departure):
            continue
        if (other := taken.setdefault(departure.name, train)) is not train:
            cause = f"{other.name} and {name} both take {departure.name}"
            findings.add("one train a departure", cause, [other.name, name], None, departure.time)
        for rule, cause in _unfit(train, departure):
            findings.add(rule, f"{name} {cause}", [name], None, departure.time)
    for joint, members in depot.joint_departures.items():
        convoy = [taken[member] for member in members if member in taken]
        if len({train.category.group for train in convoy}) > 1:
            names = [train.name for train in convoy]
            cause = f"{' and '.join(names)} of {joint} are not in one category group"
            findings.add("category group", cause, names, None, depot.departures[members[0]].time)


def _unfit(train: Train, departure: Departure) -> Iterator[tuple[str, str]]:
    needs = f"before maintenance, but {departure.name} needs"
    if train.final_distance < departure.required_distance:
        cause = f"has {train.final_distance} km {needs} {departure.required_distance} km"
        yield "distance before maintenance", cause
    if train.final_time < departure.required_time:
        has, required = map(format_duration, (train.final_time, departure.required_time))
        yield "time before maintenance", f"has {has} {needs} {required}"
    if train.category.name not in departure.categories:
        yield "departure category", f"is a {train.category.name}, which {departure.name} refuses"
