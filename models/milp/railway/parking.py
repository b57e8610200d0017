"""Works trains that stand beside their site while the works last."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations

from attrs import evolve

from cpsched.domain.railway import Railway, Works
from cpsched.models.milp.linear import Expr, Moment
from cpsched.models.milp.network import OUTSIDE, Move
from cpsched.models.milp.program import Program
from cpsched.models.milp.railway.train import TrainModel

Period = tuple[Moment, Moment]


def park_works_trains(
    program: Program,
    railway: Railway,
    trains: Mapping[str, TrainModel],
    periods: Mapping[str, Period],
) -> None:
    """No other train, parked or not, and no other works have that track in the meantime."""

    def apart(one: Period, other: Period) -> None:
        program.either("before_parking", [(one[1], other[0])], [(other[1], one[0])])

    parked = []
    for works, name, section, there in _parked(railway, trains):
        start, end = (evolve(moment, happens=there) for moment in periods[works.name])
        parked.append((works, name, section, (start, end)))
        for other, train in trains.items():
            for use in () if other in works.trains else train.holder.uses.get(section, ()):
                apart((use.start, use.end), (start, end))
        for closing in railway.works:
            if section in closing.sections:
                apart(periods[closing.name], (start, end))
    for (works, name, section, one), (rival, second, at, two) in combinations(parked, 2):
        if section == at and name not in rival.trains and second not in works.trains:
            apart(one, two)


def _parked(
    railway: Railway, trains: Mapping[str, TrainModel]
) -> Iterator[tuple[Works, str, str, Expr]]:
    """Each section outside its works that a train may be parked on, and whether it is."""
    network = railway.network
    kept = {(name, True) for name in network.turn_after}
    kept |= {(name, False) for name in network.turn_before}
    kept |= {(train.name, False) for train in railway.trains if train.stands_from is not None}
    for works in railway.works:
        for name in works.trains:
            train, inbound = trains[name], name in works.inbound
            if (name, inbound) not in kept and network.halts(train.train.stops[-inbound]):
                for section, moves in _under(train, inbound=inbound).items():
                    if section not in works.sections:
                        yield works, name, section, train.network.taken(moves)
            kept.add((name, inbound))


def _under(train: TrainModel, *, inbound: bool) -> dict[str, set[Move]]:
    """The sections under a train at one of its ends, each with the moves that leave it there."""
    stages = train.stages
    under: dict[str, set[Move]] = defaultdict(set)
    for number, use in train.uses.items():
        if inbound:
            moves = {move for move in use.ends if move[1] == OUTSIDE}
        else:
            first = {move for move in use.starts if move[0] == OUTSIDE}
            visit = stages.beside.get(number, number)
            moves = {move for move in first if visit in stages.nodes[move[1]].visits}
        if moves:
            under[stages.visits[number].section] |= moves
    return under
