"""Lets compiling end with its run."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from cpsched.base.run import Run

T = TypeVar("T")


class OutOfTime(Exception):
    """The run reached its deadline, or was stopped, before the problem was compiled."""


def in_time(items: Iterable[T], run: Run | None) -> Iterator[T]:
    """The items, for as long as the run lasts."""
    for item in items:
        if run is not None and run.is_over():
            raise OutOfTime
        yield item
