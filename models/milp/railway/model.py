"""Joins the trains: capacity, connections, turns, pinned orders and the objective."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product

from attrs import evolve
from networkx.utils import UnionFind

from cpsched.domain.railway import Plan, Railway, Train, Turn
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg
from cpsched.models.milp.formulation import Formulation, Scope, Unsupported
from cpsched.models.milp.linear import ALWAYS, NEVER, Expr, total
from cpsched.models.milp.network import OUTSIDE, Move
from cpsched.models.milp.orders import Use, order_trains
from cpsched.models.milp.program import Precedence, Program, assign
from cpsched.models.milp.railway import windows
from cpsched.models.milp.railway.course import Course
from cpsched.models.milp.railway.limits import SpeedLimits
from cpsched.models.milp.railway.series import keep_minutes
from cpsched.models.milp.railway.stages import Stages
from cpsched.models.milp.railway.train import TrainModel
from cpsched.models.milp.railway.works import WorksModel
from cpsched.models.milp.ranks import Ranks

_Entry = tuple[int, int]


class RailwayMilp(Formulation[Plan]):
    """Rescheduling, timetabling and works planning, which differ only in their data."""

    def __init__(self, railway: Railway, program: Program, scope: Scope) -> None:
        super().__init__(program, scope)
        _refuse_unmodelled(railway)
        self._railway = railway
        graphs = {train.name: self._routes(train) for train in railway.trains}
        limits = SpeedLimits(railway, graphs)
        courses = {}
        for train in railway.trains:
            program.check_time()
            stages = Stages(railway, train, graphs[train.name], limits.vary)
            courses[train.name] = Course(railway, train, stages, program.check_time)
        horizon = windows.horizon(railway, courses)
        for course in courses.values():
            course.apply_limits(horizon)
        self.partial = windows.narrow(railway, courses, scope) or self.routes_cut
        runs = self._choose_trains()
        self._trains = {
            name: TrainModel(program, course, f"t{number}", runs[name])
            for number, (name, course) in enumerate(courses.items())
        }
        self._stock = UnionFind(courses)
        for turn in railway.turns:
            self._turn(turn)
        self._connect()
        keep_minutes(program, railway, self._trains)
        self._pin_orders()
        if railway.rules.keep_entry_order:
            self._keep_entry_order()
        self._ranks = Ranks(program, [train.network for train in self._trains.values()])
        self._separate_trains()
        self._works = WorksModel(program, railway, self._trains, horizon, scope.slack)
        self._works.limit_speeds(limits, self._stock)
        self.partial |= self._works.partial
        self._set_objective()

    def _routes(self, train: Train) -> Graph[Leg]:
        self.program.check_time()
        graph = self._railway.network.graph(train)
        if self.scope.fixed_routes and graph.path_count() > 1:
            usual = self._railway.network.graph(evolve(train, pin_route=True))
            if usual.starts:
                self.routes_cut = True
                return usual
        return graph

    def _choose_trains(self) -> dict[str, Expr]:
        """Whether each train runs. Trains linked by turns all run or are all dropped."""
        trains = self._railway.network.trains
        linked = UnionFind(trains)
        for turn in self._railway.turns:
            linked.union(*turn.arriving, *turn.departing)
        needed = {linked[n] for n, t in trains.items() if t.value is None or t.past is not None}
        choices = {
            group: ALWAYS if group in needed else self.program.binary("runs")
            for group in dict.fromkeys(linked[name] for name in trains)
        }
        return {name: choices[linked[name]] for name in trains}

    def _turn(self, turn: Turn) -> None:
        """One platform, the turn's time, and no gap in between (Pellegrini et al., 11 to 13)."""
        program = self.program
        arriving = [self._trains[name] for name in turn.arriving]
        departing = [self._trains[name] for name in turn.departing]
        for old, new in product(arriving, departing):
            program.precede(old.arrival() + turn.min_time, new.departure())
            ends, starts = old.platforms(-1), new.platforms(0)
            for platform in ends | starts:
                program.equal(ends.get(platform, NEVER), starts.get(platform, NEVER))
            program.precede(new.arrival(0), old.departure(-1))
        for new in departing:
            if len(arriving) == 1:
                program.precede(arriving[0].departure(-1), new.arrival(0))
            else:
                firsts = [(old.arrival(), new.arrival(0)) for old in arriving]
                program.at_most(ALWAYS, total(program.only_if("first", pair) for pair in firsts))
        if turn.kind == "turnaround":
            self._stock.union(*turn.arriving, *turn.departing)
        else:
            self._fit_formation(arriving)

    def _fit_formation(self, arriving: Sequence[TrainModel]) -> None:
        """The trains of a join or a split fit on its platform together."""
        network = self._railway.network
        needs = sum(network.stock[old.train.stock].length for old in arriving if old.train.stock)
        for sections, used in arriving[0].platforms(-1).items():
            lengths = [network.sections[name].length for name in sorted(sections)]
            if None not in lengths and sum(filter(None, lengths)) + 1e-6 < needs:
                self.program.equal(used, NEVER)

    def _connect(self) -> None:
        """Passengers have time to change trains (Pellegrini et al. 2014, constraint 7)."""
        for connection in self._railway.connections:
            arrives, departs = self._railway.network.connected_stops(connection)
            arrival = self._trains[connection.arriving].arrival(arrives)
            departure = self._trains[connection.departing].departure(departs)
            self.program.precede(arrival + connection.min_time, departure)

    def _pin_orders(self) -> None:
        """If both trains use the section, the first frees it before the second reserves it."""
        for order in self._railway.orders:
            first, second = (self._trains[name].holder.uses for name in (order.first, order.second))
            for a, b in product(first.get(order.section, ()), second.get(order.section, ())):
                self.program.precede(a.end + self._railway.rules.buffer, b.start)

    def _keep_entry_order(self) -> None:
        """Trains that come in on one line enter in the order in which they reach it."""
        network = self._railway.network
        queues: dict[tuple[str, str], list[TrainModel]] = defaultdict(list)
        for model in self._trains.values():
            train, origin = model.train, model.train.stops[0]
            free = model.course.serves_works or (train.past and train.past.entries)
            if not (free or network.halts(origin) or model.stages.booked.start is None):
                line = network.timetable_route(train).passages[0].section
                queues[network.place(origin).name, line].append(model)
        for queue in queues.values():
            queue.sort(key=lambda model: (model.stages.booked.ready(0), model.stages.booked.start))
            for place, ahead in enumerate(queue, 1):
                for behind in queue[place:]:
                    self.program.precede(ahead.departure(), behind.departure())
                    if behind.network.runs.equals(1):
                        break

    def _separate_trains(self) -> None:
        """Blocking times keep the buffer apart, unless the trains are the same rolling stock."""
        trains, buffer = list(self._trains.values()), self._railway.rules.buffer
        stock = [self._stock[name] for name in self._trains]
        visits = {use: (t.stages, at) for t in trains for at, use in t.uses.items()}
        turns = {use: stages.visits[at].turns for use, (stages, at) in visits.items()}
        free_from = {use: use.end + buffer for use in visits}
        frees = {use for use, (stages, at) in visits.items() if _at_once(stages.releases[at])}
        takes = {use for use, (stages, at) in visits.items() if _at_once(stages.reserves[at])}

        def exempt(i: int, a: Use, j: int, b: Use) -> bool:
            return stock[i] == stock[j] or not turns[a].isdisjoint(turns[b])

        def before(i: int, a: Use, j: int, b: Use) -> Iterator[Precedence]:
            yield free_from[a], b.start
            if not buffer and a in frees and b in takes:
                yield self._ranks.handover(i, a, j, b)

        order_trains(self.program, [t.holder for t in trains], before, gap=buffer, exempt=exempt)
        self._ranks.follow_routes()

    def _set_objective(self) -> None:
        """The sum of all costs, or the largest (Pellegrini et al. 2014, objectives 1 and 2)."""
        goal = self._railway.rules.goal
        costs = []
        for model in self._trains.values():
            train = model.train
            costs.append((train.value or 0) * (1 - model.network.runs))
            for node, price in model.course.prices():
                costs.append(price * model.network.taken(model.network.entries[node]))
            if goal == "travel_time":
                start = model.departure()
                journey = model.arrival().since(start.earliest) - start.since(start.earliest)
                costs.append(model.course.weight * journey)
                for stop in (train.stops[0], train.stops[-1]):
                    if self._railway.rules.end_dwells and self._railway.network.halts(stop):
                        costs.append(model.course.weight * stop.shortest_dwell * model.network.runs)
            for event, target, early, late in model.course.charges:
                lateness = model.moment(event).since(target)
                for rate, seconds in ((late, lateness), (early, -1 * lateness)):
                    if rate and goal != "max_delay":
                        seconds = self.program.largest("off_time", [seconds])
                    costs.append(rate * seconds)
        largest = goal == "max_delay"
        self.program.objective = self.program.largest("cost", costs) if largest else total(costs)

    def decode(self, values: Sequence[float]) -> Plan:
        dropped = [n for n, t in self._trains.items() if t.network.runs.value(values) < 0.5]
        return Plan(
            tuple(train.decode(values) for n, train in self._trains.items() if n not in dropped),
            dropped=tuple(dropped),
            works=self._works.decode(values),
            release=self._railway.rules.release,
            running=self._railway.rules.running_rule,
        )

    def encode(self, solution: Plan) -> dict[int, float] | None:
        decisions = self._works.encode(solution.works)
        runs = {run.name: run for run in solution.trains}
        paths = []
        for name, train in self._trains.items():
            path = train.path(runs[name]) if name in runs else {}
            if path is None or not train.network.encode(path, decisions):
                return None
            assign(decisions, train.network.runs, name in runs)
            paths.append(path)
        if self._ranks:
            self._ranks.encode(self._in_order(paths), decisions)
        return decisions

    def _in_order(self, paths: Sequence[Mapping[Move, int]]) -> list[_Entry]:
        """All entries by time. Within a second, a section is freed before it is taken."""
        times = {(i, move[1]): t for i, path in enumerate(paths) for move, t in path.items()}
        sorter: TopologicalSorter[_Entry] = TopologicalSorter(dict.fromkeys(times, ()))
        freed: dict[tuple[str, int], list[_Entry]] = defaultdict(list)
        taken: list[tuple[str, _Entry]] = []
        for i, (train, path) in enumerate(zip(self._trains.values(), paths, strict=True)):
            for earlier, later in pairwise(path):
                sorter.add((i, later[1]), (i, earlier[1]))
            for use in train.uses.values():
                for move in use.ends & path.keys():
                    freed[str(use.resource), path[move]].append((i, move[1]))
                taken += [(str(use.resource), (i, move[1])) for move in use.starts & path.keys()]
        for section, entry in taken:
            sorter.add(entry, *(old for old in freed[section, times[entry]] if old[0] != entry[0]))
        try:
            return sorted(sorter.static_order(), key=times.__getitem__)
        except CycleError:
            return sorted(times, key=times.__getitem__)


def _at_once(lags: Mapping[Move, int]) -> bool:
    return any(not lag and move[1] != OUTSIDE for move, lag in lags.items())


def _refuse_unmodelled(railway: Railway) -> None:
    rules, trains = railway.rules, railway.trains
    announced = any(train.announced for train in trains)
    features = {
        **{f"rules.{key}": True for key in rules.measures},
        "rules.route_change_cost": rules.route_change_cost and announced,
        "rules.order_change_cost": rules.order_change_cost and railway.announced_orders,
        "past.breakdowns": any(train.past and train.past.breakdowns for train in trains),
        "an order with first_until or second_from": any(
            (order.first_until, order.second_from) != (None, None) for order in railway.orders
        ),
    }
    for feature in filter(features.get, features):
        raise Unsupported(f"the MILP has no model of {feature}")
