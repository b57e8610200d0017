"""Finds lower bounds within a share of the run's limits, and reports them."""

from collections.abc import Collection, Mapping

from cpsched.base.run import Run
from cpsched.domain.depot import Arrival, Departure, Depot
from cpsched.models.depot.assignment import assignment_bound
from cpsched.models.depot.throat import Throat
from cpsched.translation.depot.parameters import BoundParameters

BOUNDS = BoundParameters()


def matching_bound(
    depot: Depot, run: Run, paid: Mapping[Arrival | Departure, float] | None = None
) -> float:
    """The bound of the best matching that there is time for, or 0 if there is none."""
    seconds = run.time_left()
    if seconds <= BOUNDS.seconds_per_train * len(depot.trains):
        return 0.0
    pairs = BOUNDS.pairs_per_second * min(BOUNDS.matching_seconds, BOUNDS.matching_share * seconds)
    return assignment_bound(depot, max_pairs=int(pairs), paid=paid)


def throat_bound(
    depot: Depot, run: Run, troubled: Collection[Arrival | Departure], units: float
) -> float:
    """What the throat and the platforms force, plus the best matching at the costs that remain.

    `troubled` are the journeys that some plan leaves out or takes to another platform. A rush
    without one can be run at no cost, so it is skipped.

    A rush that must cost so much still does if each journey left out of it pays only that much. So
    the rest of a journey's cost of being uncovered is free to be counted by the matching.
    """
    part, throat = run.part(BOUNDS.throat_share), Throat(depot)
    forced, work = 0.0, 0.0
    paid: dict[Arrival | Departure, float] = {}
    for rush in throat.rushes(BOUNDS.convoys_per_rush):
        if part.is_over() or run.is_over() or work >= BOUNDS.throat_share * units:
            break
        journeys = throat.journeys(rush)
        if any(journey in troubled for journey in journeys):
            cost, done = throat.least_cost(rush, BOUNDS.work_per_rush, part.is_over)
            forced, work = forced + cost, work + max(done, BOUNDS.least_work_per_rush)
            paid |= dict.fromkeys(journeys, min(cost, depot.costs.uncovered))
    return round(forced + matching_bound(depot, run, paid), 6) if forced else 0.0
