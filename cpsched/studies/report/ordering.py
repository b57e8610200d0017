"""Lines up places by the order in which trains pass them, where no map is known."""

from collections.abc import Iterable, Sequence

LOOP_LENGTH = 8
"""A new stretch at the end of a run counts as a branch line if it has more places than this."""


def line_up(runs: Iterable[Sequence[str]]) -> list[str]:
    """Every place once, along the longest run. Loops lie beside it, and branches after it."""
    order: list[str] = []
    for run in sorted((list(dict.fromkeys(run)) for run in runs), key=len, reverse=True):
        position = {place: index for index, place in enumerate(order)}
        known = [position[place] for place in run if place in position]
        if not known:
            order += run
        elif len(known) < len(run):
            order = _merged(order, run if known[0] <= known[-1] else run[::-1], position)
    return order


def _merged(order: list[str], run: list[str], position: dict[str, int]) -> list[str]:
    before: dict[int, list[str]] = {}
    branches: list[str] = []
    stretch: list[str] = []
    last = None
    for place in run:
        if place not in position:
            stretch.append(place)
            continue
        if last is None and position[place] > 0 and len(stretch) > LOOP_LENGTH:
            branches += stretch
        elif stretch:
            before.setdefault(position[place] if last is None else last + 1, []).extend(stretch)
        stretch, last = [], position[place]
    if last is not None and len(stretch) <= LOOP_LENGTH:
        before.setdefault(last + 1, []).extend(stretch)
    else:
        branches = stretch + branches
    merged = [new for index, place in enumerate(order) for new in (*before.get(index, ()), place)]
    return merged + before.get(len(order), []) + branches
