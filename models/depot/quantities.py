"""Integers that know their range, so that comparisons with a foregone result cost nothing."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import IntervalVar

from cpsched.models.depot.variables import Literal, Model

Condition = Any
"""True, False or a linear constraint."""


class Quantity(NamedTuple):
    """A constant, or a variable plus a constant."""

    value: Any
    low: int
    high: int

    def plus(self, amount: int) -> "Quantity":
        """This quantity, shifted."""
        return Quantity(self.value + amount, self.low + amount, self.high + amount)

    def read(self, values: Sequence[int]) -> int:
        """Its value in a solution, if it was not shifted."""
        return self.low if self.low == self.high else values[self.value.index]


def constant(value: int) -> Quantity:
    """A quantity that cannot change."""
    return Quantity(value, value, value)


def before(one: Quantity, other: Quantity, gap: int) -> Condition:
    """Whether `other` exceeds `one` by at least `gap`."""
    if one.high + gap <= other.low:
        return True
    return False if one.low + gap > other.high else one.value + gap <= other.value


class RangeModel(Model):
    """A model over quantities."""

    def quantity(self, hint: int, low: int, high: int) -> Quantity:
        """A new quantity."""
        if low == high:
            return constant(low)
        variable = self.number(low, high)
        self.add_hint(variable, hint)
        return Quantity(variable, low, high)

    def chosen(self, literals: Sequence[Literal], values: Sequence[int]) -> Quantity:
        """The value of whichever literal holds."""
        result = self.quantity(values[0], min(values), max(values))
        if result.low < result.high:
            rises = [value - values[0] for value in values]
            self.add(result.value == values[0] + self.weighted(zip(literals, rises, strict=True)))
        return result

    def interval(self, start: Quantity, end: Quantity, present: Literal) -> IntervalVar:
        """An optional interval between two quantities."""
        length = self.number(0, end.high - start.low)
        return self.new_optional_interval_var(start.value, length, end.value, present, "")

    def either(self, conditions: list[Literal], *ways: list[Condition]) -> list[Literal | None]:
        """If the conditions hold, so does all of one way. Gives each open way's literal."""
        if any(all(part is True for part in way) for way in ways):
            return [None] * len(ways)
        flags = [None if any(part is False for part in way) else self.flag() for way in ways]
        for flag, way in zip(flags, ways, strict=True):
            if flag is not None:
                self.when([flag], *(part for part in way if part is not True))
        self.then(conditions, *(flag for flag in flags if flag is not None))
        return flags
