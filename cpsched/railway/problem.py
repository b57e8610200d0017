"""The whole railway problem."""

from functools import cached_property

from attrs import field, frozen

from cpsched.railway.fields import names
from cpsched.railway.infrastructure import Block, RollingStock, Section, Signal, Signalling, Station
from cpsched.railway.network import Network
from cpsched.railway.rules import Rules
from cpsched.railway.timetable import Connection, Order, Train, Turn
from cpsched.railway.validation import validate
from cpsched.railway.works import Works, free_works_trains
from cpsched.times import TIME, optional_seconds


@frozen(kw_only=True, repr=False)
class Railway:
    """Infrastructure, a timetable and the rules for a plan. Bad data raises `InputError`.

    Make a changed copy with `attrs.evolve`. With `now`, nothing new happens before that time.
    """

    name: str = ""
    rules: Rules = field(factory=Rules)
    signalling: Signalling = field(factory=Signalling)
    sections: tuple[Section, ...] = field(converter=tuple)
    blocks: tuple[Block, ...] = field(converter=tuple)
    signals: tuple[Signal, ...] = field(default=(), converter=tuple)
    stations: tuple[Station, ...] = field(default=(), converter=tuple)
    rolling_stock: tuple[RollingStock, ...] = field(default=(), converter=tuple)
    closed: tuple[str, ...] = field(default=(), converter=names)
    now: int | None = field(default=None, converter=optional_seconds, metadata=TIME)
    trains: tuple[Train, ...] = field(default=(), converter=tuple)
    connections: tuple[Connection, ...] = field(default=(), converter=tuple)
    turns: tuple[Turn, ...] = field(default=(), converter=tuple)
    orders: tuple[Order, ...] = field(default=(), converter=tuple)
    works: tuple[Works, ...] = field(default=(), converter=tuple)

    def __attrs_post_init__(self) -> None:
        if self.works:
            object.__setattr__(self, "trains", free_works_trains(self.trains, self.works))
        validate(self)

    def __repr__(self) -> str:
        return f"<Railway {self.name!r}: {len(self.trains)} trains, {len(self.sections)} sections>"

    @cached_property
    def network(self) -> Network:
        """For cpsched's own use: look-ups by name, and each train's routes with their times."""
        return Network(self)
