"""Keeps the best solution safe while a search runs, and ends the search just in time."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType
from typing import Any

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.base.results import Verdict
from cpsched.base.run import Run
from cpsched.translation.deadline import OutOfTime


@frozen(kw_only=True)
class KeeperParameters:
    """When to save, and how much time to leave for closing: all that follows the search."""

    saved_within: float = 9.0
    """Seconds from the first solution to the end of the first save."""
    slowdown: float = 2.5
    """That save takes so many times as long as closing does, since it shares the interpreter."""
    first_share: float = 0.4
    """It begins within this share of the time left, since it also times the closing."""
    interval: float = 5.0
    """The least seconds between saves."""
    effort_share: float = 0.04
    """Later saves take at most this share of one core."""
    margin: float = 1.25
    """Closing may take this many times as long as its rehearsal."""
    exit_seconds: float = 0.1
    """For the search to stop and the process to end."""
    guess_per_reading: float = 2.0
    """With no estimate, closing is taken to last this many times as long as reading did."""
    guess_per_first_solution: float = 1.0
    """Or this many times as long as finding the first solution did, if that is longer."""
    guess_per_drawing: float = 2.0
    """Until it is timed, drawing is taken to last this many times as long as the rest."""
    most_guessed: float = 0.3
    """A guess takes at most this share of the time left."""
    most_estimated: float = 0.5
    """An estimate from the problem's size takes at most this share of the time left."""
    closings_to_rehearse: float = 6.0
    """A rehearsal is worth its time only if the time left is this many closings."""
    refitting_share: float = 0.04
    most_refitting: float = 1.5
    """The last tidying also seeks better routes, for this share of the limit or so many seconds."""
    checking_share: float = 0.4
    """Until it is timed, this part of the closing is taken to come after tidying."""


@frozen(kw_only=True)
class Outputs:
    """What a caller does with a checked solution. `draw` is called once, only to time it.

    Only a solution with an objective `below` this is saved, such as that of the start.
    """

    below: float | None = None
    save: Callable[[Any], None] | None = None
    draw: Callable[[Any, Verdict], None] | None = None


