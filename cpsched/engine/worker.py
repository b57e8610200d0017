"""The threads of the default search. All anneal, and give CP-SAT its turns as the search stalls."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cpsched.base.cores import available_cores
from cpsched.engine.context import Context
from cpsched.engine.improve.agenda import Agenda
from cpsched.engine.improve.annealer import Annealer
from cpsched.engine.meter import Meter

if TYPE_CHECKING:
    from cpsched.engine.bound.prover import Prover

_SWEEPS_BEFORE_CP_SAT = 3


def improve(context: Context) -> None:
    """Improve the schedule and the bound until the search is done."""
    most = 2 + context.parameters.steps_in_memory // context.layout.size
    threads = min(context.meter.run.workers, available_cores(), most)
    agenda = Agenda(context, threads)
    annealer = Annealer(
        context, agenda, context.new_search(context.rng.getrandbits(60)), context.meter
    )
    prover: Future[Prover] = Future()
    with _helpers(context, agenda, threads - 1, prover):
        try:
            _lead(context, agenda, annealer, prover)
        finally:
            annealer.finish()


def _lead(context: Context, agenda: Agenda, annealer: Annealer, prover: "Future[Prover]") -> None:
    parameters, meter = context.parameters, context.meter
    sweeps = 1 if context.layout.size <= parameters.small else _SWEEPS_BEFORE_CP_SAT
    while not context.is_done() and (
        context.restricted
        or agenda.sweeps <= sweeps
        or meter.run.time_left() < parameters.loading_seconds * (sweeps > 1)
    ):
        if context.restricted and agenda.fruitless >= parameters.fruitless_sweeps:
            return
        annealer.apply()
    if not context.is_done():
        from cpsched.engine.bound.prover import Prover  # OR-Tools is slow to load.

        prover.set_result(Prover(context))
        _take_turns(context, annealer, prover.result())


def _take_turns(context: Context, annealer: Annealer, prover: "Prover") -> None:
    """The prover goes whenever it is owed effort."""
    meter, owed = context.meter, 0.0
    while not context.is_done():
        began, share = meter.now(), prover.share()
        proves = owed >= 0 and share > 0
        (prover if proves else annealer).apply()
        meter.charge(1e-3)
        owed += (share - proves) * (meter.now() - began)


@contextmanager
def _helpers(
    context: Context, agenda: Agenda, count: int, prover: "Future[Prover]"
) -> Iterator[None]:
    """Other threads anneal and prove meanwhile. One that fails leaves a note."""
    dismissed = threading.Event()

    def work(seed: int) -> None:
        try:
            meter = Meter(context.meter.run, dismissed)
            annealer = Annealer(context, agenda, context.new_search(seed), meter)
            owed = 0.0  # The effort that proofs are owed.
            while not context.is_done(meter):
                began = meter.now()
                share = prover.result().helpers_share(agenda.fruitless) if prover.done() else 0
                proved = owed > 0 and share > 0 and prover.result().assist(meter)
                if not proved:
                    owed = min(owed, 0)
                    annealer.apply()
                owed += (share - proved) * (meter.now() - began)
            annealer.finish()
        except Exception as error:
            context.notes.append(f"One of the workers failed: {type(error).__name__}: {error}")

    seeds = [context.rng.getrandbits(60) for _ in range(count)]
    threads = [threading.Thread(target=work, args=(seed,), daemon=True) for seed in seeds]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        dismissed.set()
        for thread in threads:
            thread.join()
