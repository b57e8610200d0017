"""Reads a plan out of a solution of the whole model."""

from collections.abc import Sequence

from cpsched.domain.depot import DepotPlan, Event, EventKind, Stay
from cpsched.domain.depot.plan import operation, schedule_of
from cpsched.models.depot import variables as model
from cpsched.models.depot.convoys import Convoys
from cpsched.models.depot.paths import Path


class Decoder:
    """For a model that is not relaxed."""

    def __init__(self, variables: model.Variables, convoys: Convoys, values: Sequence[int]) -> None:
        self.variables, self.convoys, self.values = variables, convoys, values
        self.depot = variables.depot

    def plan(self) -> DepotPlan:
        """The events of every used train."""
        used = [train for train in self.variables.trains if self._value(train.used)]
        return DepotPlan({train.name: schedule_of(self._stays(train)) for train in used})

    def _value(self, variable: model.Literal) -> int:
        return int(self.values[variable.index])

    def _path(self, move: model.Move) -> Path | None:
        return next((path for path, chosen in move.paths.items() if self._value(chosen)), None)

    def _crossings(self, move: model.Move) -> list[Stay]:
        path, stays = self._path(move), []
        for entry, leaving, offset in path.crossings if path else ():
            start = self._value(move.start) + offset
            end = start + self.depot.resources[entry.resource].travel_time
            stays.append(Stay(entry.resource, start, end, entry, leaving))
        return stays

    def _stays(self, train: model.Train) -> list[Stay]:
        stays = self._crossings(train.moves[0])
        for stay in train.stays:
            if self._value(stay.active):
                stop = next(name for name, at in stay.at.items() if self._value(at))
                before, after = self._path(stay.before), self._path(stay.after)
                times = self._value(stay.start), min(self._value(stay.end), self.depot.end)
                gates = before.destination if before else None, after.origin if after else None
                stays.append(Stay(stop, *times, *gates, tuple(self._events(stay, stop))))
                stays += self._crossings(stay.after)
        return stays

    def _events(self, stay: model.Stay, stop: str) -> list[Event]:
        train, rules = stay.train, self.depot.rules
        events: list[Event] = []
        if train.arrival and not stay.index:
            events.append(
                Event(train.arrival.time, EventKind.ARRIVAL, stop, None, train.arrival.name)
            )
        if convoy := self._changing_convoy(stay, "come"):
            times = self._value(stay.split_start), rules.disjunction_time
            events += operation(EventKind.BEGIN_DISJUNCTION, stop, *times, convoy, train.name)
        for kind, done in stay.services.items():
            if self._value(done):
                times = (
                    self._value(train.service_start[kind]),
                    self._value(train.service_time[kind]),
                )
                events += operation(EventKind.BEGIN_MAINTENANCE, stop, *times, kind, kind)
        if convoy := self._changing_convoy(stay, "go"):
            times = self._value(stay.join_start), rules.junction_time
            events += operation(EventKind.BEGIN_JUNCTION, stop, *times, train.name, convoy)
        if self._value(stay.after.departs):
            name = next(name for name, takes in train.takes.items() if self._value(takes))
            events.append(Event(self._value(stay.end), EventKind.DEPARTURE, stop, None, name))
        return events

    def _changing_convoy(self, stay: model.Stay, how: str) -> str | None:
        """The convoy that a train comes or goes in, if it is parted or made during this stay."""
        for stays, pair in self.convoys.pairs.items():
            if stay in stays and self._value(getattr(pair, how)) and not self._value(pair.remain):
                names = [one.train.name for one in stays]
                return "+".join(names if self._value(pair.nearer_a) else reversed(names))
        return None
