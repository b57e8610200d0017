"""The threads of the default search. All anneal, and the first also gives CP-SAT its turns."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from cpsched.base.cores import available_cores
from cpsched.engine.context import Context
from cpsched.engine.improve.agenda import Agenda
from cpsched.engine.improve.annealer import Annealer
from cpsched.engine.meter import Meter

if TYPE_CHECKING:
    from cpsched.engine.bound.prover import Prover

_SWEEPS_BEFORE_CP_SAT = 3


class Operator(Protocol):
    """Something that works on the best schedule or the bound for a short while."""

    def apply(self) -> None:
        """Take a turn."""


def improve(context: Context) -> None:
    """Improve the schedule and the bound until the search is done."""
    most = 2 + context.parameters.steps_in_memory // context.layout.size
    threads = min(context.meter.run.workers, available_cores(), most)
    agenda = Agenda(context, threads)
    annealer = Annealer(
        context, agenda, context.new_search(context.rng.getrandbits(60)), context.meter
    )
    with _helpers(context, agenda, threads - 1):
        try:
            _lead(context, agenda, annealer)
        finally:
            annealer.finish()


def _lead(context: Context, agenda: Agenda, annealer: Annealer) -> None:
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
        _take_turns(context, annealer)


def _take_turns(context: Context, annealer: Annealer) -> None:
    """The operator that is owed the most effort goes next."""
    from cpsched.engine.bound.prover import Prover  # OR-Tools is slow to load.
    from cpsched.engine.improve.neighbourhoods import Neighbourhood

    prover, meter = Prover(context), context.meter
    neighbourhoods = [Neighbourhood(context, local) for local in (True, False)]
    owed: dict[Operator, float] = dict.fromkeys([prover, annealer, *neighbourhoods], 0.0)
    while not context.is_done():
        shares = _shares(context, prover, annealer, [*neighbourhoods])
        operator = max((each for each in shares if shares[each]), key=owed.__getitem__)
        started = meter.now()
        operator.apply()
        meter.charge(1e-3)
        effort = meter.now() - started
        owed[operator] -= effort
        for each, share in shares.items():
            owed[each] += share * effort


def _shares(
    context: Context, prover: "Prover", annealer: Annealer, others: list[Operator]
) -> dict[Operator, float]:
    """CP-SAT's neighbourhoods earn their time only where they also choose how long to wait."""
    proving = prover.share()
    shared = (1 - proving) * context.parameters.neighbourhood_share * context.layout.rewards_waiting
    shares: dict[Operator, float] = {prover: proving, annealer: 1 - proving - shared}
    return shares | dict.fromkeys(others, shared / len(others))


@contextmanager
def _helpers(context: Context, agenda: Agenda, count: int) -> Iterator[None]:
    """Other threads anneal meanwhile. One that fails leaves a note, and the others go on."""
    dismissed = threading.Event()

    def work(seed: int) -> None:
        try:
            meter = Meter(context.meter.run, dismissed)
            annealer = Annealer(context, agenda, context.new_search(seed), meter)
            while not (meter.is_over() or context.is_solved()):
                annealer.apply()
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
