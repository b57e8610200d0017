"""Block sections, with the lengths, speeds and gradients that a train meets on each path."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.railway import Block, Section
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.layout import Layout, Span
from cpsched.parsers.railml.paths import Path
from cpsched.parsers.railml.profiles import gradient_profile, speed_profile

_LONGEST_SWITCH_SECTION = 500.0
"""A turnout's speed holds for all of a section up to this length."""
_TURNOUT_LENGTH = 100.0
"""In a longer section, it holds for these metres."""

_Parts = list[tuple[float, float]]
"""Metres of track in running order, each with its speed or gradient."""


class _Piece(NamedTuple):
    """A piece of a path, with the speed of the turnout just before it."""

    span: Span
    up: bool
    turnout: float | None


class BlockMaker:
    """Makes a block of each path."""

    def __init__(self, layout: Layout, section_of: dict[Span, str], line_speed: float) -> None:
        self.section_of, self.line_speed = section_of, line_speed
        self.speeds, self.gradients = speed_profile(layout, line_speed), gradient_profile(layout)
        self.posts: dict[tuple[str, bool], list[float]] = defaultdict(list)
        for track, position, up in layout.stop_posts:
            self.posts[track, up].append(position)
        self.names = Names()
        self.unlimited: set[str] = set()

    def block(self, path: Path) -> Block:
        """The block of a path. `speeds` has each section's highest limit."""
        runs = groupby(_pieces(path), key=lambda piece: self.section_of[piece.span])
        sections = [(name, list(pieces)) for name, pieces in runs]
        lengths = [round(sum(_length(piece) for piece in run), 2) for _, run in sections]
        speeds = [self._speeds(run) for _, run in sections]
        slopes = [
            (metres, slope or 0.0)
            for _, run in sections
            for piece in run
            for metres, slope in self.gradients.along(piece.span, piece.up)
        ]
        varies = any(len({speed for _, speed in parts}) > 1 for parts in speeds)
        points = [self._stopping_point(run) for _, run in sections]
        total = sum(lengths)
        return Block(
            path.entry.name,
            path.exit.name,
            [name for name, _ in sections],
            name=self.names.claim(f"{path.entry.name}-{path.exit.name}"),
            lengths=lengths,
            speeds=[max(speed for _, speed in parts) for parts in speeds],
            speed_changes=_changes([part for own in speeds for part in own], total)
            if varies
            else (),
            gradient_changes=_changes(slopes, total) if any(slope for _, slope in slopes) else (),
            stopping_points=points if any(points) else (),
        )

    def note(self, findings: Findings) -> None:
        """Say where the speed was made up."""
        if self.unlimited:
            sections = counted(len(self.unlimited), "section")
            findings.assumed.append(f"{self.line_speed:g} km/h on {sections} with no speed limit")

    def _speeds(self, run: list[_Piece]) -> _Parts:
        parts: _Parts = []
        turnouts, behind = [], 0.0
        for piece in run:
            if piece.turnout:
                turnouts.append((behind, piece.turnout))
            behind += _length(piece)
            for metres, speed in self.speeds.along(piece.span, piece.up):
                if speed is None:
                    self.unlimited.add(self.section_of[piece.span])
                parts.append((metres, speed or self.line_speed))
        for at, speed in turnouts:
            is_short = behind <= _LONGEST_SWITCH_SECTION
            reach = (
                (0.0, behind) if is_short else (at - _TURNOUT_LENGTH / 2, at + _TURNOUT_LENGTH / 2)
            )
            parts = _capped(parts, *reach, speed)
        return parts

    def _stopping_point(self, run: list[_Piece]) -> float:
        """The metres from the last stop post to the section's end."""
        beyond = 0.0
        for piece in reversed(run):
            track, begin, end = piece.span
            posts = (at for at in self.posts.get((track, piece.up), ()) if begin <= at <= end)
            left = [end - at if piece.up else at - begin for at in posts]
            if left:
                point = round(beyond + min(left), 2)
                return point if point < sum(map(_length, run)) - 1 else 0.0
            beyond += _length(piece)
        return 0.0


