"""A search strategy for trains that wait only at their stops.

Under the green wave, one departure fixes a train's times up to its next stop, and one order holds
for a whole stretch of shared track. So these are the only decisions to make.
"""

from collections.abc import Iterable

from cpsched.models.cpsat.builder import TRUE, Builder, negated
from cpsched.models.cpsat.pairs import Pair
from cpsched.models.cpsat.routes import Routes


def add_green_wave_search(builder: Builder, routes: Routes, pairs: Iterable[Pair]) -> None:
    """Orders come first, and of those the ones that no choice of route can avoid, by time.

    Routes follow. With both settled the departures are a linear program, whose solution CP-SAT
    takes from its relaxation.
    """
    by_time = sorted(pairs, key=lambda pair: (len(pair.when), max(h.low for h in pair.holds)))
    literals = [*(pair.literal for pair in by_time), *routes.runs.values()]
    variables = dict.fromkeys(max(literal, negated(literal)) for literal in literals)
    builder.decide_first([variable for variable in variables if variable != TRUE])
