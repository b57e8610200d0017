"""Puts the parts derived from lines together with hand-written ones.

A railway's `sections`, `blocks` and `stations` hold both kinds. They remember which are derived,
so that a file lists only the others, and a copy with other lines keeps nothing of the old ones.
"""

from collections.abc import Iterable
from typing import Any

from attrs import evolve, fields

from cpsched.domain.railway.infrastructure import Station
from cpsched.domain.railway.lines.description import Line
from cpsched.domain.railway.lines.tracks import Tracks, derive

KEYS = ("sections", "blocks", "stations")


class Combined(tuple[Any, ...]):
    """The parts of one kind: those of `tracks`, and the hand-written ones in `own`."""

    tracks: Tracks
    own: tuple[Any, ...]


def parts(values: Iterable[Any]) -> tuple[Any, ...]:
    """A tuple, which stays the same object if it is one."""
    return values if isinstance(values, tuple) else tuple(values)


def combine(
    lines: tuple[Line, ...], given: dict[str, tuple[Any, ...]]
) -> dict[str, tuple[Any, ...]]:
    """Each of `KEYS` with the parts of these lines, in place of those of any earlier lines."""
    before = next((each.tracks for each in given.values() if isinstance(each, Combined)), None)
    if before is None and not lines:
        return given
    tracks = before if before and before.lines == lines else derive(lines)
    result: dict[str, tuple[Any, ...]] = {}
    for key, values in given.items():
        if isinstance(values, Combined) and values.tracks is tracks:
            result[key] = values
            continue
        if isinstance(values, Combined):
            own = values.own
        else:
            derived = {part.name: part for part in getattr(before or tracks, key)}
            own = tuple(part for part in values if derived.get(part.name) != part)
        result[key] = _combined(tracks, key, own) if lines else own
    return result


def _combined(tracks: Tracks, key: str, own: tuple[Any, ...]) -> Combined:
    """A hand-written part replaces the derived one of its name, but a station adds to it."""
    values = list(getattr(tracks, key))
    position = {part.name: at for at, part in enumerate(values)}
    for part in own:
        at = position.pop(part.name, None)
        if at is None:
            values.append(part)
        else:
            values[at] = _extended(values[at], part) if isinstance(part, Station) else part
    combined = Combined(values)
    combined.tracks, combined.own = tracks, own
    return combined


def _extended(derived: Station, own: Station) -> Station:
    unset = [field.name for field in fields(Station) if getattr(own, field.name) is None]
    inherited = {key: getattr(derived, key) for key in unset}
    return evolve(own, platforms={**derived.platforms, **own.platforms}, **inherited)
