"""A small CP-SAT model that picks cuts, skips and handovers so that the rolling stock adds up."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from cpsched.base.run import Run
from cpsched.domain.railway.measures import Cut, Handover, Measures, Skip
from cpsched.models.cpsat.builder import Builder, negated
from cpsched.models.cpsat.solver import run_solver
from cpsched.translation.measures.options import Options, Point

Pair: TypeAlias = frozenset[str]
"""Two trains that have an announced order."""

_MOST_WORK = 2.0
"""The work after which the best choice so far is taken."""


class Choice(NamedTuple):
    """Measures, and the pairs of trains that are `released` from their announced order."""

    measures: Measures = Measures()
    released: frozenset[Pair] = frozenset()


class Selection:
    """Chooses among the cuts and skips given. Each comes with the delay that it is thought to add.

    `turning` gives that of a handover, or None to leave it out. Prices are added here.
    """

    def __init__(
        self,
        options: Options,
        cuts: Mapping[Cut, int],
        skips: Mapping[Skip, int],
        turning: Callable[[Point, Point], int | None],
        pairs: Collection[Pair] = (),
    ) -> None:
        self._options, self._builder = options, Builder()
        self._prices: dict[int, int] = {}
        self._guesses: dict[int, int] = {}
        self._cuts = {cut: self._literal(options.cut_price(cut), at) for cut, at in cuts.items()}
        self._of_train: dict[str, list[Cut]] = defaultdict(list)
        for cut in cuts:
            self._of_train[cut.train].append(cut)
        rules = options.railway.rules
        self._skips = {at: self._literal(rules.skip_stop_cost or 0, skips[at]) for at in skips}
        self._pairs = {pair: self._literal(rules.order_change_cost) for pair in pairs}
        self._handovers: dict[Handover, int] = {}
        self._cut_once()
        self._skip_only_on_the_way()
        self._account_for_stock(turning)
        self.exhausted = False
        """Whether it is proven that no choice is left."""
        self.least_price = 0
        """No choice that is left has a lower sum of prices and guesses."""

    def take(self, run: Run) -> Choice | None:
        """The best choice that is left."""
        costs = [(at, price + self._guesses[at]) for at, price in self._prices.items()]
        settings = {
            "num_workers": 1,
            "max_deterministic_time": _MOST_WORK,
            "linearization_level": 2,
        }
        answer = run_solver(self._builder.build(costs, hinted=False), settings, run.is_over)
        if (values := answer.values) is None:
            self.exhausted = answer.proven
            return None
        self.least_price = max(self.least_price, round(answer.bound))
        decisions = [self._cuts, self._skips, self._handovers, self._pairs]
        literals = [at for each in decisions for at in each.values()]  # type: ignore[attr-defined]
        self._builder.clause(negated(at) if values[at] else at for at in literals)
        measures = Measures(
            cuts=(cut for cut, at in self._cuts.items() if values[at]),
            skips=(skip for skip, at in self._skips.items() if values[at]),
            handovers=(each for each, at in self._handovers.items() if values[at]),
        )
        return Choice(measures, frozenset(pair for pair, at in self._pairs.items() if values[at]))

    def keep_below(self, objective: int) -> None:
        """Leave only the choices whose prices alone are below this objective."""
        if self._options.railway.rules.goal == "max_delay":
            dear = (at for at, price in self._prices.items() if price >= objective)
            self._builder.linear(_each(dear), high=0)
        else:
            self._builder.linear(self._prices.items(), high=objective - 1)

    def _literal(self, price: int, guess: int = 0) -> int:
        literal = self._builder.boolean(False)
        self._prices[literal], self._guesses[literal] = price, guess
        return literal

    def _cut_once(self) -> None:
        for cuts in self._of_train.values():
            self._builder.linear(_each(map(self._cuts.__getitem__, cuts)), high=1)

    def _skip_only_on_the_way(self) -> None:
        for skip, literal in self._skips.items():
            over = (at for at in self._of_train[skip.train] if at.first <= skip.stop <= at.last)
            self._builder.linear(_each([literal, *map(self._cuts.__getitem__, over)]), high=1)

    def _account_for_stock(self, turning: Callable[[Point, Point], int | None]) -> None:
        """Stock that is left is turned once or put away, and stock that is needed is given."""
        options, network = self._options, self._options.railway.network
        left, needed = self._loose_ends()
        at_station = defaultdict(list)
        for start in needed:
            at_station[network.place(network.trains[start.train].stops[start.stop]).name].append(
                start
            )
        taken: dict[Point, list[int]] = defaultdict(list)
        for source, is_left in left.items():
            uses = []
            for start in at_station[
                network.place(network.trains[source.train].stops[source.stop]).name
            ]:
                guess = turning(source, start) if options.may_form(source, start) else None
                if guess is not None and options.have_a_platform(source, start):
                    uses.append(self._literal(options.stock_price(source, turned=True) or 0, guess))
                    self._handovers[Handover(*source, *start)] = uses[-1]
                    taken[start].append(uses[-1])
            if (price := options.stock_price(source, turned=False)) is not None:
                uses.append(self._literal(price))
            self._builder.linear([*_each(uses), *_each(is_left, -1)], 0, 0)
        for start, is_needed in needed.items():
            self._builder.linear([*_each(taken[start]), *_each(is_needed, -1)], 0, 0)

    def _loose_ends(self) -> tuple[dict[Point, list[int]], dict[Point, list[int]]]:
        """For each point, literals that add up to 1 if stock is left there, or needed there."""
        options, network = self._options, self._options.railway.network
        left: dict[Point, list[int]] = defaultdict(list)
        needed: dict[Point, list[int]] = defaultdict(list)
        for cut, literal in self._cuts.items():
            for points, point in ((left, options.leaves(cut)), (needed, options.needs(cut))):
                if point:
                    points[point].append(literal)
        for turn in options.railway.turns:
            name = turn.arriving[0]
            end = Point(name, len(network.trains[name].stops) - 1)
            start = Point(turn.departing[0], 0)
            if end in left and start in needed:
                no_start, no_end = left[end], needed[start]
                left[end] = [self._only(no_start, no_end)]
                needed[start] = [self._only(no_end, no_start)]
        return left, needed

    def _only(self, some: list[int], others: list[int]) -> int:
        """A literal for one of `some` being true, and none of the `others`."""
        literal = self._builder.boolean(False)
        self._builder.linear([(literal, 1), *_each(some, -1)], high=0)
        self._builder.linear([(literal, 1), *_each(others)], high=1)
        self._builder.linear([(literal, 1), *_each(some, -1), *_each(others)], low=0)
        return literal


def _each(literals: Iterable[int], weight: int = 1) -> list[tuple[int, int]]:
    return [(literal, weight) for literal in literals]
