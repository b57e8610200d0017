"""Errors for names that are unknown or used twice."""

import difflib
import itertools
from collections.abc import Collection, Iterable

from cpsched.base.errors import InputError

_MOST_COMPARED = 20_000
_MOST_LISTED = 8


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is no known `what`, and suggest the nearest one."""
    folded = {other.casefold()[:80]: other for other in itertools.islice(known, _MOST_COMPARED)}
    cause = f"unknown {what} {name[:80]!r}"
    if nearest := difflib.get_close_matches(name.casefold()[:80], folded, n=1, cutoff=0.5):
        return f"{cause}; did you mean {folded[nearest[0]]!r}?"
    if 0 < len(folded) <= _MOST_LISTED:
        return f"{cause}; choose from {', '.join(map(repr, folded.values()))}"
    return cause


def check_known(what: str, names: Iterable[str], known: Collection[str], place: str) -> None:
    """Refuse the first of `names` that is not `known`."""
    for name in names:
        if name not in known:
            raise InputError(unknown(what, name, known), place=place)


def check_unique(what: str, names: Iterable[str], place: str) -> None:
    """Refuse an empty name, and a name that comes twice."""
    seen = set()
    for name in names:
        if not name:
            raise InputError(f"a {what} has an empty name", place=place)
        if name in seen:
            raise InputError(f"{what} {name!r} appears twice", place=place)
        seen.add(name)