def _length(piece: _Piece) -> float:
    return piece.span.end - piece.span.begin


def _pieces(path: Path) -> list[_Piece]:
    pieces: list[_Piece] = []
    turnout = None
    for to, span, move in path.steps:
        if move and move.speed:
            turnout = min(turnout or move.speed, move.speed)
        if span:
            pieces.append(_Piece(span, to.up, turnout))
            turnout = None
    if turnout:
        pieces[-1] = pieces[-1]._replace(turnout=min(turnout, pieces[-1].turnout or turnout))
    return pieces


def _capped(parts: _Parts, begin: float, end: float, cap: float) -> _Parts:
    capped, behind = [], 0.0
    for metres, speed in parts:
        before = min(max(begin - behind, 0), metres)
        within = min(max(end - behind, 0), metres) - before
        capped += [(before, speed), (within, min(speed, cap)), (metres - before - within, speed)]
        behind += metres
    return [part for part in capped if part[0] > 1e-6]


def _changes(parts: _Parts, length: float) -> list[tuple[float, float]]:
    changes: list[tuple[float, float]] = []
    behind = 0.0
    for metres, value in parts:
        at = round(behind, 2)
        if at < length and (not changes or (value != changes[-1][1] and at > changes[-1][0])):
            changes.append((at, value))
        behind += metres
    return changes


def without_closed(
    paths: list[Path], layout: Layout, section_of: dict[Span, str], findings: Findings
) -> tuple[list[Path], list[str]]:
    """The paths that are left, and the sections to close, for track that is out of use.

    A switch's section stays open for its other leg, so a path that no closed section bars goes.
    """
    spans = defaultdict(list)
    for span in layout.closed:
        spans[span.track].append(span)
    shut = {
        piece
        for piece in section_of
        if any(s.begin < piece.end and s.end > piece.begin for s in spans.get(piece.track, ()))
    }
    bypassed: set[str] = set()
    for path in paths:
        barred = {section_of[piece] for piece in path.pieces if piece in shut}
        bypassed |= {section_of[piece] for piece in path.pieces} - barred
    closed = {section_of[piece] for piece in shut} - bypassed
    kept: list[Path] = []
    lost: list[Path] = []
    for path in paths:
        is_shut = not shut.isdisjoint(path.pieces) or any(
            s.move and s.move.is_closed for s in path.steps
        )
        is_barred = any(section_of[piece] in closed for piece in path.pieces)
        (lost if is_shut and not is_barred else kept).append(path)
    if lost:
        names = listed(f"{path.entry.name}-{path.exit.name}" for path in lost)
        findings.ignored.append(f"paths over track or switches that are out of use: {names}")
    return kept, sorted(closed & {section_of[piece] for path in kept for piece in path.pieces})


def shared_out(blocks: list[Block], order: Iterable[str]) -> tuple[list[Section], list[Block]]:
    """Give each section its usual length and speed, so that only the other blocks list theirs."""
    lengths: dict[str, Counter[float]] = defaultdict(Counter)
    speeds: dict[str, Counter[float]] = defaultdict(Counter)
    for block in blocks:
        for name, length, speed in zip(block.sections, block.lengths, block.speeds, strict=True):
            lengths[name][length] += 1
            speeds[name][speed] += 1
    sections = {
        name: Section(name, lengths[name].most_common(1)[0][0], speeds[name].most_common(1)[0][0])
        for name in dict.fromkeys(order)
        if name in lengths
    }
    plain = []
    for block in blocks:
        own = [sections[name] for name in block.sections]
        if block.lengths == tuple(section.length for section in own):
            block = evolve(block, lengths=())
        if block.speed_changes or block.speeds == tuple(section.speed for section in own):
            block = evolve(block, speeds=())
        plain.append(block)
    return list(sections.values()), plain
