"""Makes sure that each imported train has a route, by reversing where it must."""

from collections.abc import Sequence

from attrs import evolve

from cpsched.errors import InputError
from cpsched.parsers.findings import Findings, listed
from cpsched.railway import Railway, Stop, Train


def routable(
    railway: Railway, trains: Sequence[tuple[str, Train]], findings: Findings
) -> list[Train]:
    """The trains, each given with its place in the file, with the reversals that they need."""
    needed: dict[object, set[int]] = {}
    routed, reversing = [], []
    for place, train in trains:
        pattern = (train.stock, *((s.at, s.platform, s.passes, s.reverses) for s in train.stops))
        if pattern not in needed:
            try:
                needed[pattern] = _reversals(railway, train)
            except InputError as error:
                cause = f"train {train.name!r}: {error.cause}"
                raise InputError(cause, findings.file, place) from None
        if needed[pattern]:
            train = evolve(train, stops=_reversing(train.stops, needed[pattern]))
            reversing += [f"{train.name} at {train.stops[at].at}" for at in sorted(needed[pattern])]
        routed.append(train)
    if reversing:
        findings.assumed.append(f"that trains reverse where no route runs on: {listed(reversing)}")
    return routed


def _reversals(railway: Railway, train: Train) -> set[int]:
    """Go stop by stop, and reverse at the last one whenever the next is out of reach."""

    def fault(last: int, reversals: set[int]) -> InputError | None:
        *stops, end = _reversing(train.stops[: last + 1], reversals)
        try:
            railway.network.timetable_route(
                evolve(train, stops=[*stops, evolve(end, reverses=False)])
            )
        except InputError as error:
            return error
        return None

    reversals: set[int] = set()
    if fault(len(train.stops) - 1, reversals):
        for at in range(len(train.stops) - 1):
            if error := fault(at + 1, reversals):
                reversals.add(at)
                if not at or not railway.network.halts(train.stops[at]) or fault(at + 1, reversals):
                    raise error
    return reversals


def _reversing(stops: Sequence[Stop], reversals: set[int]) -> list[Stop]:
    return [evolve(s, reverses=True) if at in reversals else s for at, s in enumerate(stops)]
