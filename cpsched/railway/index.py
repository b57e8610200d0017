"""A railway's parts by name, with the signalling defaults applied."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpsched.errors import InputError
from cpsched.names import unknown
from cpsched.railway.infrastructure import Signal
from cpsched.railway.timetable import Connection, Stop, Train
from cpsched.railway.topology import Place

if TYPE_CHECKING:
    from cpsched.railway.problem import Railway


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
