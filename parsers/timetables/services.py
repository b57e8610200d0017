"""Trains as a timetable file gives them, before their stations are matched to a railway."""

from attrs import frozen


@frozen
class StationCall:
    """A train at a station. `names` are the station's name and codes; `place` is for errors."""

    names: tuple[str, ...]
    place: str
    arrival: int | None = None
    departure: int | None = None
    platform: str = ""
    must_find_platform: bool = True
    """False where the file's platform is free text, which need not name one of the railway's."""
    passes: bool = False
    reverses: bool = False
    min_dwell: int | None = None
    delay: int = 0


@frozen
class Vehicle:
    """What the file says of a train's rolling stock."""

    name: str = ""
    length: float | None = None
    max_speed: float | None = None


@frozen
class Service:
    """One train."""

    name: str
    visits: list[StationCall]
    vehicle: Vehicle
    place: str
