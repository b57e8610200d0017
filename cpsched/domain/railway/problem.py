"""The whole railway problem."""

from functools import cached_property

from attrs import evolve, field, frozen

from cpsched.base.times import TIME, optional_seconds
from cpsched.domain.railway.fields import items, names
from cpsched.domain.railway.infrastructure import (
    Block,
    RollingStock,
    Section,
    Signal,
    Signalling,
    Station,
)
from cpsched.domain.railway.lines.combining import KEYS, Combined, combine, parts
from cpsched.domain.railway.lines.description import Line
from cpsched.domain.railway.repeats import Timetable, expand
from cpsched.domain.railway.routing.network import Network
from cpsched.domain.railway.rules import Rules
from cpsched.domain.railway.series import check_series
from cpsched.domain.railway.timetable import Connection, Order, Train, Turn
from cpsched.domain.railway.validation import validate
from cpsched.domain.railway.works import Works, free_works_trains


@frozen(kw_only=True, repr=False)
class Railway:
    """Infrastructure, a timetable and the rules for a plan. Bad data raises `InputError`.

    Make a changed copy with `attrs.evolve`. With `now`, nothing new happens before that time.
    `sections`, `blocks` and `stations` come to include those that are derived from `lines`, and
    a train that repeats is replaced by its runs. With lines, trains run under `signals` unless the
    rules choose otherwise.
    """

    name: str = ""
    rules: Rules = field(factory=Rules)
    signalling: Signalling = field(factory=Signalling)
    lines: tuple[Line, ...] = field(default=(), converter=items)
    sections: tuple[Section, ...] = field(default=(), converter=parts)
    blocks: tuple[Block, ...] = field(default=(), converter=parts)
    signals: tuple[Signal, ...] = field(default=(), converter=items)
    stations: tuple[Station, ...] = field(default=(), converter=parts)
    rolling_stock: tuple[RollingStock, ...] = field(default=(), converter=items)
    closed: tuple[str, ...] = field(default=(), converter=names)
    now: int | None = field(default=None, converter=optional_seconds, metadata=TIME)
    trains: tuple[Train, ...] = field(default=(), converter=items)
    connections: tuple[Connection, ...] = field(default=(), converter=items)
    turns: tuple[Turn, ...] = field(default=(), converter=items)
    orders: tuple[Order, ...] = field(default=(), converter=items)
    works: tuple[Works, ...] = field(default=(), converter=items)
    announced_orders: tuple[Order, ...] = field(default=(), converter=items)

    def __attrs_post_init__(self) -> None:
        derived = combine(self.lines, {key: getattr(self, key) for key in KEYS})
        if any(train.repeat for train in self.trains):
            timetable = Timetable(self.trains, self.turns, self.connections, self.orders)
            derived |= expand(timetable)._asdict()
        for key, value in derived.items():
            object.__setattr__(self, key, value)
        if self.lines and self.rules.running is None:
            object.__setattr__(self, "rules", evolve(self.rules, running="signals"))
        if self.works:
            object.__setattr__(self, "trains", free_works_trains(self.trains, self.works))
        if self.works and self.now is not None:
            object.__setattr__(self, "works", tuple(_from(self.now, at) for at in self.works))
        validate(self)
        check_series(self.trains)

    def __repr__(self) -> str:
        return f"<Railway {self.name!r}: {len(self.trains)} trains, {len(self.sections)} sections>"

    def assumptions(self) -> tuple[str, ...]:
        """What was assumed in deriving tracks from `lines`, in phrases."""
        return self.sections.tracks.assumptions if isinstance(self.sections, Combined) else ()

    def written_out(self) -> "Railway":
        """The same railway with no `lines`, but all their sections and blocks, to be edited."""
        sections, blocks, stations = (list(getattr(self, key)) for key in KEYS)
        return evolve(self, lines=(), sections=sections, blocks=blocks, stations=stations)

    @cached_property
    def network(self) -> Network:
        """For cpsched's own use: look-ups by name, and each train's routes with their times."""
        return Network(self)


def _from(now: int, works: Works) -> Works:
    """Works that may still start do not start in the past."""
    return evolve(works, start=now) if works.start < now <= works.last_start else works
