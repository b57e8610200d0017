"""Speed against distance, for one train at a time."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from cpsched.checkers.railway.motion import Profile
from cpsched.checkers.railway.running_times import stopwatch
from cpsched.checkers.railway.traction import KMH
from cpsched.studies.report import styles
from cpsched.studies.report.model import Axis, Chart, Layer, Mark
from cpsched.studies.report.views.railway.scene import DrawnRun, Scene

Point = tuple[float, float]
"""Metres from the train's start, and km/h."""

_LEAST_CHANGE = 1.5
"""The km/h for which a curve gets a point of its own."""


def speed_distance(scene: Scene) -> Chart | None:
    """Trains that run alike share their marks. There is no chart where track has no lengths."""
    alike: dict[Hashable, list[DrawnRun]] = defaultdict(list)
    for journey in scene.journeys:
        if journey.route and any(passage.length for passage in journey.path.passages):
            limits = tuple(use.speed_limit for use in journey.run.blocking)
            alike[id(journey.route), journey.train.stock, limits].append(journey)
    marks: dict[str, list[Mark]] = defaultdict(list)
    for journeys in alike.values():
        first, trains = journeys[0], tuple(journey.name for journey in journeys)
        curves = _Curves(scene, first)
        top = max(speed for _, speed in curves.limits + curves.fastest)
        marks["limit"].append(_mark(curves.limits, trains))
        marks["fastest"].append(_mark(curves.fastest, trains))
        for passage, end in zip(first.path.passages, curves.ends, strict=True):
            if passage.stop is not None or passage.stands:
                name = "signal" if passage.stop is None else first.run.calls[passage.stop].at
                marks["stops"].append(Mark((end / 1000,) * 2, (top, 0), trains, label=name))
        paces: dict[tuple[Point, ...], list[str]] = defaultdict(list)
        for journey in journeys:
            paces[tuple(_means(journey, curves.ends))].append(journey.name)
        marks["mean"] += [_mark(points, (*names,)) for points, names in paces.items() if points]
    if not alike:
        return None
    return Chart(
        name="speed",
        title="Speed–distance diagram",
        caption="For the train that you follow. The fastest run has the plan's halts, stands at "
        "signals and speed limits. The mean speed of each block also counts its slack and waits.",
        x=Axis("number", 0, 1, "Kilometres from the start"),
        y=Axis("number", 1, 0, "km/h"),
        layers=(
            Layer("Stop", styles.STOP, marks["stops"]),
            Layer("Speed limit", styles.LINE_SPEED, marks["limit"]),
            Layer("Fastest run", styles.FASTEST, marks["fastest"]),
            Layer("Mean speed as planned", styles.MEAN_SPEED, marks["mean"]),
        ),
        height=260,
        per_train=True,
    )


class _Curves:
    """The `limits` and the `fastest` run along a route, and where each of its sections `ends`."""

    def __init__(self, scene: Scene, journey: DrawnRun) -> None:
        assert journey.route
        watch = stopwatch(scene.railway, journey.train)
        crossings = [crossing for _, own in watch.parts(journey.route) for crossing in own]
        self.limits: list[Point] = []
        self.fastest: list[Point] = []
        self.ends: list[float] = []
        done = 0.0
        for crossing, passage, use in zip(
            crossings, journey.route.passages, journey.run.blocking, strict=True
        ):
            track, profile, start, end = crossing[:4]
            if not passage.standing and end > start:
                cap, at = use.speed_limit or math.inf, done + max(0, end - start - track.metres)
                for metres, limit, _ in track.pieces:
                    speed = min(limit * KMH, cap)
                    self.limits += [
                        (at, speed),
                        (at := min(at + metres, done + end - start), speed),
                    ]
                if track.running is None:
                    run = _between(profile, start, end)
                else:
                    run = [(edge, (end - start) / passage.running) for edge in (start, end)]
                self.fastest += [(done + m - start, min(v * KMH, cap)) for m, v in run]
                done += end - start
            if passage.halts or passage.stands:
                self.fastest.append((done, 0))
            self.ends.append(done)


@lru_cache(maxsize=8192)
def _between(profile: Profile, start: float, end: float) -> Sequence[Point]:
    """A stretch of a run in m/s. From one of its points to the next, the acceleration is steady."""
    metres, speeds, points = profile.metres, profile.speeds, []
    for at in range(max(0, bisect_right(metres, start) - 1), len(metres) - 1):
        (here, there), (old, new) = metres[at : at + 2], speeds[at : at + 2]
        if here >= end:
            break
        first, last = max(here, start), min(there, end)
        if last - first > 1e-3:
            slope = (new**2 - old**2) / (there - here)
            old, new = (math.sqrt(max(0, old**2 + slope * (m - here))) for m in (first, last))
            points.append((first, old))
            count = int(abs(new - old) * KMH / (4 * _LEAST_CHANGE))
            for step in range(1, count):
                speed = old + (new - old) * step / count
                points.append((first + (speed**2 - old**2) / slope, speed))
            points.append((last, new))
    return points


def _means(journey: DrawnRun, ends: Sequence[float]) -> Iterator[Point]:
    """Each block's length over its time, on either side of a halt in it."""
    path, start, since = journey.path, 0.0, None
    for at, passage in enumerate(path.passages):
        if passage.standing:
            continue
        since = path.entries[at] if since is None else since
        is_last = at + 1 == len(ends)
        if is_last or passage.halts or path.passages[at + 1].block != passage.block:
            until = path.reached[at] if is_last or passage.halts else path.entries[at + 1]
            if until > since and ends[at] > start:
                speed = (ends[at] - start) / (until - since) * KMH
                yield from ((start, speed), (ends[at], speed))
            start, since = ends[at], None


def _mark(points: Sequence[Point], trains: tuple[str, ...]) -> Mark:
    """A line with only the ends of each stretch at much the same speed."""
    kept = []
    for _, group in groupby(points, lambda point: round(point[1] / _LEAST_CHANGE)):
        level = list(group)
        kept += [level[0], level[-1]] if level[0] != level[-1] else level[:1]
    xs = tuple(round(metres / 1000, 3) for metres, _ in kept)
    return Mark(xs, tuple(round(speed, 1) for _, speed in kept), trains)
