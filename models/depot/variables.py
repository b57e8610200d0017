"""The variables of the whole model: each train is a row of stays, with a move before each."""

from collections.abc import Iterable
from typing import Any

from attrs import define, field
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from cpsched.domain.depot import Arrival, Depot, InitialTrain
from cpsched.models.depot.paths import Path, Paths

Literal = Any
"""A Boolean variable, its negation, or a constant."""

SERVICES = "DT"


class Model(CpModel):
    """CP-SAT's model, with short forms of what the depot model says most."""

    def flag(self) -> IntVar:
        """A new Boolean variable."""
        return self.new_bool_var("")

    def number(self, low: int, high: int) -> IntVar:
        """A new integer variable."""
        return self.new_int_var(low, high, "")

    def when(self, conditions: Iterable[Literal], *constraints: Any) -> None:
        """If all the conditions hold, so does each linear constraint."""
        literals = list(conditions)
        for constraint in constraints:
            self.add(constraint).only_enforce_if(literals)

    def then(self, conditions: Iterable[Literal], *choices: Literal) -> None:
        """If all the conditions hold, so does one of the choices; with none, they cannot."""
        self.add_bool_or([*(~condition for condition in conditions), *choices])

    def one_of(self, literals: Iterable[Literal]) -> IntVar:
        """Whether one of these literals holds. At most one may."""
        result = self.flag()
        self.add_exactly_one([~result, *literals])
        return result

    def both(self, one: Literal, other: Literal) -> IntVar:
        """Whether two literals hold."""
        result = self.flag()
        self.add_bool_and([one, other]).only_enforce_if(result)
        self.then([one, other], result)
        return result

    def weighted(self, terms: Iterable[tuple[Literal, int]]) -> LinearExpr:
        """The sum of the weights of the literals that hold."""
        pairs = list(terms)
        return LinearExpr.weighted_sum([term[0] for term in pairs], [term[1] for term in pairs])


@define(eq=False)
class Move:
    """An optional move by one of several paths."""

    paths: dict[Path, IntVar]
    made: IntVar
    departs: IntVar
    start: IntVar
    number: IntVar
    """Which path, for comparing moves."""


@define(eq=False)
class Stay:
    """An optional stay at one of the stops.

    A `vague` stay, in the relaxation, stands for two or more stays that use no resources.
    """

    train: "Train"
    index: int
    active: IntVar
    vague: IntVar
    real: IntVar
    final: IntVar
    """Whether the train is here until the horizon ends. `end` is then one second past it."""
    at: dict[str, IntVar]
    start: IntVar
    length: IntVar
    end: IntVar
    from_b: IntVar
    to_b: IntVar
    services: dict[str, IntVar]
    splits: IntVar
    split_start: IntVar
    joins: IntVar
    join_start: IntVar

    @property
    def before(self) -> Move:
        """The move in."""
        return self.train.moves[self.index]

    @property
    def after(self) -> Move:
        """The move out."""
        return self.train.moves[self.index + 1]


@define(eq=False)
class Train:
    """A train, with its category and wear as it comes in."""

    name: str
    source: Arrival | InitialTrain
    categories: dict[str, IntVar]
    distance: IntVar
    hours: IntVar
    takes: dict[str, IntVar]
    service_start: dict[str, IntVar]
    service_time: dict[str, IntVar]
    stays: list[Stay] = field(factory=list)
    moves: list[Move] = field(factory=list)
    served: dict[str, IntVar] = field(factory=dict)

    @property
    def used(self) -> IntVar:
        """Whether the train is in the plan."""
        return self.stays[0].active

    @property
    def arrival(self) -> Arrival | None:
        """Its arrival, unless it is an initial train."""
        return self.source if isinstance(self.source, Arrival) else None


