"""A branching order for tracks that work last in, first out."""

from ortools.sat.python import cp_model

from cpsched.models.depot.convoys import Convoys
from cpsched.models.depot.variables import Literal, Variables


def add_lifo_strategy(variables: Variables, convoys: Convoys) -> None:
    """Give the last departure the train that came first, so that stays nest and share a track.

    Then keep each schedule short, and place the trains from the deepest outwards. CP-SAT's own
    search settles the gates and the times.
    """
    model, trains = variables.model, variables.trains
    departures = sorted(variables.depot.departures.values(), key=lambda departure: -departure.time)
    wanted: list[Literal] = [
        train.takes[one.name] for one in departures for train in trains if one.name in train.takes
    ]
    wanted += [train.used for train in trains]
    for train in trains:
        wanted += [~literal for literal in train.served.values()]
        wanted += [~stay.active for stay in reversed(train.stays[1:])]
    wanted += [pair.remain for pair in convoys.pairs.values() if not pair.one.index]
    wanted += [~coupled for coupled in convoys.coupled.values()]
    wanted += [literal for stay in variables.stays for literal in stay.at.values()]
    model.add_decision_strategy(wanted, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
