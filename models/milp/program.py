"""A mixed-integer linear program, kept apart from any solver."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from cpsched.models.milp.linear import NEVER, Expr, Moment, total

Rule = Callable[[Sequence[float]], float]
Precedence = tuple[Moment, Moment]

MAX_ROWS = 3_000_000
TOLERANCE = 1e-6
MAX_FACTOR = 10_000_000
"""The largest big-M under which the solvers' floating-point proofs are believed."""
MAX_PRICE = 1_000_000_000
"""The same for the objective's coefficients, in units of their common divisor."""


class Abandoned(Exception):
    """The program was not finished: time ran out, or it grew too large."""


class Program:
    """Variables, rows and an objective to minimise.

    Routes and times are the decisions. Every other variable has a rule that gives its value from
    earlier variables, so a schedule can be turned into a complete starting solution.
    """

    def __init__(self, is_over: Callable[[], bool] = bool) -> None:
        self.names: list[str] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self.rows, self.columns, self.factors = array("q"), array("q"), array("d")
        self.row_lower, self.row_upper = array("d"), array("d")
        self.objective = Expr()
        self._rules: dict[int, Rule] = {}
        self._choices: set[int] = set()
        self._named: dict[frozenset[tuple[int, float]], Expr] = {}
        self._is_over = is_over

    def variable(self, name: str, upper: float, *, integer: bool = False) -> Expr:
        """A new variable from 0 to `upper`. Its number makes its name unique."""
        if upper <= 0:
            return NEVER
        self.names.append(f"{name}_{len(self.names)}")
        self.upper.append(upper)
        self.integer.append(integer)
        return Expr({len(self.names) - 1: 1})

    def binary(self, name: str, rule: Rule | None = None) -> Expr:
        """A yes-or-no choice. `rule` reads it off a schedule."""
        choice = self.variable(name, 1, integer=True)
        if rule is not None:
            self._rules[len(self.names) - 1] = rule
            self._choices.add(len(self.names) - 1)
        return choice

    def moment(self, name: str, earliest: int, latest: int) -> Moment:
        """A time to decide."""
        if latest < earliest:
            self.forbid()
        delay = self.variable(name, latest - earliest)
        return Moment(delay + earliest, earliest, max(earliest, latest))

    def named(self, name: str, expr: Expr, lower: float, upper: float) -> Expr:
        """One variable in place of a long expression, which keeps the rows that use it short."""
        if len(expr.terms) <= 1 or upper <= lower:
            return expr
        key = expr.key()
        if key not in self._named:
            short = self.variable(name, upper - lower) + lower
            self._rules[len(self.names) - 1] = lambda values: expr.value(values) - lower
            self.equal(short, expr)
            self._named[key] = short - expr.constant
        return self._named[key] + expr.constant

    def largest(self, name: str, parts: Sequence[Expr], *, integer: bool = False) -> Expr:
        """A variable that is at least 0 and at least every part."""
        upper = max((self.ceiling(part) for part in parts), default=0)
        result = self.variable(name, upper, integer=integer)
        if upper > 0:
            self._rules[len(self.names) - 1] = lambda v: max(0, *(p.value(v) for p in parts))
            for part in parts:
                self.at_most(part, result)
        return result

    def ceiling(self, expr: Expr) -> float:
        """The most that the variables' bounds allow an expression to be."""
        return expr.constant + sum(c * self.upper[v] for v, c in expr.terms.items() if c > 0)

    def at_most(self, small: Expr, large: Expr | float) -> None:
        """Require `small <= large`."""
        excess = small - large
        if self.ceiling(excess) > 0:
            self._add_row(excess, -math.inf)

    def equal(self, left: Expr, right: Expr | float) -> None:
        """Require `left == right`."""
        excess = left - right
        if not excess.equals(0):
            self._add_row(excess, -excess.constant)

    def forbid(self) -> None:
        """Make the program infeasible."""
        self.at_most(Expr(constant=1), 0)

    def precede(self, first: Moment, second: Moment, unless: Expr = NEVER) -> None:
        """`first` is no later than `second`, if both happen and `unless` is 0."""
        big_m = first.latest - second.earliest
        if big_m <= 0:
            return
        excuses = total((unless, 2 - first.happens - second.happens))
        if first.earliest > second.latest:
            self.at_most(1 - excuses, 0)
        else:
            self.at_most(first.time, second.time + excuses * big_m)

    def either(self, name: str, one: Sequence[Precedence], other: Sequence[Precedence]) -> Expr:
        """Require all the precedences of one list or of the other. The result is 1 for `one`."""
        one, other = _strongest(one), _strongest(other)
        if not one or any(_impossible(*pair) for pair in other):
            choice = Expr(constant=1)
        elif not other or any(_impossible(*pair) for pair in one):
            choice = NEVER
        else:
            choice = self.binary(name, lambda values: all(holds(p, values) for p in one))
        self.precede_all(one, choice)
        self.precede_all(other, 1 - choice)
        return choice

    def only_if(self, name: str, pair: Precedence) -> Expr:
        """A binary that can be 1 only if the precedence holds. A 1 must never do harm."""
        if not _strongest([pair]):
            return Expr(constant=1)
        if _impossible(*pair):
            return NEVER
        kept = self.variable(name, 1, integer=True)
        self._rules[len(self.names) - 1] = lambda values: holds(pair, values)
        self.precede_all([pair], kept)
        return kept

    def precede_all(self, pairs: Iterable[Precedence], when: Expr) -> None:
        """Require the precedences if `when` is 1."""
        if not when.equals(0):
            for first, second in pairs:
                self.precede(first, second, 1 - when)

    def check_time(self) -> None:
        """Give up building if the time has run out."""
        if self._is_over():
            raise Abandoned("Time ran out while the MILP was being built.")

    def cost_unit(self) -> int:
        """The greatest common divisor of the objective's coefficients."""
        return math.gcd(*map(round, self.objective.terms.values())) or 1

    def too_large(self) -> str | None:
        """In words, the number that floating point cannot be trusted with, if there is one."""
        factor = float(np.abs(np.asarray(self.factors)).max(initial=0))
        if factor > MAX_FACTOR:
            return (
                f"it needs a big-M of {factor:,.0f} for its spans of time or its weights, "
                f"and the limit is {MAX_FACTOR:,}"
            )
        price = max(map(abs, self.objective.terms.values()), default=0) / self.cost_unit()
        if price > MAX_PRICE:
            return f"its costs differ by a factor of {price:,.0f}, and the limit is {MAX_PRICE:,}"
        if self.ceiling(self.objective) >= 2**53:
            return f"its cost could pass {2**53:,}, which is the limit"
        return None

    def complete(self, decisions: Mapping[int, float]) -> list[float] | None:
        """The value of every variable given the decisions, or None if they break a row."""
        values = [decisions.get(variable, 0.0) for variable in range(len(self.names))]
        for variable, rule in self._rules.items():
            values[variable] = float(rule(values))
        return values if self._accepts(values) else None

    def polish(self, found: Sequence[float]) -> list[float] | None:
        """A solver's answer in whole seconds and without slack, or None if that breaks a row.

        With the choices fixed, each row bounds the difference of two times by a whole number.
        Rounding all times up from the same fraction keeps such rows. The fraction is taken far
        from any that occurs, so that the solver's tolerance cannot tip a time over.
        """
        raw = np.array(found, dtype=float)
        fractions = np.unique(np.append(raw % 1, [0, 1]))
        widest = int(np.argmax(np.diff(fractions)))
        turn = (fractions[widest] + fractions[widest + 1]) / 2
        values: list[float] = np.floor(raw + 1 - turn).tolist()
        for variable, rule in self._rules.items():
            if variable not in self._choices:
                values[variable] = rule(values)
        return values if self._accepts(values) else None

    def _accepts(self, values: Sequence[float]) -> bool:
        point = np.array(values, dtype=float)
        products = np.asarray(self.factors) * point[np.asarray(self.columns)]
        sums = np.bincount(np.asarray(self.rows), products, len(self.row_upper))
        return bool(
            np.all(point >= -TOLERANCE)
            and np.all(point <= np.array(self.upper) + TOLERANCE)
            and np.all(sums <= np.asarray(self.row_upper) + TOLERANCE)
            and np.all(sums >= np.asarray(self.row_lower) - TOLERANCE)
        )

    def _add_row(self, excess: Expr, lower: float) -> None:
        row = len(self.row_upper)
        if row >= MAX_ROWS:
            raise Abandoned(f"The MILP has more than {MAX_ROWS:,} constraints.")
        if row % 256 == 0:
            self.check_time()
        for variable, factor in sorted(excess.terms.items()):
            self.rows.append(row)
            self.columns.append(variable)
            self.factors.append(factor)
        self.row_lower.append(lower)
        self.row_upper.append(-excess.constant)


def holds(pair: Precedence, values: Sequence[float]) -> bool:
    """Whether a solution keeps a precedence, as it does if either event does not happen."""
    first, second = pair
    both = first.happens.value(values) + second.happens.value(values) > 1.5
    return not both or first.value(values) <= second.value(values)


def assign(decisions: dict[int, float], expr: Expr, value: float) -> None:
    """Record the decision that gives a shifted variable this value. Constants need none."""
    for variable in expr.terms:
        decisions[variable] = value - expr.constant


def _impossible(first: Moment, second: Moment) -> bool:
    return first.earliest > second.latest and first.happens.equals(1) and second.happens.equals(1)


def _strongest(pairs: Iterable[Precedence]) -> list[Precedence]:
    """Drop the precedences that always hold, or that another with a longer lag implies."""
    kept: dict[object, tuple[float, Precedence]] = {}
    for first, second in pairs:
        if first.latest > second.earliest:
            key = (first.time.key(), second.time.key(), first.happens.key(), second.happens.key())
            lag = first.time.constant - second.time.constant
            if key not in kept or lag > kept[key][0]:
                kept[key] = lag, (first, second)
    return [pair for _, pair in kept.values()]
