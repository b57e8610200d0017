"""A thin layer over CP-SAT's model format, fast enough to build thousands of models a minute.

No other module writes protobuf text.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from cpsched.base.errors import SolverError
from cpsched.core.problem import FOREVER

TRUE = 0
"""Variable 0 is fixed to one. It serves as the true literal, and scaled, as any constant."""

_NO_LIMIT = 1 << 60


def negated(literal: int) -> int:
    """The opposite literal."""
    return -literal - 1


FALSE = negated(TRUE)


class Moment(NamedTuple):
    """A time `variable + offset`, which lies in `low..high` whenever its step runs."""

    variable: int
    offset: int
    low: int
    high: int

    def plus(self, seconds: int) -> "Moment":
        """The moment so much later."""
        return Moment(self.variable, self.offset + seconds, self.low + seconds, self.high + seconds)


def fixed(time: int) -> Moment:
    """A time that is known."""
    return Moment(TRUE, time - 1, time, time)


NEVER = fixed(FOREVER)


class Interrupted(Exception):
    """The caller no longer wants the model."""


class Builder:
    """Collects variables and constraints. A constraint holds where all its `when` literals do."""

    def __init__(self, interrupted: Callable[[], bool] = lambda: False) -> None:
        self._interrupted = interrupted
        self.hints: list[int] = []
        self._text: list[str] = []
        self._any_of: dict[tuple[int, ...], int] = {}
        self._strategies: list[str] = []
        self.integer(1, 1, 1)

    @property
    def size(self) -> int:
        """The number of variables and constraints."""
        return len(self._text)

    def checkpoint(self) -> None:
        """Give up on a large model if the caller's time is over."""
        if self._interrupted():
            raise Interrupted

    def integer(self, low: int, high: int, hint: int) -> int:
        """A new variable."""
        self._text.append(f"variables{{domain:[{low},{high}]}}")
        self.hints.append(min(max(hint, low), high))
        return len(self.hints) - 1

    def boolean(self, hint: bool) -> int:
        """A new literal."""
        return self.integer(0, 1, int(hint))

    def hinted(self, moment: Moment) -> int:
        """A moment's value in the hint."""
        return self.hints[moment.variable] + moment.offset

    def clause(self, literals: Iterable[int], when: Iterable[int] = ()) -> None:
        """At least one literal is true."""
        options = [lit for lit in (*literals, *map(negated, when)) if lit != FALSE]
        if TRUE not in options:
            self._text.append(f"constraints{{bool_or{{literals:{options}}}}}")

    def any_of(self, literals: Iterable[int]) -> int:
        """A literal that says whether at least one of these is true. None may be negated."""
        options = tuple(sorted(set(literals)))
        if len(options) == 1:
            return options[0]
        if options not in self._any_of:
            found = self._any_of[options] = self.boolean(any(self.hints[at] for at in options))
            self.clause(options, [found])
            self._text.append(
                f"constraints{{enforcement_literal:{negated(found)} "
                f"bool_and{{literals:{[*map(negated, options)]}}}}}"
            )
        return self._any_of[options]

    def exactly_one(self, literals: Sequence[int]) -> None:
        """Exactly one literal is true."""
        self._text.append(f"constraints{{exactly_one{{literals:{list(literals)}}}}}")

    def linear(
        self,
        terms: Iterable[tuple[int, int]],
        low: int = -_NO_LIMIT,
        high: int = _NO_LIMIT,
        when: Iterable[int] = (),
    ) -> None:
        """The sum of `(variable, weight)` terms lies in `low..high`."""
        weights: dict[int, int] = {}
        for variable, weight in terms:
            weights[variable] = weights.get(variable, 0) + weight
        self._text.append(
            f"constraints{{enforcement_literal:{[lit for lit in when if lit != TRUE]} linear{{"
            f"vars:{list(weights)} coeffs:{list(weights.values())} domain:[{low},{high}]}}}}"
        )

    def precede(self, first: Moment, second: Moment, lag: int, when: Iterable[int] = ()) -> None:
        """`second` is at least `lag` after `first`. `when` must imply that both steps run."""
        if first.high + lag <= second.low:
            return
        if first.low + lag > second.high:
            self.clause((), when)
        else:
            terms = ((second.variable, 1), (first.variable, -1))
            self.linear(terms, lag + first.offset - second.offset, when=when)

    def interval(self, start: Moment, end: Moment, present: int) -> str:
        """An optional interval from one moment to another."""
        length = self.hinted(end) - self.hinted(start)
        size = self.integer(1, max(1, end.high - start.low), length)
        terms = ((end.variable, 1), (start.variable, -1), (size, -1))
        constant = start.offset - end.offset
        self.linear(terms, constant, constant, [present])
        return (
            f"constraints{{enforcement_literal:{[present] if present != TRUE else []} interval{{"
            f"start{{vars:{start.variable} coeffs:1 offset:{start.offset}}} "
            f"end{{vars:{end.variable} coeffs:1 offset:{end.offset}}} "
            f"size{{vars:{size} coeffs:1}}}}}}"
        )

    def no_overlap(self, intervals: Sequence[str]) -> None:
        """No two of these intervals overlap."""
        first = len(self._text) - len(self.hints)
        self._text += intervals
        indexes = list(range(first, first + len(intervals)))
        self._text.append(f"constraints{{no_overlap{{intervals:{indexes}}}}}")

    def decide_first(self, variables: Sequence[int]) -> None:
        """Search on these in order, after any given earlier. Each takes its least value first."""
        if variables:
            self._strategies.append(f"search_strategy{{variables:{list(variables)}}}")

    def build(self, objective: Sequence[tuple[int, int]], hinted: bool) -> cp_model.CpModel:
        """The model that minimises a sum of `(variable, weight)` terms."""
        text = self._text + self._strategies
        if objective:
            variables, weights = zip(*objective, strict=True)
            text.append(f"objective{{vars:{list(variables)} coeffs:{list(weights)}}}")
        if hinted:
            text.append(f"solution_hint{{vars:{list(range(len(self.hints)))} values:{self.hints}}}")
        model = cp_model.CpModel()
        if not model.proto.parse_text_format("".join(text)):
            raise SolverError("CP-SAT could not read the model")
        return model


def holds(values: Sequence[int], literal: int) -> bool:
    """A literal's value in a solution."""
    return bool(values[literal]) if literal >= 0 else not values[negated(literal)]
