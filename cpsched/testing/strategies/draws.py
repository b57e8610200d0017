"""Small strategies whose simplest value comes first."""

from typing import TypeVar

from hypothesis import strategies as st

T = TypeVar("T")
D = TypeVar("D")


def pick(*values: T) -> st.SearchStrategy[T]:
    """One of the values. It shrinks to the first; repeat a value to make it likelier."""
    return st.sampled_from(values)


def rarely(one_in: int = 4) -> st.SearchStrategy[bool]:
    """True now and then."""
    return pick(*[False] * (one_in - 1), True)


def sometimes(
    values: st.SearchStrategy[T], otherwise: D, one_in: int = 4
) -> st.SearchStrategy[T | D]:
    """Now and then one of the values, and else the default."""
    return rarely(one_in).flatmap(lambda chosen: values if chosen else st.just(otherwise))


def maybe(*values: T, one_in: int = 4) -> st.SearchStrategy[T | None]:
    """Now and then one of the values, and else None."""
    return sometimes(pick(*values), None, one_in)


def after(time: int, lag: int | None) -> int | None:
    """The moment that lies `lag` after `time`, if there is a lag."""
    return None if lag is None else time + lag