class Variables:
    """All trains, with up to `stays` stays each.

    As it stands, every solution is a valid plan, with convoys of at most two trains. If `relaxed`,
    every valid plan is a solution that costs no more, so its optimum bounds the whole problem.
    """

    def __init__(self, depot: Depot, paths: Paths, stays: int, *, relaxed: bool) -> None:
        self.model = Model()
        self.depot, self.paths, self.count, self.relaxed = depot, paths, stays, relaxed
        self.horizon = depot.end + 1
        self.costs: list[tuple[str, Any]] = []
        """Amounts, each with the name of its weight in `Costs`."""
        sources: list[Arrival | InitialTrain] = [*depot.initial_trains.values()]
        arrivals = sorted(depot.arrivals.values(), key=lambda arrival: arrival.time)
        sources += arrivals
        series = depot.categories.values()
        self.most_distance = max(
            [0, *(one.remaining_distance for one in sources), *(one.max_distance for one in series)]
        )
        self.most_hours = max(
            [0, *(one.remaining_time for one in sources), *(one.max_time for one in series)]
        )
        everything = paths.shunts + paths.inbound + paths.outbound
        self._numbers = {path: number for number, path in enumerate(everything, 1)}
        self.longest_path = max((path.duration for path in everything), default=0)
        self.trains = [self._train(source) for source in sources]
        self.stays = [stay for train in self.trains for stay in train.stays]

    def by_category(self, train: Train, attribute: str) -> LinearExpr:
        """A figure of the train's category, such as "length"."""
        return self.model.weighted(
            (literal, getattr(self.depot.categories[name], attribute))
            for name, literal in train.categories.items()
        )

    def _train(self, source: Arrival | InitialTrain) -> Train:
        model, depot = self.model, self.depot
        arrival = source if isinstance(source, Arrival) else None
        names, time = {source.category}, arrival.time if arrival else 0
        if arrival and arrival.linked_departure:
            names |= depot.departures[arrival.linked_departure].categories
        longest = max(
            max(one.distance_maintenance_time, one.time_maintenance_time)
            for one in depot.categories.values()
        )
        train = Train(
            name=arrival.train if arrival else source.name,
            source=source,
            categories={name: model.flag() for name in sorted(names)},
            distance=model.number(0, self.most_distance),
            hours=model.number(0, self.most_hours),
            takes={
                name: model.flag()
                for name, departure in depot.departures.items()
                if departure.time >= time and departure.categories & names
            },
            service_start={kind: model.number(time, depot.end) for kind in SERVICES},
            service_time={kind: model.number(0, longest) for kind in SERVICES},
        )
        inbound = [
            path for path in self.paths.inbound if arrival and path.groups == arrival.sequence
        ]
        sequences = {depot.departures[name].sequence for name in train.takes}
        outbound = [path for path in self.paths.outbound if path.groups in sequences]
        train.moves.append(self._move(inbound, time - self.longest_path))
        places = {path.destination.resource for path in inbound if path.destination}
        places |= {source.resource} if isinstance(source, InitialTrain) else set()
        for index in range(self.count):
            train.stays.append(self._stay(train, index, places, time))
            onward = outbound + self.paths.shunts if index + 1 < self.count else outbound
            if not (self.relaxed and index == self.count - 2):
                onward = [path for path in onward if path.origin and path.origin.resource in places]
            train.moves.append(self._move(onward, time))
            places = {path.destination.resource for path in onward if path.destination}
        train.served = {
            kind: model.one_of(stay.services[kind] for stay in train.stays) for kind in SERVICES
        }
        return train

    def _move(self, paths: list[Path], earliest: int) -> Move:
        model = self.model
        choices = {path: model.flag() for path in paths}
        number = model.number(0, len(self._numbers))
        model.add(number == model.weighted((choices[path], self._numbers[path]) for path in paths))
        return Move(
            paths=choices,
            made=model.one_of(choices.values()),
            departs=model.one_of(choices[path] for path in paths if path.destination is None),
            start=model.number(earliest, self.depot.end),
            number=number,
        )

    def _stay(self, train: Train, index: int, places: set[str], earliest: int) -> Stay:
        model = self.model
        at = {name: model.flag() for name in sorted(places)}
        real = model.one_of(at.values())
        vague = model.number(0, int(self.relaxed and index == self.count - 2))
        return Stay(
            train=train,
            index=index,
            active=model.one_of([real, vague]),
            vague=vague,
            real=real,
            final=model.flag(),
            at=at,
            start=model.number(earliest, self.depot.end),
            length=model.number(0, self.horizon - earliest),
            end=model.number(earliest, self.horizon),
            from_b=model.flag(),
            to_b=model.flag(),
            services={kind: model.flag() for kind in SERVICES},
            splits=model.flag(),
            split_start=model.number(earliest, self.depot.end),
            joins=model.flag(),
            join_start=model.number(earliest, self.depot.end),
        )
