"""Which stations are neighbours. A degree of latitude is 111 km."""

from cpsched.parsers.gtfs.network import FeedNetwork
from cpsched.parsers.gtfs.stops import Position


def network(patterns, **places):
    at = {name: Position(north / 100, east / 100) for name, (north, east) in places.items()}
    return FeedNetwork(map(tuple, patterns), at)


def test_trains_that_skip_different_stations_share_one_line():
    """No train calls at both B and C."""
    found = network(["ABD", "ACD"], A=(0, 0), B=(3, 0), C=(7, 0), D=(10, 0))
    assert ["".join(line) for line in found.lines()] in (["ABCD"], ["DCBA"])


def test_a_train_that_would_reverse_without_halting_gets_a_line_of_its_own():
    """Non-stop trains pass J between each two of three arms, which one station cannot allow."""
    places = {"J": (0, 0), "A": (10, 0), "B": (-5, 9), "C": (-5, -9)}
    found = network(["AJ", "BJ", "CJ", "AB", "BC", "CA"], **places)
    assert sorted(len(found.hop(*hop)) for hop in ("AB", "BC", "CA")) == [2, 3, 3]
