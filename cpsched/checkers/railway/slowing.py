"""Running and clearing times under temporary speed limits, by docs/running-times.md."""

import math
from collections.abc import Sequence

from attrs import evolve

from cpsched.checkers.railway.running_times import stopwatch
from cpsched.checkers.railway.track import SectionTrack
from cpsched.checkers.railway.traction import KMH
from cpsched.domain.railway import Block, Railway, Train
from cpsched.domain.railway.routing.routes import Passage, Route


def slowed(
    railway: Railway,
    train: Train,
    route: Route,
    limits: Sequence[float | None],
    *,
    signals: bool = False,
) -> Route:
    """The route with the times that hold under each passage's limit."""
    if not any(limits):
        return route
    length = railway.network.stock[train.stock].length if train.stock else 0
    margin = 1 + train.recovery / 100

    def slow(passage: Passage, speed: float | None) -> Passage:
        if speed is None or not speed >= 1 or passage.standing:
            return passage
        block = railway.network.blocks[route.blocks[passage.block]]
        track = stopwatch(railway, train).tracks(block.name)[block.sections.index(passage.section)]
        running = _running(track, passage.running, KMH * margin / speed)
        if signals:
            running += math.floor(
                _lost(railway, train, block, passage, speed) * margin + 0.5 + 1e-9
            )
        clearing = max(passage.clearing, math.ceil(KMH * length / speed - 1e-9))
        return passage._replace(running=running, clearing=clearing)

    return evolve(route, passages=tuple(map(slow, route.passages, limits)))


def _running(track: SectionTrack, usual: int, pace: float) -> int:
    """Each stretch takes its share of the usual time, or `pace` seconds a metre if that is more."""
    time = track.metres * pace
    if track.metres and all(piece.limit < math.inf for piece in track.stated):
        scale = usual / sum(metres / limit for metres, limit, _ in track.stated)
        time = sum(metres * max(scale / limit, pace) for metres, limit, _ in track.stated)
    return max(usual, math.ceil(time - 1e-9))


def _lost(railway: Railway, train: Train, block: Block, passage: Passage, kmh: float) -> float:
    """The time lost in braking where a limit begins, and in regaining speed where it ends."""
    watch, at = stopwatch(railway, train), block.sections.index(passage.section)
    track, traction, slow = watch.tracks(block.name)[at], watch.traction, kmh / KMH
    metres = track.metres * (1 + train.recovery / 100)
    usual = max(piece.limit for piece in track.stated)
    if usual == math.inf:
        usual = metres / max(1, passage.running)
    elif passage.running > 1:
        usual = min(usual, metres / (passage.running - 1))
    if usual <= slow:
        return 0
    before, after = block.sections[max(0, at - 1) : at], block.sections[at + 1 : at + 2]
    before = before or tuple(b.sections[-1] for b in railway.blocks if b.exit == block.entry)
    after = after or tuple(b.sections[0] for b in railway.blocks if b.entry == block.exit)
    as_slow = _limited(railway, kmh)
    lost = 0.0
    if not as_slow.issuperset(before):
        lost += traction.braking_loss(slow, usual, usual)
    if not as_slow.issuperset(after) and not (passage.halts or passage.stands):
        lost += traction.starting_loss(slow, usual, usual, 0)
        lost += traction.stock.length * (1 / slow - 1 / usual)
    return lost


def _limited(railway: Railway, kmh: float) -> set[str]:
    """The sections on which some works set this limit, or a lower one."""
    found: set[str] = set()
    for works in railway.works:
        found.update(*(limit.sections for limit in works.speed_limits if limit.speed <= kmh))
        if min(works.speeds_after, default=math.inf) <= kmh:
            found.update(works.sections)
    return found
