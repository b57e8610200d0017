"""A big-M model of DISPLIB dispatching problems (Kloster et al., 2025)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpsched.domain.displib import DelayCost, DisplibProblem, DisplibSolution, Event, Operation
from cpsched.models.milp.formulation import Formulation, Scope
from cpsched.models.milp.linear import Expr, Moment, total
from cpsched.models.milp.network import ANY_TIME, OUTSIDE, Graph, Move, Network
from cpsched.models.milp.orders import Holder, Use, order_trains
from cpsched.models.milp.program import Precedence, Program
from cpsched.models.milp.ranks import Ranks


class DisplibMilp(Formulation[DisplibSolution]):
    """A flow for each train, and an order for each pair of trains on each shared stretch."""

    def __init__(self, problem: DisplibProblem, program: Program, scope: Scope) -> None:
        super().__init__(program, scope)
        self._problem = problem
        self._horizon = _horizon(problem)
        self._costs: dict[int, list[DelayCost]] = defaultdict(list)
        for cost in problem.objective:
            self._costs[cost.train].append(cost)
        graphs = [_graph(train, self._horizon) for train in problem.trains]
        self._narrow(graphs)
        self._networks = [Network(program, graph, f"t{i}") for i, graph in enumerate(graphs)]
        self._ranks = Ranks(program, self._networks)
        self._separate_trains()
        self._ranks.follow_routes()
        program.objective = total(self._charge(cost) for cost in problem.objective)

    def _narrow(self, graphs: list[Graph]) -> None:
        """No train can cost more than the cutoff, less the least that the others must cost."""
        floors = [self._least_cost(train, graph) for train, graph in enumerate(graphs)]
        spare = math.inf if self.scope.cutoff is None else self.scope.cutoff - sum(floors)
        for train, graph in enumerate(graphs):
            entries, _ = graph.sides()
            for cost in self._costs[train]:
                if cost.coeff and math.isfinite(spare):
                    latest = cost.threshold + (floors[train] + spare) // cost.coeff
                    for move in entries[cost.operation]:
                        graph.limit(move, latest=latest)
            graph.tighten()
            self.partial |= graph.confine(self.scope.slack)

    def _least_cost(self, train: int, graph: Graph) -> float:
        def price(move: Move) -> float:
            start = graph.windows[move][0]
            return sum(
                cost.coeff * (start - cost.threshold) + cost.increment
                for cost in self._costs[train]
                if cost.operation == move[1] and start >= cost.threshold
            )

        return graph.cheapest(price)

    def _charge(self, cost: DelayCost) -> Expr:
        """A start at or after the threshold costs the increment, and so much a second."""
        network = self._networks[cost.train]
        start = network.moment(network.entries[cost.operation])
        charge = Expr()
        if cost.coeff:
            charge += cost.coeff * self.program.largest("delay", [start.since(cost.threshold)])
        if cost.increment:
            on_time = self.program.only_if("on_time", (start + 1, Moment.at(cost.threshold)))
            charge += cost.increment * (1 - on_time)
        return charge

    def _uses(self, train: int) -> Iterator[tuple[Use, bool]]:
        """Each use of a resource, and whether the resource may be free the moment it ends."""
        operations, network = self._problem.trains[train], self._networks[train]
        releases: dict[str, dict[int, int]] = defaultdict(dict)
        for index, operation in enumerate(operations):
            for resource, release in operation.resources if network.entries[index] else ():
                releases[resource][index] = max(release, releases[resource].get(index, 0))
        for resource, times in releases.items():
            whole = _is_one_use(times, network)
            for nodes in [set(times)] if whole else [{node} for node in times]:
                entries = [move for node in sorted(nodes) for move in network.entries[node]]
                exits = [move for node in sorted(nodes) for move in network.exits[node]]
                starts = [move for move in entries if move[0] not in nodes]
                ends = {move: times[move[0]] for move in exits if move[1] not in nodes}
                start, end = network.moment(starts), network.moment(ends)
                if len(operations) - 1 in nodes:
                    end, ends = Moment.at(self._horizon + 1, start.happens), {}
                use = Use(resource, start, end, *map(frozenset, (starts, ends, entries + exits)))
                yield use, 0 in ends.values()

    def _separate_trains(self) -> None:
        """A train takes a resource only after the other's use has ended and been released."""
        uses = [dict(self._uses(train)) for train in range(len(self._networks))]

        def before(i: int, a: Use, j: int, b: Use) -> Iterator[Precedence]:
            yield a.end, b.start
            if uses[i][a]:
                yield self._ranks.handover(i, a, j, b)

        order_trains(self.program, [Holder(list(own)) for own in uses], before)

    def decode(self, values: Sequence[float]) -> DisplibSolution:
        events = [
            Event(time, train, operation)
            for train, network in enumerate(self._networks)
            for (_, operation), time in network.path(values)
            if operation != OUTSIDE
        ]
        events.sort(key=lambda e: (e.time, self._ranks.value(e.train, e.operation, values)))
        return DisplibSolution(tuple(events), round(self.program.objective.value(values)))

    def encode(self, solution: DisplibSolution) -> dict[int, float] | None:
        decisions: dict[int, float] = {}
        starts: list[dict[int, int]] = [{} for _ in self._networks]
        for time, train, operation in solution.events:
            starts[train][operation] = time
        self._ranks.encode([(e.train, e.operation) for e in solution.events], decisions)
        for network, times in zip(self._networks, starts, strict=True):
            moves = pairwise([OUTSIDE, *times, OUTSIDE])
            path = {(a, b): times[a if b == OUTSIDE else b] for a, b in moves}
            if not network.encode(path, decisions):
                return None
        return decisions


def _horizon(problem: DisplibProblem) -> int:
    """A time by which some best solution is over: at worst, trains run one after another."""
    horizon = max((op.start_lb for train in problem.trains for op in train), default=0)
    for train in problem.trains:
        ahead = [0] * len(train)
        for index, operation in reversed(list(enumerate(train))):
            release = max((use.release_time for use in operation.resources), default=0)
            rest = max((ahead[successor] for successor in operation.successors), default=0)
            ahead[index] = operation.min_duration + release + rest
        horizon += max(ahead, default=0)
    return horizon


def _graph(train: Sequence[Operation], horizon: int) -> Graph:
    graph = Graph([*((operation.min_duration, math.inf) for operation in train[:-1]), (0, 0)])
    moves = [(a, b) for a, operation in enumerate(train) for b in operation.successors]
    for move in [(OUTSIDE, 0), *moves]:
        target = train[move[1]]
        latest = horizon if target.start_ub is None else min(horizon, target.start_ub)
        graph.windows[move] = target.start_lb, latest
    graph.windows[len(train) - 1, OUTSIDE] = ANY_TIME
    graph.tighten()
    return graph


def _is_one_use(releases: dict[int, int], network: Network) -> bool:
    """Whether every path holds a resource just once, and its last release time is what counts."""
    durations = network.graph.durations
    if len(durations) - 1 in releases:
        return False
    left: set[int] = set()
    for node in range(min(releases), max(releases) + 1):
        for source, _ in network.entries[node]:
            if node not in releases:
                if source in releases or source in left:
                    left.add(node)
            elif source in left or releases.get(source, 0) > durations[node][0] + releases[node]:
                return False
    return True
