"""Who is coupled to whom, and in which order (§4.1.6, §4.3.9, §4.3.10, §4.4)."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from attrs import define, field

from cpsched.checkers.depot import order
from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.resources import until, visits_by_resource
from cpsched.checkers.depot.trains import Convoy, Train, Trains, Visit
from cpsched.domain.depot import Depot, Event, EventKind
from cpsched.domain.depot.clock import format_duration

_COUPLINGS = (EventKind.BEGIN_JUNCTION, EventKind.BEGIN_DISJUNCTION)


def check_convoys(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Check the rules on coupled trains, and note each visit's convoys on it."""
    _Convoys(depot, trains, findings).check()


@define
class _Coupling:
    """A junction or a disjunction: for each train in it, its part and its visit."""

    parts: dict[str, Convoy] = field(factory=dict)
    visits: dict[str, Visit] = field(factory=dict)


class _Convoys:
    def __init__(self, depot: Depot, trains: Trains, findings: Findings) -> None:
        self.depot, self.trains, self.findings = depot, trains, findings
        self.shared: dict[tuple[Convoy, Event], set[str]] = defaultdict(set)
        self.couplings: dict[tuple[Convoy, Event], _Coupling] = defaultdict(_Coupling)
        self.visits = visits_by_resource(trains)
        self.arrives_with: dict[str, Convoy] = {}
        for members in depot.joint_arrivals.values():
            names = (depot.arrivals[member].train for member in members)
            convoy = tuple(name for name in names if name in trains)
            self.arrives_with |= dict.fromkeys(convoy, convoy)
        taken = {train.departure.name: name for name, train in trains.items() if train.departure}
        self.departs_with: dict[str, Convoy] = {}
        for members in depot.joint_departures.values():
            convoy = tuple(taken[member] for member in members if member in taken)
            self.departs_with |= dict.fromkeys(members, convoy)

    def fault(self, rule: str, cause: str, convoy: Convoy, event: Event) -> None:
        self.findings.add(rule, cause, convoy, event.resource, event.time)

    def check(self) -> None:
        for train in self.trains.values():
            self.follow(train)
        broken = set()
        for (convoy, event), present in self.shared.items():
            if len(present) < len(convoy) and frozenset(convoy) not in broken:
                broken.add(frozenset(convoy))
                absent = ", ".join(name for name in convoy if name not in present)
                cause = f"{'+'.join(convoy)} are coupled, but {absent} has no such {event.kind}"
                self.fault("assembled trains", cause, convoy, event)
        for (whole, event), coupling in self.couplings.items():
            if len(coupling.parts) == len(whole):
                self.check_coupling(whole, event, coupling)

    def share(self, name: str, convoy: Convoy, event: Event) -> None:
        """Coupled trains have the same events (§4.4.1)."""
        if len(convoy) > 1:
            self.shared[convoy, Event(event.time, event.kind, event.resource, event.gate)].add(name)

    def follow(self, train: Train) -> None:
        """Carry a train's convoy along. A transition between like sides turns it round (§4.4.2)."""
        name = train.name
        convoy = self.arrives_with.get(name, (name,))
        platform = len(train.arrival.sequence) if train.arrival else 0
        since = dict.fromkeys(convoy, train.events[0].time)
        for index, visit in enumerate(train.visits):
            if index > platform and train.visits[index - 1].to_side == visit.from_side:
                convoy = convoy[::-1]
            visit.enters_with = convoy
            self.share(name, convoy, visit.entry)
            for position, event in enumerate(visit.inner):
                if event.kind in _COUPLINGS:
                    end = visit.inner[position + 1]
                    convoy = self.couple(train, visit, convoy, event, end)
                    since = {member: since.get(member, end.time) for member in convoy}
                elif event.kind not in (EventKind.END_JUNCTION, EventKind.END_DISJUNCTION):
                    self.share(name, convoy, event)
                if event.kind is EventKind.DEPARTURE:
                    self.check_departure(name, convoy, event, max(since.values()))
            visit.leaves_with = convoy
            if visit.to_side:
                self.share(name, convoy, visit.exit)

    def couple(
        self, train: Train, visit: Visit, convoy: Convoy, begin: Event, end: Event
    ) -> Convoy:
        """The convoy after a junction or a disjunction, whose complements must say so (§6.2.2)."""
        before, after = tuple(begin.complement.split("+")), tuple(end.complement.split("+"))
        if before != convoy:
            arrived = len(convoy) > 1 and set(convoy) == set(self.arrives_with.get(train.name, ()))
            cause = f"{train.name} stands as {'+'.join(convoy)}, not as '{begin.complement}'"
            self.fault("joint arrival" if arrived else "coupling", cause, (train.name,), begin)
        joins = begin.kind is EventKind.BEGIN_JUNCTION
        part, whole = (before, after) if joins else (after, before)
        if not (
            train.name in part
            and len(part) < len(whole) == len(set(whole))
            and part in (whole[: len(part)], whole[-len(part) :])
        ):
            cause = f"{train.name} cannot go from '{begin.complement}' to '{end.complement}'"
            self.fault("coupling", cause, (train.name,), begin)
            return convoy
        self.share(train.name, whole, begin)
        coupling = self.couplings[whole, Event(begin.time, begin.kind, begin.resource)]
        coupling.parts[train.name], coupling.visits[train.name] = part, visit
        return after

    def check_departure(self, name: str, convoy: Convoy, event: Event, since: int) -> None:
        """Exactly a joint departure's trains leave coupled, in its order and in good time."""
        wanted, listed = self.departs_with.get(event.complement), "+".join(convoy)
        needed = self.depot.rules.min_assembled_time
        if wanted is None:
            if len(convoy) > 1:
                cause = f"{listed} leave coupled, but {event.complement} is not a joint departure"
                self.fault("one train a departure", cause, convoy, event)
        elif convoy != wanted:
            cause = f"{listed} must leave as {'+'.join(wanted)}, counted from side A"
            self.fault("joint departure", cause, convoy, event)
        elif len(convoy) > 1 and event.time - since < needed:
            cause = f"{listed} must be coupled {format_duration(needed)} before they leave"
            self.fault("joint departure", cause, convoy, event)

    def check_coupling(self, whole: Convoy, event: Event, coupling: _Coupling) -> None:
        near, far = coupling.parts[whole[0]], coupling.parts[whole[-1]]
        if near + far != whole or len(set(coupling.parts.values())) != 2:
            cause = f"one operation cannot make or split {'+'.join(whole)}: it takes two parts"
            self.fault("coupling", cause, whole, event)
            return
        pairs = [(coupling.visits[one], coupling.visits[two]) for one, two in product(near, far)]
        if event.kind is EventKind.BEGIN_JUNCTION:
            for rule, cause in self.junction_faults(whole, event, pairs):
                self.fault(rule, cause, whole, event)
        elif not all(order.may_leave_after_disjunction(*pair) for pair in pairs):
            cause = f"{'+'.join(near)} and {'+'.join(far)} leave through each other: Table 3"
            self.fault("disjunction order", cause, whole, event)

    def junction_faults(
        self, whole: Convoy, event: Event, pairs: list[tuple[Visit, Visit]]
    ) -> Iterator[tuple[str, str]]:
        listed = "+".join(whole)
        if len({self.trains[name].category.group for name in whole}) > 1:
            yield "category group", f"{listed} are not in one category group"
        if any(order.stands_nearer_a(self.depot, two, one) for one, two in pairs):
            yield "junction order", f"the trains did not enter in the order {listed}: Table 2"
        elif self.depot.resources[event.resource].is_track:
            ended = event.time + self.depot.rules.junction_time
            for other in self.visits[event.resource]:
                if (
                    other.train not in whole
                    and other.entry.time <= ended
                    and until(other) > event.time
                    and order.stands_nearer_a(self.depot, pairs[0][0], other)
                    and order.stands_nearer_a(self.depot, other, pairs[-1][1])
                ):
                    yield "coupling", f"{other.train} stands between the parts of {listed}"
