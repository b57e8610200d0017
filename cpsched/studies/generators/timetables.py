"""What the railway generators share."""

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.railway import Railway, Train

MOST_TRAINS = 5_000
MOST_HOURS = 168


def check_size(trains: int, fewest: int, hours: float) -> None:
    """Refuse a number of trains or hours that makes no sense."""
    if not fewest <= trains <= MOST_TRAINS:
        raise InputError(f"the number of trains must be {fewest} to {MOST_TRAINS:,}, not {trains}")
    if not 0 < hours <= MOST_HOURS:
        raise InputError(f"the hours must be above 0 and at most {MOST_HOURS}, not {hours:g}")


def timetabled(railway: Railway, train: Train, departure: int, dwell: int = 0) -> Train:
    """The train with the times of an unhindered run that stands `dwell` at each halt on its way."""
    first, *between, last = train.stops
    stops = [evolve(first, departure=departure), *(evolve(at, min_dwell=dwell) for at in between)]
    times = railway.network.unhindered(evolve(train, stops=[*stops, last]))
    timed = [
        evolve(stop, arrival=arrival, departure=leaves)
        for stop, (arrival, leaves) in zip(between, times[1:], strict=False)
    ]
    return evolve(train, stops=[stops[0], *timed, evolve(last, arrival=times[-1][0])])
