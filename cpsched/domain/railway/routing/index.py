"""A railway's parts by name, with the signalling defaults applied."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.domain.railway.infrastructure import Signal
from cpsched.domain.railway.routing.topology import Place
from cpsched.domain.railway.timetable import Connection, Stop, Train

if TYPE_CHECKING:
    from cpsched.domain.railway.problem import Railway


class Index:
    """`turn_before` and `turn_after` give the turn that forms a train, and the one it ends in."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self.sections = {section.name: section for section in railway.sections}
        self.blocks = {block.name: block for block in railway.blocks}
        self.signals = {
            name: Signal(name) for block in railway.blocks for name in (block.entry, block.exit)
        } | {signal.name: signal for signal in railway.signals}
        self.stations = {station.name: station for station in railway.stations}
        self.stock = {stock.name: stock for stock in railway.rolling_stock}
        self.trains = {train.name: train for train in railway.trains}
        self.turn_before = {name: turn for turn in railway.turns for name in turn.departing}
        self.turn_after = {name: turn for turn in railway.turns for name in turn.arriving}
        self._places = {name: Place("section", name, {name: (name,)}) for name in self.sections}
        self._places |= {name: Place("signal", name, {}) for name in self.signals}
        stations = [(at, Place("station", at.name, at.platforms)) for at in railway.stations]
        self._places |= {station.code: place for station, place in stations if station.code}
        self._places |= {station.name: place for station, place in stations}

    def place(self, stop: Stop | str) -> Place:
        """What a stop names: a station or its code, or else a signal, or else a section."""
        name = stop if isinstance(stop, str) else stop.at
        if name not in self._places:
            known = [*self.stations, *self._places]
            raise InputError(unknown("station, signal or section", name, known))
        return self._places[name]

    def halts(self, stop: Stop) -> bool:
        """Whether the train stands at this stop."""
        return not stop.passes and self.place(stop).kind != "signal"

    def aspects(self, block: str) -> int:
        """The number of aspects of a block's entry signal."""
        return self.signals[self.blocks[block].entry].aspects or self.railway.signalling.aspects

    def approach_time(self, block: str) -> int:
        """The time in each block before this one, for a train that enters the railway by it."""
        own = self.signals[self.blocks[block].entry].approach_time
        return self.railway.signalling.approach_time if own is None else own

    def formation_time(self, block: str) -> int:
        """The time to set this block's route."""
        own = self.blocks[block].formation_time
        return self.railway.signalling.formation_time if own is None else own

    def release_time(self, block: str) -> int:
        """The time to unlock a section of this block."""
        own = self.blocks[block].release_time
        return self.railway.signalling.release_time if own is None else own

    @cached_property
    def chains(self) -> list[tuple[Train, ...]]:
        """The trains, with those that follow each other by turnarounds in one tuple."""
        following = {
            turn.arriving[0]: turn.departing[0]
            for turn in self.railway.turns
            if turn.kind == "turnaround"
        }
        formed = set(following.values())
        chains = [[name] for name in self.trains if name not in formed]
        for chain in chains:
            while chain[-1] in following:
                chain.append(following[chain[-1]])
        return [tuple(self.trains[name] for name in chain) for chain in chains]

    @cached_property
    def chain_number(self) -> dict[str, int]:
        """The position in `chains` of each train's chain."""
        return {train.name: at for at, chain in enumerate(self.chains) for train in chain}

    def with_partners(self, names: Iterable[str]) -> set[str]:
        """These trains, and all that turns link to them."""
        queue = list(names)
        found = set(queue)
        for name in queue:
            for turn in filter(None, (self.turn_before.get(name), self.turn_after.get(name))):
                new = {*turn.arriving, *turn.departing} - found
                found |= new
                queue += new
        return found

    def optional_trains(self) -> set[str]:
        """The trains that a plan may drop."""
        trains = self.trains.values()
        needed = (train.name for train in trains if train.value is None or train.past is not None)
        return self.trains.keys() - self.with_partners(needed)

    def connected_stops(self, connection: Connection) -> tuple[int, int]:
        """The positions of a connection's stop in the arriving and the departing train."""
        place = self.place(connection.at)

        def calls(train: Train, positions: range, verb: str) -> list[int]:
            found = [at for at in positions if self.place(train.stops[at]) is place]
            if not found:
                raise InputError(f"train {train.name!r} does not {verb} {connection.at!r}")
            return found

        arriving, departing = self.trains[connection.arriving], self.trains[connection.departing]
        return (
            calls(arriving, range(1, len(arriving.stops)), "arrive at")[0],
            calls(departing, range(len(departing.stops) - 1), "depart from")[-1],
        )
