"""Linear expressions, and times that know their own bounds."""

from collections.abc import Iterable, Sequence

from attrs import frozen


class Expr:
    """A constant plus a weighted sum of variables, which are known by their numbers."""

    __slots__ = ("_key", "constant", "terms")

    def __init__(self, terms: dict[int, float] | None = None, constant: float = 0) -> None:
        self.terms = terms or {}
        self.constant = constant
        self._key: frozenset[tuple[int, float]] | None = None

    def __add__(self, other: "Expr | float") -> "Expr":
        if isinstance(other, Expr):
            return total((self, other))
        return Expr(self.terms, self.constant + other)

    def __mul__(self, factor: float) -> "Expr":
        if not factor:
            return Expr()
        return Expr({v: c * factor for v, c in self.terms.items()}, self.constant * factor)

    def __sub__(self, other: "Expr | float") -> "Expr":
        return self + other * -1

    def __rsub__(self, other: float) -> "Expr":
        return self * -1 + other

    __radd__ = __add__
    __rmul__ = __mul__

    def key(self) -> frozenset[tuple[int, float]]:
        """Equal for expressions that differ only by a constant."""
        if self._key is None:
            self._key = frozenset(self.terms.items())
        return self._key

    def value(self, values: Sequence[float]) -> float:
        """The value, given that of every variable."""
        return self.constant + sum(c * values[v] for v, c in self.terms.items())

    def equals(self, constant: float) -> bool:
        """Whether this is that constant."""
        return not self.terms and self.constant == constant


ALWAYS = Expr(constant=1)
NEVER = Expr()


def total(parts: Iterable[Expr]) -> Expr:
    """The sum of many expressions."""
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        constant += part.constant
        for variable, factor in part.terms.items():
            terms[variable] = terms.get(variable, 0) + factor
    return Expr({v: c for v, c in terms.items() if c}, constant)


@frozen(eq=False)
class Moment:
    """The time of an event, which lies in its window even if `happens` is 0.

    The window gives every constraint on the moment the smallest big-M that is valid.
    """

    time: Expr
    earliest: int
    latest: int
    happens: Expr = ALWAYS

    @classmethod
    def at(cls, time: int, happens: Expr = ALWAYS) -> "Moment":
        """A fixed time."""
        return cls(Expr(constant=time), time, time, happens)

    def __add__(self, lag: int) -> "Moment":
        return Moment(self.time + lag, self.earliest + lag, self.latest + lag, self.happens)

    def __sub__(self, lag: int) -> "Moment":
        return self + -lag

    def since(self, time: int) -> Expr:
        """How long after that time the event is, and 0 if it does not happen.

        This needs a moment that rests at its earliest when it does not happen, as those of a
        `Network` do.
        """
        return self.time - self.earliest + self.happens * (self.earliest - time)

    def value(self, values: Sequence[float]) -> int:
        """The time in a solution."""
        return round(self.time.value(values))
