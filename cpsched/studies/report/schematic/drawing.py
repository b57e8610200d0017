"""Paints what never changes on a panel: tracks, platforms, signals and their names."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from cpsched.domain.railway import Railway, Station
from cpsched.studies.report import formats
from cpsched.studies.report.lettering import Pixel, shortened
from cpsched.studies.report.markup import path_data, plain
from cpsched.studies.report.schematic.layout import Layout
from cpsched.studies.report.styles import PANEL

MARGIN = 22
LONGEST_NAME = 10
"""Signals and sections with longer names show them only under the pointer."""
_CELL = 3
_SMALL = 9
_WIDTH = 0.62
"""The width allowed for a character, as a share of the font's size."""

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""


class Label(NamedTuple):
    """A text that fills a box."""

    text: str
    box: Box
    size: int
    colour: str


class Drawing:
    """`elements` are SVG, and lie within `box`.

    `signals` has the lamp of each signal, `stations` the middle of each station, and `outlines`
    every line of each section.
    """

    def __init__(self, railway: Railway, layout: Layout) -> None:
        self._railway, self.layout = railway, layout
        self._taken: set[tuple[int, int]] = set()
        self._inside: list[Label] = []
        self.labels: list[Label] = []
        self.signals: dict[str, Pixel] = {}
        self.stations: dict[str, Pixel] = {}
        self.outlines = {name: self._outline(name) for name in layout.places}
        self.elements = [*self._tracks(), *self._platforms()]
        signals = list(self._signal_places())
        self.elements += [self._signal(*signal) for signal in signals]
        self._name_stations()
        self._name_cuts()
        for name, _, heading in signals:
            self._name_signal(name, heading)
        self._name_sections()
        self.labels += self._inside
        self.elements += map(_text, self.labels)
        boxes = [label.box for label in self.labels]
        boxes += [
            (left - 8, y - 16, right + 8, y + 16) for left, right, y in layout.places.values()
        ]
        xs, ys = ([round(at) for box in boxes for at in box[side::2]] or [0] for side in (0, 1))
        self.box: Box = min(xs) - MARGIN, min(ys) - MARGIN, max(xs) + MARGIN, max(ys) + MARGIN

    def _outline(self, name: str) -> list[list[Pixel]]:
        layout = self.layout
        left, right, y = layout.places[name]
        lefts, rights = layout.straights.lefts[name], layout.straights.rights[name]
        lines = [[(left, y), (right, y)], *(layout.arms[name, other] for other in lefts + rights)]
        for other in layout.straights.across.get(name, ()):
            lines += [layout.way(None, name, other, heading) for heading in (1, -1)]
        return lines

    def _tracks(self) -> Iterator[str]:
        yield f'<g fill="none" stroke="{PANEL.track}" stroke-width="4" stroke-linecap="round">'
        for name, lines in self.outlines.items():
            section = self._railway.network.sections[name]
            facts = ((section.length, "m"), (section.speed, "km/h"))
            about = [name, *(f"{formats.number(value)} {unit}" for value, unit in facts if value)]
            yield f'<path d="{path_data(lines)}"><title>{plain(", ".join(about))}</title></path>'
            for line in lines:
                self._take_line(line)
        yield "</g>"
        joints = []
        for joint in self.layout.connections.joints:
            (x0, y0), (x, y) = self.layout.arms[joint][-2:]
            if size := math.hypot(x - x0, y - y0):
                dx, dy = 3 * (y0 - y) / size, 3 * (x - x0) / size
                joints.append([(x - dx, y - dy), (x + dx, y + dy)])
        yield f'<path d="{path_data(joints)}" stroke="{PANEL.ground}" stroke-width="1.5"/>'

    def _platforms(self) -> Iterator[str]:
        """A bar above the track. A track where nobody can board has only its name."""
        for station in self._railway.stations:
            for name, sections in station.platforms.items():
                if not sections:
                    continue
                places = [self.layout.places[section] for section in sections]
                y = max(places, key=lambda place: place.right - place.left).y
                left = min(place.left for place in places if place.y == y) + 16
                right = max(place.right for place in places if place.y == y) - 16
                box, is_bare = (left, y - 16, right, y - 5), name in station.no_platform
                self._take(box)
                about = f"{station.name}, {'track' if is_bare else 'platform'} {name}"
                yield (
                    f'<rect x="{left:.1f}" y="{y - 16}" width="{right - left:.1f}" height="11" '
                    f'fill="{PANEL.ground if is_bare else PANEL.platform}">'
                    f"<title>{plain(about)}</title></rect>"
                )
                room = int((right - left) / (_SMALL * _WIDTH))
                text = name if len(name) <= room else "…" + name[1 - room :]
                if all(label.box != box for label in self._inside):
                    colour = PANEL.small if is_bare else PANEL.ground
                    self._inside.append(Label(text, box, _SMALL, colour))

    def _signal_places(self) -> Iterator[tuple[str, Pixel, int]]:
        """Each signal's foot and heading. A line's end has one only if a train is timed there."""
        links, layout = self.layout.connections, self.layout
        timed = {stop.at for train in self._railway.trains for stop in train.stops}
        feet = set()
        for name in self._railway.network.signals:
            arriving, leaving = links.arriving[name], links.leaving[name]
            if not (arriving and leaving) and not (name in timed and (arriving or leaving)):
                continue
            block = (arriving or leaving)[0]
            heading = links.heading[block.name]
            left, right, y = layout.places[block.sections[-1 if arriving else 0]]
            x = right if (heading > 0) == bool(arriving) else left
            x -= heading * 10 * bool(arriving)
            while (x, y, heading) in feet:
                x -= heading * 16
            feet.add((x, y, heading))
            yield name, (x, y), heading

    def _signal(self, name: str, foot: Pixel, heading: int) -> str:
        """It stands on the driver's left, and points the way that trains go."""
        x, y = foot
        lamp = self.signals[name] = x + 9 * heading, y - 10 * heading
        post = [(x, y - 3 * heading), (x, lamp[1]), lamp]
        self._take_line(post)
        self._take((lamp[0] - 4, lamp[1] - 4, lamp[0] + 4, lamp[1] + 4))
        return (
            f"<g><title>Signal {plain(name)}</title>"
            f'<path d="{path_data([post])}" fill="none" stroke="{PANEL.track}" stroke-width="1.5"/>'
            f'<circle cx="{lamp[0]:.1f}" cy="{lamp[1]:.1f}" r="3.5" fill="{PANEL.danger}"/></g>'
        )

    def _name_stations(self) -> None:
        """Above its top platform, or below the bottom one, and further out until there is room."""
        for station in self._railway.stations:
            if places := self._station_places(station):
                (x, top), (x_below, bottom) = places[0], places[-1]
                self.stations[station.name] = x, (top + bottom) / 2
                spots = (
                    spot
                    for away in range(0, 100_000, 6)
                    for spot in ((x, top - 30 - away), (x_below, bottom + 26 + away * 1.5))
                )
                self._write(shortened(station.name), spots, 13, PANEL.text)

    def _station_places(self, station: Station) -> list[Pixel]:
        places = (self.layout.places[n] for names in station.platforms.values() for n in names)
        return sorted((((p.left + p.right) / 2, p.y) for p in places), key=lambda spot: spot[1])

    def _name_cuts(self) -> None:
        """Track that goes on elsewhere in the picture has the same number at both places."""
        for number, cut in enumerate(self.layout.connections.cuts, 1):
            for name in cut:
                left, right, y = self.layout.places[name]
                x = left - 20 if self.layout.straights.rights[name] else right + 20
                spots = ((x, y + away) for away in (0, -12, 12, -24, 24))
                self._write(f"({number})", spots, 11, PANEL.text)

    def _name_signal(self, name: str, heading: int) -> None:
        if len(name) <= LONGEST_NAME:
            (x, y), half = self.signals[name], len(name) * _SMALL * _WIDTH / 2
            y -= heading
            spots = [(x - heading * (half + 15), y), (x + heading * (half + 8), y)]
            self._write(name, [*spots, (x, y - heading * 11)], _SMALL, PANEL.signal_name)

    def _name_sections(self) -> None:
        loose = set(self.layout.straights.loose)
        for name, (left, right, y) in self.layout.places.items():
            fits = len(name) * _SMALL * _WIDTH <= right - left + 18
            if name in loose or (fits and name not in self.layout.straights.station_of):
                spots = (((left + right) / 2, y + away) for away in (10, -10))
                self._write(name, spots, _SMALL, PANEL.small)
        if loose:
            left, _, y = self.layout.places[self.layout.straights.loose[0]]
            self._write("Joined to no other section", [(left + 78, y - 20)], 11, PANEL.small)

    def _write(self, text: str, spots: Iterable[Pixel], size: int, colour: str) -> None:
        """Put a text at the first of these spots where it touches nothing, if there is one."""
        across, down = len(text) * size * _WIDTH / 2 + 1, size / 2 - 0.5
        for x, y in spots:
            box = x - across, y - down, x + across, y + down
            if self._taken.isdisjoint(_cells(box)):
                self._take(box)
                self.labels.append(Label(text, box, size, colour))
                return

    def _take(self, box: Box) -> None:
        self._taken.update(_cells(box))

    def _take_line(self, line: Sequence[Pixel]) -> None:
        for (x0, y0), (x1, y1) in pairwise(line):
            steps = math.ceil(abs(y1 - y0) / _CELL) or 1
            for step in range(steps):
                xs = sorted(x0 + (x1 - x0) * n / steps for n in (step, step + 1))
                ys = sorted(y0 + (y1 - y0) * n / steps for n in (step, step + 1))
                self._take((xs[0] - 1, ys[0] - 2, xs[1] + 1, ys[1] + 2))


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(edge / _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))


def _text(label: Label) -> str:
    left, top, right, bottom = label.box
    weight = ' font-weight="bold"' if label.size > 11 or label.colour == PANEL.ground else ""
    return (
        f'<text x="{(left + right) / 2:.1f}" y="{(top + bottom) / 2 + label.size * 0.36:.1f}" '
        f'font-size="{label.size}" fill="{label.colour}"{weight}>{plain(label.text)}</text>'
    )
