"""What a report shows, free of any kind of problem and of any way to draw it."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from attrs import evolve, frozen

from cpsched.studies.report.panel import Panel

Details = tuple[tuple[str, str], ...]
"""Labelled values, shown when the pointer is over a mark."""


class Mark(NamedTuple):
    """A box by two corners, a line by its points, or a dot. It has its first train's colour.

    While some trains are followed, a mark with `tracks` shows only if they use one of these.
    """

    xs: tuple[float, ...]
    ys: tuple[float, ...]
    trains: tuple[str, ...] = ()
    title: str = ""
    details: Details = ()
    label: str = ""
    tracks: tuple[str, ...] = ()


@frozen(kw_only=True)
class Style:
    """How a layer is drawn. Without a `colour`, each train has its own. `fill` is an opacity."""

    shape: Literal["box", "line", "dot"]
    colour: str | None = None
    fill: float = 0.0
    stroke: float = 0.0
    dash: str = ""
    hatched: bool = False
    min_size: float = 1.0


@frozen
class Layer:
    """Marks of one meaning, with one entry in the legend."""

    name: str
    style: Style
    marks: Sequence[Mark]


class Tick(NamedTuple):
    """A named position on an axis. A minor one gives way where labels would collide."""

    position: float
    label: str
    major: bool = True


@frozen
class Axis:
    """A scale from `start`, at the left or top, to `end`.

    `clock` and `days` count seconds from midnight. `places` has the given ticks, and `rows` has a
    row of height 1 around each of them.
    """

    kind: Literal["clock", "days", "seconds", "number", "places", "rows"]
    start: float
    end: float
    label: str = ""
    ticks: tuple[Tick, ...] = ()

    @classmethod
    def rows(cls, names: Iterable[str]) -> "Axis":
        """One row for each name."""
        ticks = tuple(Tick(row + 0.5, name) for row, name in enumerate(names))
        return cls("rows", 0, max(1, len(ticks)), ticks=ticks)


@frozen(kw_only=True)
class Chart:
    """A diagram. `name` selects it for export, and `row_height` is in pixels.

    Of the charts with one `group`, a page shows one at a time, picked by its `choice`. A chart that
    is `per_train` shows one train at a time, and fits its axes to it.
    """

    name: str
    title: str
    caption: str = ""
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    height: int = 520
    row_height: int = 20
    group: str = ""
    choice: str = ""
    per_train: bool = False

    def of_train(self, train: str) -> "Chart":
        """A chart that is `per_train`, with this train's marks alone. The page does the same."""
        layers = [
            evolve(layer, marks=[mark for mark in layer.marks if train in mark.trains])
            for layer in self.layers
        ]
        marks = [mark for layer in layers for mark in layer.marks]
        x = evolve(self.x, end=1.02 * max(mark.xs[-1] for mark in marks) or 1)
        y = evolve(self.y, start=1.1 * max(max(mark.ys) for mark in marks) or 1)
        return evolve(self, title=f"{self.title}: {train}", x=x, y=y, layers=tuple(layers))


class Row(NamedTuple):
    """A table's row. `value` is the length of its bar, and `span` the time that it is about."""

    cells: tuple[str, ...]
    trains: tuple[str, ...] = ()
    value: float = 0.0
    span: tuple[float, float] | None = None


@frozen(kw_only=True)
class Table:
    """Rows of text. With `bar`, that column also shows each row's value, which is in `unit`."""

    name: str
    title: str
    caption: str = ""
    columns: tuple[str, ...]
    rows: Sequence[Row]
    numeric: tuple[int, ...] = ()
    bar: int | None = None
    unit: str = ""


Section = Chart | Table | Panel


class Fact(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    tone: Literal["", "good", "bad"] = ""


@frozen(kw_only=True)
class Report:
    """A whole page."""

    title: str
    subtitle: str = ""
    facts: tuple[Fact, ...] = ()
    notes: tuple[str, ...] = ()
    sections: tuple[Section, ...] = ()

    def with_sections(self, *sections: Section) -> "Report":
        """The same page, with these sections at its top."""
        return evolve(self, sections=(*sections, *self.sections))

    def train_names(self) -> list[str]:
        """Every train on the page, in order of appearance in the diagrams and then the tables."""
        names: list[tuple[str, ...]] = []
        for section in sorted(self.sections, key=lambda section: isinstance(section, Table)):
            if isinstance(section, Table):
                names += [row.trains for row in section.rows]
            elif isinstance(section, Panel):
                names += [(movement.train,) for movement in section.movements]
            else:
                names += [mark.trains for layer in section.layers for mark in layer.marks]
        return list(dict.fromkeys(name for group in dict.fromkeys(names) for name in group))
