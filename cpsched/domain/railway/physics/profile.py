"""The speed limits and gradients that a train meets in a block, in running order."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cpsched.domain.railway.infrastructure import Block, Section

_SAME_PLACE = 1e-6


class Piece(NamedTuple):
    """Metres of a section with one limit (km/h, or None for none) and one gradient (‰)."""

    section: str
    length: float
    speed: float | None
    gradient: float


def profile(block: Block, sections: Mapping[str, Section]) -> list[list[Piece]]:
    """The pieces of each of a block's sections. One with no length is a single piece of 0 m."""
    profiles, start = [], 0.0
    for at, name in enumerate(block.sections):
        pieces = _own(sections[name], block.lengths[at] if block.lengths else None)
        if block.runs_backwards(name):
            pieces = [piece._replace(gradient=-piece.gradient) for piece in reversed(pieces)]
        if block.speeds:
            pieces = [piece._replace(speed=block.speeds[at]) for piece in pieces]
        pieces = _changed(pieces, "speed", block.speed_changes, start)
        pieces = _changed(pieces, "gradient", block.gradient_changes, start)
        profiles.append(pieces)
        start += sum(piece.length for piece in pieces)
    return profiles


def stopping_point(block: Block, sections: Mapping[str, Section], at: int) -> float:
    """How far before the end of a block's section the head of a halting train stands."""
    own = block.stopping_points
    return own[at] if own else sections[block.sections[at]].stopping_point


def split(pieces: Iterable[Piece], metres: float) -> tuple[list[Piece], list[Piece]]:
    """The pieces before and after a point."""
    before, after = [], []
    for piece in pieces:
        if metres <= _SAME_PLACE:
            after.append(piece)
        elif metres >= piece.length - _SAME_PLACE:
            before.append(piece)
        else:
            before.append(piece._replace(length=metres))
            after.append(piece._replace(length=piece.length - metres))
        metres -= piece.length
    return before, after


def _own(section: Section, length: float | None) -> list[Piece]:
    """A section's pieces from its start, stretched to `length` if that is given."""
    pieces = [Piece(section.name, section.length or 0.0, section.speed, section.gradient)]
    pieces = _changed(pieces, "speed", section.speed_changes, 0)
    pieces = _changed(pieces, "gradient", section.gradient_changes, 0)
    if length is None:
        return pieces
    if len(pieces) == 1:
        return [pieces[0]._replace(length=length)]
    scale = length / (section.length or 1)
    return [piece._replace(length=piece.length * scale) for piece in pieces]


def _changed(
    pieces: list[Piece], key: str, changes: Sequence[tuple[float, float]], start: float
) -> list[Piece]:
    """Apply the changes to pieces that begin `start` metres from where the changes count."""
    if not changes:
        return pieces
    done: list[Piece] = []
    for metres, value in changes:
        before, pieces = split(pieces, metres - start)
        done += before
        start += sum(piece.length for piece in before)
        pieces = [
            piece._replace(speed=value) if key == "speed" else piece._replace(gradient=value)
            for piece in pieces
        ]
    return done + pieces
