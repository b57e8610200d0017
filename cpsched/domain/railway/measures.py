"""What a plan takes out of the timetable to get round a blockade. docs/replanning.md has the rules.

Trains are named as in the timetable, and a stop is its position in the train's stops, from 0.
"""

from attrs import field, frozen

from cpsched.domain.railway.fields import NOT_NEGATIVE, items


@frozen
class Cut:
    """The train does not run from its stop `first` to its stop `last`."""

    train: str
    first: int = field(metadata=NOT_NEGATIVE)
    last: int = field(metadata=NOT_NEGATIVE)


@frozen
class Skip:
    """The train passes a stop where it was to halt."""

    train: str
    stop: int = field(metadata=NOT_NEGATIVE)


@frozen
class Handover:
    """The rolling stock that `train` leaves at its `stop` `forms` a train from its stop `start`."""

    train: str
    stop: int = field(metadata=NOT_NEGATIVE)
    forms: str
    start: int = field(metadata=NOT_NEGATIVE)


@frozen(kw_only=True)
class Measures:
    """A train has at most one cut."""

    cuts: tuple[Cut, ...] = field(default=(), converter=items)
    skips: tuple[Skip, ...] = field(default=(), converter=items)
    handovers: tuple[Handover, ...] = field(default=(), converter=items)

    def __bool__(self) -> bool:
        return bool(self.cuts or self.skips or self.handovers)
