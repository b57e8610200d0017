"""Sends a study's solves to the batch runner, and keeps count of them."""

import threading
from collections.abc import Callable
from pathlib import Path

from cpsched.base.batch import run_batch
from cpsched.base.run import Run
from cpsched.studies.scenarios.outcomes import StudyProgress
from cpsched.studies.scenarios.settings import Settings
from cpsched.studies.scenarios.solves import Answer, Solver, Task


class _Cutoff(threading.Event):
    """Counts as set once a run is over."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self._run = run

    def is_set(self) -> bool:
        return self._run.is_over()


class SolveQueue:
    """All stages of a study share one file of saved results."""

    def __init__(self, solver: Solver, settings: Settings, identity: str, total: int) -> None:
        self._solver = solver
        self._settings = settings
        self._identity = identity
        self._total = total
        self._done = self._resumed = 0
        self._file: Path | None = settings.save
        if settings.save and settings.save.is_dir():
            self._file = settings.save / f"scenarios-{identity[:10]}.unfinished.jsonl"

    @property
    def complete(self) -> bool:
        """Whether every solve has an answer."""
        return self._done == self._total

    def solve(
        self, tasks: dict[str, Task], run: Run, use: Callable[[str, Answer], None] | None = None
    ) -> dict[str, Answer]:
        """The answers that come before the run is over. `use` gets each as it arrives."""

        def on_result(key: str, answer: Answer, resumed: bool) -> None:
            if use:
                use(key, answer)
            self._done += 1
            self._resumed += resumed
            if self._settings.on_progress:
                self._settings.on_progress(
                    StudyProgress(done=self._done, resumed=self._resumed, total=self._total)
                )

        return run_batch(
            self._solver,
            tasks,
            workers=run.workers,
            scheduler=self._settings.scheduler,
            save=self._file,
            identity=self._identity,
            stop=_Cutoff(run),
            on_result=on_result,
        )

    def tidy_up(self, *, finished: bool) -> None:
        """Remove a file that the user did not name, unless there is something to resume."""
        if self._file and self._file != self._settings.save:
            with_results = self._file.is_file() and self._file.read_bytes().count(b"\n") > 1
            if finished or not with_results:
                self._file.unlink(missing_ok=True)
