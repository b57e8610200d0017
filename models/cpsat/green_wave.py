"""A search strategy for trains that wait only at their stops.

Under the green wave, one departure fixes a train's times up to its next stop, and the model has one
variable for them all. One literal holds the order on a whole stretch of shared track.
"""

from collections.abc import Iterable

from cpsched.models.cpsat.builder import TRUE, Builder, negated
from cpsched.models.cpsat.pairs import Pair


def add_green_wave_search(builder: Builder, pairs: Iterable[Pair]) -> None:
    """Decide the order on each stretch that no choice of route avoids, the earliest first.

    Routes and departures follow, as CP-SAT and its linear relaxation see fit.
    """
    shared = [pair for pair in pairs if not pair.when]
    shared.sort(key=lambda pair: max(hold.low for hold in pair.holds))
    variables = dict.fromkeys(max(pair.literal, negated(pair.literal)) for pair in shared)
    builder.decide_first([variable for variable in variables if variable != TRUE])
