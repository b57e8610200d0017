"""Random numbers that are the same in the interpreter and in compiled code."""

from cpsched.translation.depot.kernel.records import Ledger

MODULUS = 2**31 - 1


def uniform(ledger: Ledger) -> float:
    """A number strictly between 0 and 1, from the Lehmer generator."""
    ledger.random = ledger.random * 48271 % MODULUS
    return ledger.random / MODULUS


def below(ledger: Ledger, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(ledger) * count)
