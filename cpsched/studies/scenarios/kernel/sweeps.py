"""Bellman-Ford in sweeps over a fixed set of arcs, one scenario after another."""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Ints, Void, filled_ints


@cython.final
@cython.cclass
class Sweeps:
    """An arc's lag in a scenario is `lag + sign * extra[hinge]`. The first `forward` point on."""

    source: Ints
    target: Ints
    lag: Ints
    hinge: Ints
    sign: Ints
    arcs: Int
    forward: Int
    events: Int
    time: Ints
    cause: Ints
    reached_from: Ints

    def __init__(self, columns: list[Ints], forward: Int, events: Int) -> None:
        self.source, self.target, self.lag, self.hinge, self.sign = columns
        self.arcs, self.forward, self.events = len(self.source), forward, events
        self.time = filled_ints(events)
        self.cause = filled_ints(events)
        self.reached_from = filled_ints(events)

    def replay(self, extra: Ints, latest: Ints, times: Ints, causes: Ints, failed: Ints) -> None:
        """Raise `times`, and fill in `causes` and `failed`. The scenarios lie end to end."""
        row: Int
        scenarios: Int = len(failed)
        with cython.nogil:
            for row in range(scenarios):
                failed[row] = not self._settle(row * self.events, extra, latest, times, causes)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _settle(self, first: Int, extra: Ints, latest: Ints, times: Ints, causes: Ints) -> Bool:
        """Whether all arcs can hold. If not, the times of the forward arcs alone stand."""
        event: Int
        for event in range(self.events):
            self.time[event], self.cause[event] = times[first + event], -1
        self._sweep(self.forward, first, extra)
        self._write(first, times, causes)
        settled: Bool = self.forward == self.arcs
        while self._in_time(first, latest):
            if settled:
                self._write(first, times, causes)
                return True
            settled = self._sweep(self.arcs, first, extra)
            if not settled and self._has_circle():
                break
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _sweep(self, count: Int, first: Int, extra: Ints) -> Bool:
        """Make the first so many arcs hold in turn. False if one that points back did not."""
        arc: Int
        settled: Bool = True
        for arc in range(count):
            time: Int = self.time[self.source[arc]] + self.lag[arc]
            time += self.sign[arc] * extra[first + self.hinge[arc]]
            if time > self.time[self.target[arc]]:
                self.time[self.target[arc]] = time
                self.cause[self.target[arc]] = self.source[arc]
                settled = settled and arc < self.forward
        return settled

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _in_time(self, first: Int, latest: Ints) -> Bool:
        event: Int = 0
        while event < self.events and self.time[event] <= latest[first + event]:
            event += 1
        return event == self.events

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _has_circle(self) -> Bool:
        """Events that wait for each other in a circle prove that no times keep all arcs."""
        origin: Int
        for origin in range(self.events):
            self.reached_from[origin] = -1
        for origin in range(self.events):
            event: Int = origin
            while event >= 0 and self.reached_from[event] < 0:
                self.reached_from[event] = origin
                event = self.cause[event]
            if event >= 0 and self.reached_from[event] == origin:
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _write(self, first: Int, times: Ints, causes: Ints) -> Void:
        event: Int
        for event in range(self.events):
            times[first + event], causes[first + event] = self.time[event], self.cause[event]
