"""Improves a solution with CP-SAT, a window of a few trips at a time.

The kernel routes one trip among fixed others. A window moves all its trips together, and is handed
the journeys that the kernel failed to cover, with routes that fit once those trips give way.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from cpsched.models.depot.itineraries import Window
from cpsched.models.depot.window import Outcome, WindowModel
from cpsched.translation.depot.decoding import Route, route_at
from cpsched.translation.depot.framing import Framer
from cpsched.translation.depot.kernel.records import MAX_MOVES, MAX_STAYS, NONE
from cpsched.translation.depot.parameters import WindowParameters
from cpsched.translation.depot.solution import Solution


class Frame(NamedTuple):
    """A window, with the route that each of its itineraries stands for."""

    window: Window
    routes: list[Route]


class Windows:
    """A window grows after CP-SAT has finished one, and shrinks after it ran out of work."""

    def __init__(self, solution: Solution, parameters: WindowParameters | None = None) -> None:
        self.parameters = parameters or WindowParameters()
        self.solution, self.site = solution, solution.tables.site
        self.framer = Framer(solution, self.parameters.slack)
        self.random = solution.random
        self.size = self.parameters.first_trips

    def improve(self, units: float) -> float:
        """Go on within the deadline and so many units, while it pays. Returns the units used."""
        solution, work, idle = self.solution, 0.0, 0
        workers = solution.run.workers

        def solve(frame: Frame, seed: int) -> Outcome:
            # The LIFO order pays in the whole model, but not here.
            model = WindowModel(frame.window, lifo=False)
            return model.solve(min(self.parameters.work, units - work), seed, solution.is_over)

        with ThreadPoolExecutor(workers) as pool:
            while work < units and idle < solution.journeys and not self._is_done():
                frames = [self.frame() for _ in range(workers)]
                seeds = [self.random.randrange(2**31) for _ in frames]
                for frame, outcome in zip(
                    frames, list(pool.map(solve, frames, seeds)), strict=True
                ):
                    work += outcome.work
                    self.size += 1 if outcome.proven else -1
                    self.size = max(self.parameters.fewest_trips, self.size)
                    self.size = min(self.parameters.most_trips, self.size)
                    idle = 0 if self.apply(frame, outcome) else idle + 1
                solution.keep("CP-SAT window")
        return work

    def _is_done(self) -> bool:
        return self.solution.is_over() or self.solution.best.is_optimal

    def frame(self) -> Frame:
        """A random window. The solution is left as it was."""
        solution, state = self.solution, self.solution.state
        foci = self._foci()
        groups = [self._around(focus, self.size // len(foci)) for focus in foci]
        journeys = [one for group in groups for one in group]
        times = [[self.site.journeys[one].time for one in group] for group in groups]
        reach = 2 * self.parameters.slack
        spans = [(min(near) - reach, max(near) + reach) for near in times]
        trips = [
            trip for trip in dict.fromkeys(state.trip_of[one] for one in journeys) if trip != NONE
        ]
        for trip in trips:
            self._hold(trip, False)
        worths: dict[int, float] = {}
        for journey in journeys:
            if state.trip_of[journey] == NONE and len(worths) < self.parameters.new_trips:
                cost = solution.ledger.cost
                if (trip := solution.search.cover(journey)) != NONE:
                    worths[trip] = float(cost - solution.ledger.cost + state.trips[trip].cost)
                    self._hold(trip, False)
        loose = [*trips, *worths]
        routes = [route_at(state, trip) for trip in loose]
        window = self.framer.window(
            [
                self.framer.itinerary(route, worths.get(trip), spans, set(loose))
                for trip, route in zip(loose, routes, strict=True)
            ]
        )
        for trip in reversed(loose):
            self._hold(trip, True)
            if trip in worths:
                solution.drop(trip)
        return Frame(window, routes)

    def _foci(self) -> list[int]:
        """Any journey; or an uncovered one, with an uncovered partner that suits it."""
        state, journeys, trains = self.solution.state, self.site.journeys, self.site.terms.trains
        uncovered = [one for one, trip in enumerate(state.trip_of[:]) if trip == NONE]
        if not uncovered or self.random.random() < self.parameters.anywhere_chance:
            return [self.random.randrange(len(journeys))]
        focus, partners = self.random.choice(uncovered), []
        for other in uncovered:
            train, departure = sorted((focus, other))
            gap = journeys[departure].time - journeys[train].time
            if train < trains <= departure and gap > 0:
                unit, needs = state.units[train], journeys[departure]
                fit = unit.distance >= needs.distance and unit.hours >= needs.hours
                if self.site.accepts[unit.category][departure]:
                    partners.append((not fit, gap, other))
        nearest = [other for *_, other in sorted(partners)[: self.parameters.partners]]
        return [focus, self.random.choice(nearest)] if nearest else [focus]

    def _around(self, focus: int, count: int) -> list[int]:
        """A journey, and those nearest to it in time until `count` of them are covered."""
        timeline, rank = self.site.timeline, self.site.journeys[focus].rank
        near = timeline[max(0, rank - 2 * count) : rank + 2 * count + 1]
        time, found = self.site.journeys[focus].time, []
        for one in sorted(near, key=lambda n: (n != focus, abs(self.site.journeys[n].time - time))):
            if count > 0:
                found.append(one)
                count -= int(self.solution.state.trip_of[one] != NONE)
        return found

    def _hold(self, trip: int, holds: bool) -> None:
        """Give up or take back a trip's tracks, but not its maintenance slots."""
        quota = self.solution.state.quota[:]
        self.solution.search.hold(trip, holds)
        self.solution.state.quota[:] = quota

    def apply(self, frame: Frame, outcome: Outcome) -> bool:
        """Take CP-SAT's choices if they still fit and cost less, or else change nothing."""
        if outcome.choices is None:
            return False
        state = self.solution.state
        blocks = list(zip(frame.routes, frame.window.itineraries, outcome.choices, strict=True))
        old = [state.trip_of[r.trip.train] for r, block, _ in blocks if block.worth is None]
        routes = [self.framer.route(route, choice) for route, _, choice in blocks if choice]
        # In order of time, so that a linked arrival has its category before it is placed.
        admitted = map(self._admit, sorted(routes, key=lambda route: route.trip.train))
        return self.solution.exchange(old, (trip for trip in admitted if trip != NONE))

    def _admit(self, route: Route) -> int:
        state = self.solution.state
        index = state.spare[state.ledger.spare_trips - 1]
        state.trips[index] = route.trip
        state.trips[index].active = 0
        halt, move = index * MAX_STAYS, index * MAX_MOVES
        state.halts[halt : halt + len(route.halts)] = route.halts
        state.moves[move : move + len(route.moves)] = route.moves
        return index if self.solution.search.admit(index) else NONE
