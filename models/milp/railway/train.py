"""One train's variables: its route, its times and its blocking times."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from attrs import evolve

from cpsched.domain.railway import Blocking, Call, TrainRun
from cpsched.domain.railway.routing.routes import Leg, route_of
from cpsched.models.milp.linear import Expr, Moment
from cpsched.models.milp.network import OUTSIDE, Move, Network
from cpsched.models.milp.orders import Holder, Use
from cpsched.models.milp.program import Program
from cpsched.models.milp.railway.course import Course, Event
from cpsched.models.milp.railway.stages import RouteLeg


class TrainModel:
    """A course with variables. `uses` has the blocking time of each visit that can happen."""

    def __init__(self, program: Program, course: Course, name: str, runs: Expr) -> None:
        self.course = course
        self.train = course.train
        self.stages = course.stages
        self.network = Network(program, course.graph, name, runs)
        self.uses: dict[int, Use] = {}
        moments: dict[tuple[tuple[Move, int], ...], Moment] = {}

        def shared(event: Event) -> Moment:
            """Sections of one block mostly differ by a constant lag, and need one variable."""
            base = min(event.values())
            key = tuple((move, lag - base) for move, lag in event.items())
            if key not in moments:
                moments[key] = self.network.moment(dict(key))
            return moments[key] + base

        for number, visit in enumerate(self.stages.visits):
            starts = course.live(self.stages.reserves[number])
            ends = course.live(self.stages.releases[number])
            if starts and ends:
                start, end, spans = shared(starts), shared(ends), self.stages.spans[number]
                end = Moment(end.time, end.earliest, end.latest, start.happens)
                self.uses[number] = Use(
                    visit.section, start, end, *map(frozenset, (starts, ends, spans))
                )
        self.visit_of = {use: number for number, use in self.uses.items()}
        self.holder = Holder(list(self.uses.values()))

    def moment(self, event: Event) -> Moment:
        """The time of an event."""
        return self.network.moment(self.course.live(event))

    def arrival(self, stop: int = -1) -> Moment:
        """The arrival at a stop, by default the last. At the first, the train appears."""
        return self.moment(self.course.arrivals[stop % len(self.train.stops)])

    def departure(self, stop: int = 0) -> Moment:
        """The departure from a stop, by default the first. At the last, the train vanishes."""
        return self.moment(self.course.departures[stop % len(self.train.stops)])

    def entry(self, visit: int) -> Moment:
        """When the head enters a visit's section."""
        lags = {
            move: sum(stage.leg.running[: stage.visits.index(visit)])
            for node, stage in enumerate(self.stages.nodes)
            if visit in stage.visits
            for move in self.network.entries[node]
        }
        return self.network.moment(lags)

    def platforms(self, stop: int) -> dict[frozenset[str], Expr]:
        """Whether the train uses each platform, known by its sections, at one of its ends."""
        place = self.course.railway.network.place(self.train.stops[stop])
        moves: dict[frozenset[str], list[Move]] = {}
        for move in self.course.live(self.course.arrivals[stop % len(self.train.stops)]):
            sections = place.platforms[self.stages.nodes[move[1]].leg.platform or ""]
            moves.setdefault(frozenset(sections), []).append(move)
        return {sections: self.network.taken(own) for sections, own in moves.items()}

    def decode(self, values: Sequence[float]) -> TrainRun:
        """The train's run in a solution."""
        legs: list[Leg] = []
        blocking = []
        times: list[tuple[int, int]] = []
        for ((_, node), time), (_, leaves) in pairwise(self.network.path(values)):
            stage = self.stages.nodes[node]
            leg, limits, visits = stage.leg, stage.limits, stage.visits
            if not legs and leg.stop != 0:
                times.append((time, time))
            legs.append(leg)
            entries = accumulate(leg.running, initial=time)
            for section, visit, limit, entry in zip(
                leg.sections, visits, limits, entries, strict=False
            ):
                start, end = (
                    self.uses[visit].start.value(values),
                    self.uses[visit].end.value(values),
                )
                blocking.append(Blocking(section, entry, start, end, speed_limit=limit))
            if slack := min(stage.allowance, leaves - time - sum(leg.running) - leg.stands):
                blocking[-1] = evolve(blocking[-1], slack=slack)
            if leg.stands:
                blocking[-1] = evolve(blocking[-1], stands=True)
            if leg.stop is not None:
                times.append((time + sum(leg.running), leaves))
        route = route_of(legs)
        return TrainRun(
            self.train.name, route.blocks, self._calls(times, route.platforms), tuple(blocking)
        )

    def _calls(
        self, times: Sequence[tuple[int, int]], platforms: Sequence[str | None]
    ) -> tuple[Call, ...]:
        dues = self.stages.booked.due_times()
        return tuple(
            Call(
                stop.at,
                arrival,
                departure,
                platform=platform,
                arrival_delay=None if stop.arrival is None else arrival - stop.arrival,
                departure_delay=None if stop.departure is None else departure - stop.departure,
                secondary_delay=None if due is None else max(0, arrival - due),
            )
            for stop, (arrival, departure), platform, due in zip(
                self.train.stops, times, platforms, dues, strict=True
            )
        )

    def path(self, run: TrainRun) -> dict[Move, int] | None:
        """The moves of a run and their times, or None if the graph lacks its route."""
        stack: list[tuple[int, int, int, dict[Move, int]]] = [(OUTSIDE, 0, -1, {})]
        while stack:
            node, position, block, path = stack.pop()
            for move in self.network.exits[node]:
                if move[1] == OUTSIDE:
                    if position == len(run.blocking):
                        return path | {move: run.calls[-1].departure}
                    continue
                stage = self.stages.nodes[move[1]]
                if _follows(run, stage, position, number := block + stage.leg.opens):
                    stop = run.calls[stage.leg.stop or 0]
                    time = run.blocking[position].entry if stage.visits else stop.arrival
                    longer = path | {move: time}
                    stack.append((move[1], position + len(stage.visits), number, longer))
        return None


def _follows(run: TrainRun, stage: RouteLeg, position: int, block: int) -> bool:
    leg = stage.leg
    stated = run.blocking[position : position + len(leg.sections)]
    return (
        run.route[block : block + 1] == (leg.block,)
        and tuple(use.section for use in stated) == leg.sections
        and tuple(use.speed_limit for use in stated) == stage.limits
        and (leg.stop is None or run.calls[leg.stop].platform == leg.platform)
        and (stage.approach or run.blocking[position + len(stated) - 1].stands == leg.stands)
        and leg.entered_at in (None, run.calls[0].platform)
    )
