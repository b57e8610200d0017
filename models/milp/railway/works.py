"""Engineering works: RECIFE-MAINT of Arenas (2016, §4.4), and the tasks of Zhang et al. (§4.3)."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial

from networkx.utils import UnionFind

from cpsched.domain.railway import Possession, Railway, Works
from cpsched.models.milp.linear import NEVER, Expr, Moment, total
from cpsched.models.milp.network import OUTSIDE, Move
from cpsched.models.milp.orders import Holder, Use, meetings, stretches
from cpsched.models.milp.program import Program, assign
from cpsched.models.milp.railway.first_trains import SiteEntry, rank_passages
from cpsched.models.milp.railway.limits import Cause, SpeedLimits
from cpsched.models.milp.railway.parking import park_works_trains
from cpsched.models.milp.railway.train import TrainModel

_Reason = tuple[float, Expr]
"""A speed, and whether some works impose it."""


class WorksModel:
    """Each works' start and end, and what they mean for the trains."""

    def __init__(
        self,
        program: Program,
        railway: Railway,
        trains: Mapping[str, TrainModel],
        horizon: int,
        slack: int | None,
    ) -> None:
        self._program = program
        self._trains = trains
        self.partial = False
        self._periods = {w.name: self._period(w, horizon, slack) for w in railway.works}
        self._sides: dict[Hashable, Expr] = {}
        self._places: dict[tuple[str, str], dict[Use, list[Expr]]] = {}
        for works in railway.works:
            self._tie(works)
            self._close(works)
        park_works_trains(program, railway, trains, self._periods)

    def _period(self, works: Works, horizon: int, slack: int | None) -> tuple[Moment, Moment]:
        """Works start in their window and last long enough (Zhang et al., constraints 22 to 24)."""
        start = self._program.moment("works_start", works.start, works.last_start)
        if works.longest == works.duration:
            return start, start + works.duration
        latest = horizon if works.longest is None else works.last_start + works.longest
        if slack is not None and latest > works.last_start + works.duration + slack:
            latest, self.partial = works.last_start + works.duration + slack, True
        end = self._program.moment("works_end", works.start + works.duration, latest)
        self._program.precede(start + works.duration, end)
        if works.longest is not None:
            self._program.precede(end, start + works.longest)
        return start, end

    def _tie(self, works: Works) -> None:
        """Adjacent works meet (Zhang et al., 27, 28). Works trains are on time (Arenas, 4.17)."""
        start, end = self._periods[works.name]
        for other in works.adjacent:
            self._program.precede(start, self._periods[other][1])
            self._program.precede(self._periods[other][0], end)
        for name in works.inbound:
            self._program.equal(self._trains[name].arrival().time, start.time)
        for name in works.outbound:
            self._program.equal(self._trains[name].departure().time, end.time)

    def _close(self, works: Works) -> None:
        """Other trains use a closed stretch before the works or after (Arenas, 4.19 and 4.20)."""
        start, end = self._periods[works.name]
        at_once = frozenset([(OUTSIDE, OUTSIDE)])
        sections = dict.fromkeys(works.sections)
        site = Holder([Use(name, start, end, at_once, at_once, at_once) for name in sections])
        for name, train in self._trains.items():
            shared = [] if name in works.trains else meetings(train.holder, site)
            for stretch in stretches(train.holder, site, shared):
                before = [(use.end, start) for use, _ in stretch]
                self._program.either("before_works", before, [(end, u.start) for u, _ in stretch])

    def _holds(self, first: Moment, second: Moment, *, otherwise: bool) -> Expr:
        """1 exactly if `first` is no later than `second`. `otherwise` suits a train not there."""
        key = (
            otherwise,
            *((m.time.key(), m.time.constant, m.happens.key()) for m in (first, second)),
        )
        if key not in self._sides:
            yes, no = [(first, second)], [(second + 1, first)]
            either = partial(self._program.either, "clear_of_works")
            self._sides[key] = either(yes, no) if otherwise else 1 - either(no, yes)
        return self._sides[key]

    def _after(self, use: Use, works: Works) -> Expr:
        return self._holds(self._periods[works.name][1], use.start, otherwise=False)

    def _overlaps(self, use: Use, works: Works) -> Expr:
        """Whether a blocking time overlaps the works (Arenas, constraints 4.21 to 4.26)."""
        before = self._holds(use.end, self._periods[works.name][0], otherwise=True)
        return 1 - before - self._after(use, works)

    def limit_speeds(self, limits: SpeedLimits, stock: "UnionFind[str]") -> None:
        """A train obeys the lowest limit in force, and no other (Arenas, 4.27 and 4.28)."""
        for train in self._trains.values() if self._periods else ():
            moves: dict[tuple[float | None, tuple[tuple[Cause, tuple[int, ...]], ...]], list[Move]]
            moves = defaultdict(list)
            for node, stage in enumerate(train.stages.nodes):
                entries = train.network.entries[node]
                if not entries or not all(visit in train.uses for visit in stage.visits):
                    continue
                causes = limits.causes(train.train, stage.leg)
                keys = {
                    (limit, tuple(_about(causes, position, stage.visits))): None
                    for position, limit in enumerate(stage.limits)
                }
                for key in keys:
                    moves[key] += entries if key[1] else []
            for (limit, about), own in moves.items():
                reasons = [
                    reason
                    for cause, visits in about
                    for reason in self._reasons(cause, train, visits, stock)
                ]
                if own:
                    self._obey(train.network.taken(own), limit, reasons)

    def _obey(self, taken: Expr, limit: float | None, reasons: Sequence[_Reason]) -> None:
        for speed, in_force in reasons:
            if limit is None or speed < limit:
                self._program.at_most(taken + in_force, 1)
        if limit is not None:
            self._program.at_most(taken, total(flag for speed, flag in reasons if speed == limit))

    def _reasons(
        self, cause: Cause, train: TrainModel, visits: Sequence[int], stock: "UnionFind[str]"
    ) -> Iterator[_Reason]:
        uses = [train.uses[visit] for visit in visits]
        if cause.after is None:
            yield from ((cause.speeds[0], self._overlaps(use, cause.works)) for use in uses)
        else:
            use = next(use for use in uses if use.resource == cause.after)
            places = self._first_trains(cause.works, cause.after, stock)
            yield from zip(cause.speeds, places.get(use, [NEVER] * len(cause.speeds)), strict=False)

    def _first_trains(
        self, works: Works, section: str, stock: "UnionFind[str]"
    ) -> dict[Use, list[Expr]]:
        if (works.name, section) not in self._places:
            passages = {
                use: SiteEntry(stock[name], train.entry(train.visit_of[use]), after)
                for name, train in self._trains.items()
                for use in (() if name in works.trains else train.holder.uses.get(section, ()))
                if not train.stages.visits[train.visit_of[use]].standing
                and not (after := self._after(use, works)).equals(0)
            }
            places = rank_passages(self._program, list(passages.values()), len(works.speeds_after))
            self._places[works.name, section] = dict(zip(passages, places, strict=True))
        return self._places[works.name, section]

    def decode(self, values: Sequence[float]) -> tuple[Possession, ...]:
        """The works' times in a solution."""
        return tuple(
            Possession(name, start.value(values), end.value(values))
            for name, (start, end) in self._periods.items()
        )

    def encode(self, possessions: Sequence[Possession]) -> dict[int, float]:
        """The decisions that give the works these times."""
        decisions: dict[int, float] = {}
        for possession in possessions:
            start, end = self._periods[possession.name]
            assign(decisions, end.time, possession.end)
            assign(decisions, start.time, possession.start)
        return decisions


def _about(
    causes: Sequence[Cause], position: int, visits: Sequence[int]
) -> Iterator[tuple[Cause, tuple[int, ...]]]:
    """The causes that bear on one section of a leg, each with the visits that decide it."""
    for cause in causes:
        if position in cause.positions:
            yield cause._replace(positions=()), tuple(visits[at] for at in cause.positions)
