"""Small strategies whose simplest value comes first.

Where they can, strategies draw every part and then leave some out. Dropping one part then does not
change the meaning of the draws after it, so Hypothesis can shrink each by itself.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeVar

from hypothesis import strategies as st

T = TypeVar("T")
D = TypeVar("D")


def pick(*values: T) -> st.SearchStrategy[T]:
    """One of the values. It shrinks to the first; repeat a value to make it likelier."""
    try:
        return _kept(*values)
    except TypeError:
        return st.sampled_from(values)


@lru_cache(maxsize=1024, typed=True)
def _kept(*values: Any) -> st.SearchStrategy[Any]:
    """Building a strategy takes far longer than drawing from it."""
    return st.sampled_from(values)


def rarely(one_in: int = 4) -> st.SearchStrategy[bool]:
    """True now and then."""
    return pick(*[False] * (one_in - 1), True)


def sometimes(default: D, *values: T, one_in: int = 4) -> st.SearchStrategy[T | D]:
    """Now and then one of the values, and else the default."""
    choices: list[T | D] = [*[default] * (len(values) * (one_in - 1)), *values]
    return pick(*choices)


def maybe(*values: T, one_in: int = 4) -> st.SearchStrategy[T | None]:
    """Now and then one of the values, and else None."""
    return sometimes(None, *values, one_in=one_in)


@st.composite
def some_of(draw: st.DrawFn, parts: Sequence[st.SearchStrategy[T]], least: int) -> list[T]:
    """The first `least` of the parts, and each of the others more often than not."""
    drawn = [(draw(pick(False, True, True)), draw(part)) for part in parts]
    return [part for index, (kept, part) in enumerate(drawn) if kept or index < least]


def train_names(count: int) -> list[str]:
    """T1, T2 and so on."""
    return [f"T{number + 1}" for number in range(count)]


def after(time: int, lag: int | None) -> int | None:
    """The moment that lies `lag` after `time`, if there is a lag."""
    return None if lag is None else time + lag
