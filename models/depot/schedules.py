"""The constraints on each train by itself, and on its departure (Ramond and Marcos 2014)."""

from cpsched.domain.depot import Gate, ResourceKind
from cpsched.domain.depot.clock import DAY
from cpsched.models.depot.variables import SERVICES, Literal, Stay, Train, Variables


class Schedules:
    """Adds its constraints and their costs when it is made."""

    def __init__(self, variables: Variables) -> None:
        self.variables, self.model, self.depot = variables, variables.model, variables.depot
        for train in variables.trains:
            self.entrance(train)
            self.inheritance(train)
            self.assignment(train)
            for stay in train.stays:
                self.transitions(stay)
                self.durations(stay)
                self.compatibility(stay)
                self.platform_use(stay)
                self.operations(stay)
                self.workshop_parking(stay)
        self.coverage()
        self.maintenance_limit()

    def entrance(self, train: Train) -> None:
        """A train starts on its resource, or reaches a platform at its arrival time (§4.1.1)."""
        self.model.add(train.stays[0].start == (train.arrival.time if train.arrival else 0))
        if train.arrival:
            self.model.add(train.moves[0].made == train.used)

    def transitions(self, stay: Stay) -> None:
        """A train passes at once from a stay to a move and on to the next stay (§4.1.4).

        A stay ends in a move, or lasts until the end of the horizon (§4.1.2).
        """
        model, before, after = self.model, stay.before, stay.after
        model.add(stay.active == after.made + stay.final)
        model.add(stay.start + stay.length == stay.end)
        if stay.index:
            model.add(stay.active == before.made - before.departs)
            model.when([~stay.active], stay.start == self.depot.end, stay.length == 0)
        model.when([stay.final], stay.end == self.variables.horizon)
        model.when([after.made], after.start == stay.end)
        model.then([stay.vague], after.made)
        model.then([stay.vague, after.departs])
        for path, chosen in before.paths.items():
            if gate := path.destination:
                model.when([chosen], stay.start == before.start + path.duration)
                self._uses(stay, gate, chosen, stay.from_b)
                if self.variables.relaxed and not self.variables.paths.can_go_on_twice(gate):
                    model.then([chosen, stay.vague])
        for path, chosen in after.paths.items():
            if path.origin:
                self._uses(stay, path.origin, chosen, stay.to_b)

    def _uses(self, stay: Stay, gate: Gate, chosen: object, on_b: object) -> None:
        here = [stay.at[gate.resource]] if gate.resource in stay.at else []
        self.model.then([chosen], stay.vague, *here)
        self.model.when([chosen], on_b == int(gate.side == "B"))

    def durations(self, stay: Stay) -> None:
        """A stay lasts a minimum time (§4.3.4), and longer if the train reverses (§4.1.8)."""
        model, rules = self.model, self.depot.rules
        model.when([stay.active], stay.length - stay.final >= rules.min_stay)
        model.when([stay.vague], stay.length >= 2 * rules.min_stay)
        moving = [stay.real, stay.before.made, stay.after.made]
        model.when([*moving, stay.from_b, stay.to_b], stay.length >= rules.reversal_time)
        model.when([*moving, ~stay.from_b, ~stay.to_b], stay.length >= rules.reversal_time)

    def compatibility(self, stay: Stay) -> None:
        """A train uses only the resources that admit its category (§4.3.1)."""
        uses: list[tuple[tuple[str, ...], Literal]] = [((n,), at) for n, at in stay.at.items()]
        for move in (stay.after,) if stay.index else (stay.before, stay.after):
            for path, literal in move.paths.items():
                ends = (gate.resource for gate in (path.origin, path.destination) if gate)
                uses.append(((*path.groups, *ends), literal))
        for category, belongs in stay.train.categories.items():
            for names, literal in uses:
                if any(category not in self.depot.resources[name].categories for name in names):
                    self.model.then([literal, belongs])

    def platform_use(self, stay: Stay) -> None:
        """A platform stay has a maximum (§4.3.3), an ideal (§5.2.3) and preferences (§5.2.4)."""
        model, arrival = self.model, None if stay.index else stay.train.arrival
        dwell, departs = stay.length - stay.final, stay.after.departs
        ideal, longest = (arrival.ideal_dwell, arrival.max_dwell) if arrival else (0, 0)
        ideals = [self.depot.departures[name].ideal_dwell for name in stay.train.takes]
        off = model.number(0, self.variables.horizon + ideal + max(ideals, default=0))
        self.variables.costs.append(("dwell", off))
        if arrival:
            model.when([stay.active, ~departs], dwell <= longest, off >= dwell - ideal)
            model.when([stay.active, ~departs], off >= ideal - dwell)
            others = (at for name, at in stay.at.items() if name not in arrival.preferred_platforms)
            self.variables.costs.append(("other_platform", sum(others)))
        for name, at in () if arrival else stay.at.items():
            if self.depot.resources[name].kind is ResourceKind.PLATFORM:
                model.when([at, ~departs], dwell <= self.depot.rules.max_platform_stay)
        unwanted = model.flag()
        self.variables.costs.append(("other_platform", unwanted))
        for name, takes in stay.train.takes.items():
            departure = self.depot.departures[name]
            both = ideal + departure.ideal_dwell
            model.when([takes, departs], stay.end == departure.time)
            model.when([takes, departs], dwell <= max(longest, departure.max_dwell))
            model.when([takes, departs], off >= dwell - both, off >= both - dwell)
            preferred = (
                at for name, at in stay.at.items() if name in departure.preferred_platforms
            )
            model.then([takes, departs], unwanted, *preferred)

    def operations(self, stay: Stay) -> None:
        """Maintenance needs its facility (§4.1.5); operations take turns within a stay (§4.1.6)."""
        model, rules, train = self.model, self.depot.rules, stay.train
        tasks = [(stay.splits, stay.split_start, model.new_constant(rules.disjunction_time))]
        for kind in SERVICES:
            fitting = [name for name, at in self.depot.resources.items() if at.maintenance == kind]
            places = [stay.at[name] for name in fitting if name in stay.at]
            model.then([stay.services[kind]], *places, *([stay.vague] if fitting else []))
            tasks.append((stay.services[kind], train.service_start[kind], train.service_time[kind]))
        tasks.append((stay.joins, stay.join_start, model.new_constant(rules.junction_time)))
        for index, (done, start, duration) in enumerate(tasks):
            model.when([done], start >= stay.start, start + duration <= stay.end - stay.final)
            for other, other_start, other_duration in tasks[index + 1 :]:
                in_turn = model.number(int(not self.variables.relaxed), 1)
                model.when([done, other, in_turn], start + duration <= other_start)
                model.when([done, other, ~in_turn], other_start + other_duration <= start)

    def workshop_parking(self, stay: Stay) -> None:
        """Where the site forbids parking in facilities, a train comes to one only for its work."""
        for name, at in stay.at.items() if stay.index else ():
            kind = self.depot.resources[name].maintenance
            if kind and not self.depot.rules.workshop_parking:
                self.model.then([at], stay.services[kind])

    def inheritance(self, train: Train) -> None:
        """A linked arrival is the train that took its departure, less that journey (§2.6)."""
        model, variables, source = self.model, self.variables, train.source
        model.add_exactly_one(train.categories.values())
        linked = train.arrival.linked_departure if train.arrival else None
        earlier = [other for other in variables.trains if linked in other.takes]
        model.when(
            [~other.takes[linked] for other in earlier if linked],
            train.categories[source.category] == 1,
            train.distance == source.remaining_distance,
            train.hours == source.remaining_time,
        )
        for other in earlier if linked else ():
            departure = self.depot.departures[linked or ""]
            takes = other.takes[departure.name]
            for name in sorted(departure.categories & other.categories.keys()):
                model.then([takes, other.categories[name]], train.categories[name])
            for kind, before, after, most, needed in (
                ("D", other.distance, train.distance, "max_distance", departure.required_distance),
                ("T", other.hours, train.hours, "max_time", departure.required_time),
            ):
                restored = variables.by_category(other, most)
                model.when([takes, other.served[kind]], after == restored - needed)
                model.when([takes, ~other.served[kind]], after == before - needed)

    def assignment(self, train: Train) -> None:
        """A departure's train has the category, distance and time for it (§4.2.2 to §4.2.4).

        Maintenance restores the one or the other, and what was left is wasted (§5.2.1).
        """
        model, variables = self.model, self.variables
        model.add(sum(train.takes.values()) == sum(move.departs for move in train.moves))
        departures = [self.depot.departures[name] for name in train.takes]
        for departure in departures:
            takes = train.takes[departure.name]
            fitting = sorted(departure.categories & train.categories.keys())
            model.then([takes], *(train.categories[name] for name in fitting))
            for move in train.moves[1:]:
                paths = [
                    p for p in move.paths if not p.destination and p.groups == departure.sequence
                ]
                model.then([takes, move.departs], *(move.paths[path] for path in paths))
        for kind, word, left, most in (
            ("D", "distance", train.distance, variables.most_distance),
            ("T", "time", train.hours, variables.most_hours),
        ):
            served = train.served[kind]
            needed = model.weighted(
                (train.takes[one.name], getattr(one, f"required_{word}")) for one in departures
            )
            model.when([served], variables.by_category(train, f"max_{word}") >= needed)
            model.when([~served], left >= needed)
            duration = variables.by_category(train, f"{word}_maintenance_time")
            model.add(train.service_time[kind] == duration)
            wasted = model.number(0, most)
            model.when([served], wasted == left)
            variables.costs.append((f"unused_{word}", wasted))

    def coverage(self) -> None:
        """A departure has at most one train (§4.2.1). What is left out costs (§5.1, §5.2.5)."""
        trains, costs = self.variables.trains, self.variables.costs
        for name in self.depot.departures:
            covered = self.model.one_of(
                train.takes[name] for train in trains if name in train.takes
            )
            costs.append(("uncovered", 1 - covered))
        for train in trains:
            costs.append(("uncovered", 1 - train.used))
            if train.arrival and (wanted := self.depot.reuses.get(train.arrival.name)):
                costs.append(("broken_reuse", 1 - train.takes.get(wanted, 0)))

    def maintenance_limit(self) -> None:
        """Only so many maintenance operations start in one day (§4.3.7)."""
        model, trains = self.model, self.variables.trains
        days = [[model.flag() for _ in range(self.depot.days)] for _ in trains for _ in SERVICES]
        operations = [(train, kind) for train in trains for kind in SERVICES]
        for (train, kind), flags in zip(operations, days, strict=True):
            model.add(sum(flags) == train.served[kind])
            for day, flag in enumerate(flags):
                start = train.service_start[kind]
                model.when([flag], start >= day * DAY, start < (day + 1) * DAY)
        for flags_of_day in zip(*days, strict=True):
            model.add(sum(flags_of_day) <= self.depot.rules.maintenance_per_day)