class Keeper:
    """While its `with` block runs, a thread tidies, checks and saves what `run.keep` is given.

    It moves `run.deadline` forward by the time that this takes, since the same must be done once
    more at the end. `estimate` is how long closing should take, by the problem's
    size. `besides` is the time for what the caller does after that.
    """

    def __init__(
        self,
        run: Run,
        check: Callable[[Any], Verdict],
        outputs: Outputs,
        parameters: KeeperParameters = KeeperParameters(),
        *,
        tidy: Callable[[Any, Run], Any] = lambda solution, _: solution,
        estimate: float = 0.0,
        besides: float = 0.0,
    ) -> None:
        self._tidy, self._estimate = tidy, estimate
        self._run, self._check, self._outputs = run, check, outputs
        self._saved = math.inf if outputs.below is None else outputs.below
        self._parameters = parameters
        self._end, self._limit = run.deadline, run.deadline - min(besides, run.time_left() / 4)
        self._entered = self._closing = self._drawing = 0.0
        self._checking = parameters.checking_share * estimate
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="cpsched keeper", daemon=True)

    def __enter__(self) -> None:
        self._entered = self._run.seconds()
        self._expect(self._parameters.guess_per_reading * self._entered)
        if self._outputs.save or math.isfinite(self._limit):
            self._thread.start()

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._done.set()
        if self._thread.is_alive() and kind is not KeyboardInterrupt:
            self._thread.join()
        if kind is not None and issubclass(kind, Exception) and self._has_news():
            self._secure(final=True)
        self._run.deadline = self._end

    @property
    def tidying_deadline(self) -> float:
        """When the last tidying must end, to leave time for checking, writing and drawing."""
        parameters = self._parameters
        guess = parameters.guess_per_drawing * self._estimate * bool(self._outputs.draw)
        rest = self._checking + (self._drawing or guess)
        return self._limit - parameters.margin * rest - parameters.exit_seconds

    def _expect(self, guess: float) -> float:
        """Leave time for a closing that has not been timed, and say how long it should take.

        The `guess` counts only where the problem's size gives no estimate.
        """
        run, parameters = self._run, self._parameters
        closing = self._estimate or guess
        drawing = parameters.guess_per_drawing * closing * bool(self._outputs.draw)
        needed = closing + drawing + parameters.exit_seconds
        share = parameters.most_estimated if self._estimate else parameters.most_guessed
        left = max(0.0, self._limit - time.monotonic())
        run.deadline = min(run.deadline, self._limit - min(needed, share * left))
        return closing

    def _watch(self) -> None:
        """Where a rehearsal would come too late or not at all, an untidied plan is saved first."""
        run, parameters = self._run, self._parameters
        while run.incumbent is None:
            if self._done.wait(0.05):
                return
        guess = parameters.guess_per_first_solution * (run.seconds() - self._entered)
        closing, left = self._expect(guess), run.time_left()
        rehearses = left >= parameters.closings_to_rehearse * closing
        latest = parameters.saved_within - parameters.slowdown * closing
        if self._outputs.save and (not rehearses or latest < parameters.saved_within / 2):
            saving = parameters.slowdown * parameters.checking_share * closing
            ends_sooner = self._end - time.monotonic() < parameters.saved_within
            if ends_sooner or self._done.wait(max(0.0, parameters.saved_within - saving)):
                return
            self._secure(tidied=False)
            latest = min(parameters.saved_within, parameters.first_share * left)
        if rehearses:
            if self._done.wait(min(latest, parameters.first_share * run.time_left())):
                return
            self._rehearse()
        while self._outputs.save and not self._done.wait(
            max(parameters.interval, self._closing / parameters.effort_share)
        ):
            if self._has_news() and run.time_left() > 2 * self._closing:
                self._secure(tidied=rehearses)
                if rehearses:
                    self._reserve()

    def _rehearse(self) -> None:
        """Do once what will be done at the end, as far as there is time for it."""
        checked = self._secure()
        if checked and self._outputs.draw:
            self._drawing = self._parameters.guess_per_drawing * self._closing
            self._reserve()
            if self._run.time_left() > 2 * self._drawing and not self._done.is_set():
                started = time.thread_time()
                self._outputs.draw(*checked)
                self._drawing = time.thread_time() - started
        if checked:
            self._reserve()

    def _has_news(self) -> bool:
        best = self._run.incumbent
        return bool(self._outputs.save and best and best.objective < self._saved)

    def _secure(self, *, tidied: bool = True, final: bool = False) -> tuple[Any, Verdict] | None:
        """Check the best solution, and save it if it passes. The gate judges the last one anew."""
        assert self._run.incumbent
        started = time.thread_time()
        try:
            solution = found = self._run.incumbent.build()
            if tidied:
                with suppress(OutOfTime):
                    brief = Run(stop=self._done, strategy=self._run.strategy, work_limit=0)
                    solution = self._tidy(found, brief)
            if self._done.is_set() and not final:
                return None
            checking = time.thread_time()
            verdict = self._check(solution)
            if not verdict.valid and solution is not found:
                solution, verdict = found, self._check(found)
            if not verdict.valid or verdict.objective is None:
                return None
            if self._outputs.save and verdict.objective < self._saved:
                self._outputs.save(solution)
                self._saved = verdict.objective
            if tidied:
                self._checking = time.thread_time() - checking
        except (InputError, MemoryError):
            return None  # A full disk is reported if the last write fails too.
        finally:
            self._closing = time.thread_time() - started
        return solution, verdict

    def _reserve(self) -> None:
        parameters = self._parameters
        refitting = parameters.refitting_share * (self._limit - self._run.started)
        needed = parameters.margin * (self._closing + self._drawing)
        needed += min(refitting, parameters.most_refitting, self._estimate)
        if not self._done.is_set() and not self._run.is_over():
            self._run.deadline = self._limit - needed - parameters.exit_seconds
