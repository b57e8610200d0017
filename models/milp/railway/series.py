"""Keeps the trains of a series on the same minutes."""

from collections.abc import Mapping

from cpsched.domain.railway import Railway
from cpsched.domain.railway.series import intervals
from cpsched.models.milp.program import Program
from cpsched.models.milp.railway.train import TrainModel


def keep_minutes(program: Program, railway: Railway, trains: Mapping[str, TrainModel]) -> None:
    """If both run, a train's arrivals and departures follow another's by exactly their interval."""
    for first, second, seconds in intervals(railway.trains):
        one, other = trains[first.name], trains[second.name]
        for stop in range(len(first.stops) - 1):
            for earlier, later in (
                (one.departure(stop), other.departure(stop)),
                (one.arrival(stop + 1), other.arrival(stop + 1)),
            ):
                program.precede(earlier + seconds, later)
                program.precede(later, earlier + seconds)
