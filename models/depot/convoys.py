"""The constraints on trains that run coupled (Ramond and Marcos 2014, §2.5 and §4.4)."""

from collections import defaultdict
from itertools import combinations, product

from attrs import define
from ortools.sat.python.cp_model import IntVar

from cpsched.models.depot.variables import SERVICES, Literal, Move, Stay, Train, Variables


@define(eq=False)
class Pair:
    """Stays of two trains: whether they come in coupled, stay so, and leave coupled."""

    one: Stay
    other: Stay
    come: IntVar
    remain: IntVar
    go: IntVar
    nearer_a: IntVar
    """Whether `one` stands nearer to side A than `other`, where that has a meaning."""

    @property
    def real(self) -> list[IntVar]:
        """The conditions under which both stays use a resource."""
        return [self.one.real, self.other.real]


class Convoys:
    """Adds its constraints and their costs when it is made."""

    def __init__(self, variables: Variables) -> None:
        self.variables, self.model, self.depot = variables, variables.model, variables.depot
        self.coupled: dict[tuple[Move, Move], IntVar] = {}
        self.pairs: dict[tuple[Stay, Stay], Pair] = {}
        for one, other in combinations(variables.trains, 2):
            self.moves_together(one, other)
            for first, second in product(one.stays, other.stays):
                come = self.coupled[first.before, second.before]
                go = self.coupled[first.after, second.after]
                pair = Pair(first, second, come, self.model.flag(), go, self.model.flag())
                self.pairs[first, second] = pair
                self.operations(pair)
                self.order_kept(pair)
            self.joint_arrival(one, other)
            self.joint_departure(one, other)
        self.operation_costs()
        if not variables.relaxed:
            self.at_most_two()

    def moves_together(self, one: Train, other: Train) -> None:
        """Coupled trains make the same move at the same time (§4.4.1)."""
        model = self.model
        for first, second in product(one.moves, other.moves):
            coupled = model.number(0, int(bool(first.paths.keys() & second.paths.keys())))
            self.coupled[first, second] = coupled
            model.when([coupled], first.made == 1, second.made == 1)
            model.when([coupled], first.number == second.number, first.start == second.start)

    def joint_arrival(self, one: Train, other: Train) -> None:
        """The trains of a joint arrival, and no others, come coupled and in order (§4.4.3)."""
        pair = self.pairs[one.stays[0], other.stays[0]]
        names = one.source.name, other.source.name
        for members in self.depot.joint_arrivals.values():
            if one.arrival and other.arrival and set(names) <= set(members):
                self.model.then([one.used, other.used], pair.come)
                self.model.add(
                    pair.nearer_a == int(members.index(names[0]) < members.index(names[1]))
                )
                return
        self.model.add(pair.come == 0)

    def joint_departure(self, one: Train, other: Train) -> None:
        """The trains of a joint departure, and no others, leave coupled (§4.2.1).

        They are in one group (§4.2.5), in its order, and coupled in good time (§4.4.2).
        """
        model, rules = self.model, self.depot.rules
        shared = [
            (model.both(one.takes[first], other.takes[second]), place < other_place)
            for members in self.depot.joint_departures.values()
            for (place, first), (other_place, second) in product(enumerate(members), repeat=2)
            if first != second and first in one.takes and second in other.takes
        ]
        joint = model.one_of(literal for literal, _ in shared)
        self.same_group(one, other, [joint])
        since: dict[tuple[int, int], IntVar] = {}
        for first, second in product(one.stays, other.stays):
            pair = self.pairs[first, second]
            leaving = [first.after.departs, second.after.departs]
            model.when(leaving, pair.go == joint)
            for literal, in_front in shared:
                model.when([*leaving, literal], pair.nearer_a == int(in_front))
            if not shared:
                continue
            moment = model.number(-self.variables.longest_path, 2 * self.variables.horizon)
            since[first.index, second.index] = moment
            earlier = since.get((first.index - 1, second.index - 1), first.before.start)
            model.when([pair.remain], moment >= earlier)
            starts = [first.start, second.start] if self.variables.relaxed else [first.join_start]
            for start in starts:
                model.when(
                    [pair.go, ~pair.remain, *pair.real], moment >= start + rules.junction_time
                )
            model.when([*leaving, joint], moment + rules.min_assembled_time <= first.end)

    def same_group(self, one: Train, other: Train, conditions: list[Literal]) -> None:
        """Only trains of one category group can be joined (§2.4.2)."""
        categories = self.depot.categories
        for (name, first), (other_name, second) in product(
            one.categories.items(), other.categories.items()
        ):
            if categories[name].group != categories[other_name].group:
                self.model.then([*conditions, first, second])

    def operations(self, pair: Pair) -> None:
        """It takes a disjunction to part two trains, and a junction to couple them (§4.1.6).

        Trains that remain coupled are maintained together (§4.4.1).
        """
        model, one, other = self.model, pair.one, pair.other
        model.add_bool_and([pair.come, *pair.real]).only_enforce_if(pair.remain)
        model.then([pair.remain], pair.go, one.final)
        model.then([pair.remain], pair.go, other.final)
        parted, joined = ([both, ~pair.remain, *pair.real] for both in (pair.come, pair.go))
        model.when(parted, one.splits == 1, other.splits == 1, one.split_start == other.split_start)
        model.when(joined, one.joins == 1, other.joins == 1, one.join_start == other.join_start)
        self.same_group(one.train, other.train, joined)
        for kind in SERVICES:
            model.when([pair.remain], one.services[kind] == other.services[kind])
            model.when(
                [pair.remain, one.services[kind]],
                one.train.service_start[kind] == other.train.service_start[kind],
                one.train.service_time[kind] == other.train.service_time[kind],
            )

    def order_kept(self, pair: Pair) -> None:
        """A move keeps a convoy's order, unless it leaves and enters by like sides (§4.4.2)."""
        if not (pair.one.index and pair.other.index):
            return
        earlier = self.pairs[
            pair.one.train.stays[pair.one.index - 1], pair.other.train.stays[pair.other.index - 1]
        ]
        moved = [pair.come, *pair.real, *earlier.real]
        left_by, came_by = earlier.one.to_b, pair.one.from_b
        for unlike in ([left_by, ~came_by], [~left_by, came_by]):
            self.model.when([*moved, *unlike], pair.nearer_a == earlier.nearer_a)
        for like in ([left_by, came_by], [~left_by, ~came_by]):
            self.model.when([*moved, *like], pair.nearer_a != earlier.nearer_a)

    def operation_costs(self) -> None:
        """Each further block that a convoy parts into, or is made of, costs once (§2.5, §5.2.2).

        A block is counted at its first train: the one that remains with no earlier train.
        """
        earlier = defaultdict(list)
        for pair in self.pairs.values():
            earlier[pair.other].append(pair)
        for pairs in earlier.values():
            remains = [pair.remain for pair in pairs]
            parts, joins = self.model.flag(), self.model.flag()
            self.variables.costs += [("disjunction", parts), ("junction", joins)]
            for pair in pairs:
                self.model.then([pair.come, *pair.real], parts, *remains)
                self.model.then([pair.go, *pair.real], joins, *remains)

    def at_most_two(self) -> None:
        """A move has at most one partner, so that one operation a stay is enough."""
        partners = defaultdict(list)
        for moves, coupled in self.coupled.items():
            for move in moves:
                partners[move].append(coupled)
        for literals in partners.values():
            self.model.add_at_most_one(literals)
