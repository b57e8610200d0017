"""Trains as a timetable file gives them, before their stations are matched to a railway."""

from attrs import evolve, frozen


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

    def shifted(self, seconds: int) -> "StationCall":
        """The same call, so much later."""
        return evolve(
            self,
            arrival=None if self.arrival is None else self.arrival + seconds,
            departure=None if self.departure is None else self.departure + seconds,
        )


@frozen
class Vehicle:
    """What the file says of a train's rolling stock."""

    name: str = ""
    length: float | None = None
    max_speed: float | None = None
    mass: float | None = None
    effort: tuple[tuple[float, float], ...] = ()
    """The tractive effort, in km/h and kN."""


@frozen
class Service:
    """One train. Times before 0 are those of the evening before."""

    name: str
    visits: list[StationCall]
    vehicle: Vehicle
    place: str
