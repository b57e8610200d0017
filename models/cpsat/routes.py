"""The variables of each job, and the rules that bind a job on its own."""

from collections.abc import Sequence

from cpsched.core.problem import FOREVER
from cpsched.core.scope import Scope
from cpsched.core.timing import Path
from cpsched.core.windows import Windows, unavoidable
from cpsched.models.cpsat.builder import FALSE, NEVER, TRUE, Builder, Moment, fixed, holds, negated
from cpsched.models.cpsat.junctions import Junction, find_junctions, find_layers
from cpsched.models.cpsat.tenures import StepGraph


class Routes:
    """For each step in scope: whether it runs, when it starts and when it ends."""

    def __init__(self, builder: Builder, scope: Scope) -> None:
        self.builder = builder
        self.scope = scope
        self.layout = scope.layout
        self.graphs: dict[int, StepGraph] = {}
        self.runs: dict[int, int] = {}
        self.starts: dict[int, Moment] = {}
        self.ends: dict[int, Moment] = {}
        self.next_options: dict[int, list[int]] = {}
        """Steps that follow a step at once, whenever both run."""
        self.moves: dict[tuple[int, int], int] = {}
        """The literal of each move through a junction that is not simple."""
        for job, windows in scope.windows.items():
            builder.checkpoint()
            self._add_job(job, windows)

    def literal(self, step: int) -> int:
        """Whether any step of the problem runs."""
        if step in self.runs:
            return self.runs[step]
        return TRUE if self.stands_still(step) else FALSE

    def stands_still(self, step: int) -> bool:
        """Whether a step runs as it does in the base schedule, from start to end."""
        if step not in self.scope.base.start or step in self.ends:
            return False
        windows = self.scope.windows.get(self.layout.job_of[step])
        return not windows or not next(iter(windows)) <= step < next(reversed(windows))

    def moment(self, step: int, at_end: bool = False) -> Moment:
        """When any step that can run starts or ends."""
        if at_end:
            return self.ends.get(step) or fixed(self.scope.base.end(step))
        return self.starts.get(step) or fixed(self.scope.base.start[step])

    def paths(self, values: Sequence[int]) -> dict[int, Path]:
        """Each job's path through its windows in a solution."""
        return {
            job: [
                (step, values[self.starts[step].variable] + self.starts[step].offset)
                for step in windows
                if holds(values, self.runs[step])
            ]
            for job, windows in self.scope.windows.items()
        }

    def _add_job(self, job: int, windows: Windows) -> None:
        self.graphs[job] = StepGraph(self.layout, windows)
        junctions = find_junctions(self.layout, windows)
        certain = unavoidable(self.layout, windows)
        self.runs.update(dict.fromkeys(certain, TRUE))
        self._add_start([certain[0]], windows)
        for junction in junctions:
            if junction.simple:
                self._choose_at(junction, windows)
        for step in windows:
            self._runs(step)
        moments = self._layer_moments(junctions, windows)
        for junction in junctions:
            if junction.simple:
                self._time_junction(junction, windows, moments.get(junction.starting[0]))
            else:
                self._add_moves(junction, windows)
        if certain[-1] + 1 == self.layout.first[job + 1]:
            self.ends[certain[-1]] = NEVER
        self._bound_durations(list(windows)[:-1])

    def _runs(self, step: int) -> int:
        if step not in self.runs:
            self.runs[step] = self.builder.boolean(step in self.scope.base.start)
        return self.runs[step]

    def _choose_at(self, junction: Junction, windows: Windows) -> None:
        """A job that enters a junction leaves it by one of the steps that may follow."""
        ending, starting, _ = junction
        for step in ending:
            self.next_options[step] = [s for s in self.layout.successors[step] if s in windows]
        if len(ending) == len(starting) == 1:
            self.runs[starting[0]] = self._runs(ending[0])
            return
        arriving, leaving = ([self._runs(step) for step in side] for side in (ending, starting))
        if min(len(arriving), len(leaving)) == 1:
            passed = min(arriving, leaving, key=len)[0]
        else:
            passed = self.builder.boolean(any(step in self.scope.base.start for step in ending))
        for side in (arriving, leaving):
            if len(side) > 1:
                self.builder.exactly_one([negated(passed), *side])
        for step in ending:
            if len(self.next_options[step]) < len(starting):
                options = [self.runs[option] for option in self.next_options[step]]
                self.builder.clause(options, [self.runs[step]])

    def _layer_moments(self, junctions: list[Junction], windows: Windows) -> dict[int, Moment]:
        """By first starting step, the time of each junction. Those of one layer share it."""
        moments = {}
        for layer in find_layers(self.layout, junctions, next(iter(windows))):
            steps = [step for junction in layer for step in junction.starting]
            hinted = next((step for step in steps if step in self.scope.base.start), None)
            moment = self._new_moment(steps, windows, hinted)
            moments.update({junction.starting[0]: moment for junction in layer})
        return moments

    def _time_junction(self, junction: Junction, windows: Windows, moment: Moment | None) -> None:
        """One time serves every step at a junction. After a fixed duration it needs no variable."""
        ending, starting, _ = junction
        moment = moment or self.starts[ending[0]].plus(self.layout.min_duration[ending[0]])
        self._start_at(moment, starting, windows)
        for step in ending:
            options = [self.starts[option] for option in self.next_options[step]]
            low, high = min(m.low for m in options), max(m.high for m in options)
            self.ends[step] = Moment(options[0].variable, options[0].offset, low, high)

    def _add_moves(self, junction: Junction, windows: Windows) -> None:
        """Where a path may pass a junction twice, each move through it has its own literal."""
        builder, base = self.builder, self.scope.base
        arriving: dict[int, list[int]] = {step: [] for step in junction.starting}
        for step in junction.starting:
            self._add_start([step], windows)
        for step in junction.ending:
            options = [s for s in self.layout.successors[step] if s in windows]
            end = self.ends[step] = self._new_moment(options, windows, base.following.get(step))
            for option in options:
                move = self.moves[step, option] = builder.boolean(
                    base.following.get(step) == option
                )
                arriving[option].append(move)
                builder.precede(end, self.starts[option], 0, [move])
                builder.precede(self.starts[option], end, 0, [move])
            builder.exactly_one([negated(self.runs[step]), *(self.moves[step, s] for s in options)])
        for step, moves in arriving.items():
            builder.exactly_one([negated(self.runs[step]), *moves])

    def _new_moment(self, steps: list[int], windows: Windows, hinted: int | None) -> Moment:
        low, high = min(windows[s][0] for s in steps), max(windows[s][1] for s in steps)
        if low == high:
            return fixed(low)
        hint = low if hinted is None else self.scope.base.start[hinted]
        return Moment(self.builder.integer(low, high, hint), 0, low, high)

    def _add_start(self, steps: list[int], windows: Windows) -> None:
        hinted = next((step for step in steps if step in self.scope.base.start), None)
        self._start_at(self._new_moment(steps, windows, hinted), steps, windows)

    def _start_at(self, moment: Moment, steps: list[int], windows: Windows) -> None:
        """A step that runs starts within its window."""
        for step in steps:
            low, high = windows[step]
            if low > moment.low or high < moment.high:
                limits = low - moment.offset, high - moment.offset
                self.builder.linear([(moment.variable, 1)], *limits, [self.runs[step]])
            self.starts[step] = Moment(moment.variable, moment.offset, low, high)

    def _bound_durations(self, steps: list[int]) -> None:
        """A step lasts at least its minimum duration and at most its maximum."""
        parallel: dict[tuple[int, int], dict[int, int]] = {}
        for step in steps:
            start, end, when = self.starts[step], self.ends[step], [self.runs[step]]
            shortest, longest = self.layout.min_duration[step], self.layout.max_duration[step]
            if start.variable == end.variable and shortest <= end.offset - start.offset <= longest:
                continue
            if TRUE not in (start.variable, end.variable) and start.variable != end.variable:
                lag = shortest + start.offset - end.offset
                parallel.setdefault((start.variable, end.variable), {})[step] = lag
            self.builder.precede(start, end, shortest, when)
            if longest < FOREVER:
                self.builder.precede(end, start, -longest, when)
        for (first, second), lags in parallel.items():
            if len(lags) > 1:
                when = [self._any_runs([*lags])]
                self.builder.linear([(second, 1), (first, -1)], min(lags.values()), when=when)

    def _any_runs(self, steps: Sequence[int]) -> int:
        """Whether one of these steps of a job runs, all between the same two variables."""
        graph = self.graphs[self.layout.job_of[steps[0]]]
        if sum(map(graph.paths_through, steps)) == graph.paths:
            return TRUE
        return self.builder.any_of([self.runs[step] for step in steps])
