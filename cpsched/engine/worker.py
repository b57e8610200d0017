"""One worker's loop: which operator runs next."""

from typing import Protocol

from attrs import define

from cpsched.base.processes import Channel
from cpsched.engine.bound.prover import Prover
from cpsched.engine.context import Context
from cpsched.engine.improve.annealing.annealer import Annealer, moves_for
from cpsched.engine.improve.neighbourhoods import Neighbourhood
from cpsched.engine.improve.recombination import recombine
from cpsched.engine.improve.reinsertion import Reinsertion
from cpsched.engine.team import Brief, Line

_ANNEALING_SHARE = 0.88
_MEMORY = 0.85
"""How much of an operator's record survives each of its turns."""
_LEAST_WEIGHT = 0.25
"""The share of the worst operator, against that of the best."""


class Operator(Protocol):
    """Something that works on the best schedule for a short while."""

    def apply(self) -> None:
        """Take a turn."""


@define(eq=False)
class Account:
    """What an operator has lately gained and spent, and the effort that it is owed."""

    operator: Operator
    gain: float = 0.0
    effort: float = 1e-3
    credit: float = 0.0


class Worker:
    """Shares effort between the operators. Only the lead has a prover."""

    def __init__(self, context: Context, prover: Prover | None) -> None:
        self._context = context
        self._prover = prover
        moves = moves_for(context.layout)
        self._annealer = Annealer(context, moves, leads=prover is not None) if moves else None
        self._rivals = [Neighbourhood(context, local=True), Neighbourhood(context, local=False)]
        self._reinsertion = Reinsertion(context)
        operators = [self._annealer, self._reinsertion, *self._rivals, prover]
        self._accounts: dict[Operator, Account] = {op: Account(op) for op in operators if op}

    def work(self) -> None:
        """Improve the schedule until the search is done."""
        context = self._context
        try:
            while not context.is_done():
                if context.rivals:
                    recombine(context)
                else:
                    self._take_turn(self._shares())
        finally:
            if self._annealer:
                self._annealer.close()

    def _shares(self) -> dict[Operator, float]:
        """Proving and annealing take their part. The others split the rest by their record."""
        shares: dict[Operator, float] = {}
        others: list[Operator] = [*self._rivals]
        proving = self._prover.share() if self._prover else 0.0
        rest = 1 - proving
        if self._annealer and self._annealer.is_ready():
            shares[self._annealer] = rest * _ANNEALING_SHARE
            rest -= shares[self._annealer]
        else:
            others.insert(0, self._reinsertion)
        rates = [self._accounts[op].gain / self._accounts[op].effort for op in others]
        weights = [max(_LEAST_WEIGHT, rate / (max(rates) or 1)) for rate in rates]
        shares.update((op, rest * w / sum(weights)) for op, w in zip(others, weights, strict=True))
        if self._prover and proving:
            shares[self._prover] = proving
        return shares

    def _take_turn(self, shares: dict[Operator, float]) -> None:
        context = self._context
        account = max((self._accounts[operator] for operator in shares), key=lambda a: a.credit)
        started, gained = context.meter.now(), context.gained
        account.operator.apply()
        context.meter.charge(1e-3)
        effort = context.meter.now() - started
        account.gain = _MEMORY * account.gain + context.gained - gained
        account.effort = _MEMORY * account.effort + effort
        account.credit -= effort
        for operator, share in shares.items():
            self._accounts[operator].credit += share * effort


def serve(channel: Channel) -> None:
    """The life of every worker but the lead."""
    brief: Brief = channel.receive()
    context = brief.context()
    line = Line(context, channel)
    line.take(channel.receive())
    context.exchange = line.exchange
    Worker(context, prover=None).work()
    line.tell()
