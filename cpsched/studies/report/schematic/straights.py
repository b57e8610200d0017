"""Joins sections into straight tracks, by deciding which leg of each points is the straight one."""

import re
from collections import defaultdict
from itertools import pairwise

from cpsched.domain.railway import Railway
from cpsched.models.flows import matched
from cpsched.studies.report.schematic.connections import Connections, Joint

Straight = tuple[str, ...]
"""Sections that are drawn in one level line, from left to right."""

_NUMBERED = re.compile(r"(.*[.:_-])\d+")
"""A name such as `t1.4`: a track, and a number along it."""
_RUNNING_LINE = 300
"""Metres from which a section is unlikely to be part of a crossover."""


class Straights:
    """`tracks` are the straights, and `links` the joints that lead from one to another.

    A `slanting` section is the middle of a crossover, and has no level part. The `loose` sections
    meet no other, and are in no straight. `across` gives the other sides of a scissors crossover.
    """

    def __init__(self, railway: Railway, connections: Connections) -> None:
        self.railway, self.connections = railway, connections
        self.station_of = {
            section: station.name
            for station in railway.stations
            for sections in station.platforms.values()
            for section in sections
        }
        self.lefts: dict[str, list[str]] = defaultdict(list)
        self.rights: dict[str, list[str]] = defaultdict(list)
        for left, right in connections.joints:
            self.rights[left].append(right)
            self.lefts[right].append(left)
        self.across: dict[str, list[str]] = {}
        for one, other in connections.scissors:
            self.across.setdefault(one, []).append(other)
        self.signalled = {b.sections[-1] for b in railway.blocks if connections.leaving[b.exit]}
        met = {name for joint in (*connections.joints, *connections.cuts) for name in joint}
        met |= self.across.keys() | self.station_of.keys()
        self.loose = [section.name for section in railway.sections if section.name not in met]
        self.tracks = [track for track in _straights(railway, connections) if track[0] in met]
        self.track_of = {name: at for at, track in enumerate(self.tracks) for name in track}
        level = {joint for track in self.tracks for joint in pairwise(track)}
        self.links = [joint for joint in connections.joints if joint not in level]
        self.slanting = {name for name, *rest in self.tracks if not rest and self._slants(name)}

    def _slants(self, name: str) -> bool:
        if name in self.station_of or name in self.signalled or name in self.across:
            return False
        left, right = ({self.track_of[n] for n in side[name]} for side in (self.lefts, self.rights))
        return bool(left and right) and len(left | right) > 1

    def starts(self, name: str) -> bool:
        """Whether a section is the left end of a level track."""
        return self.tracks[self.track_of[name]][0] == name and name not in self.slanting

    def ends(self, name: str) -> bool:
        """Whether a section is the right end of a level track."""
        return self.tracks[self.track_of[name]][-1] == name and name not in self.slanting

    def is_plain(self, name: str) -> bool:
        """Whether a section has no points and no platform, and track at both ends."""
        is_special = name in self.station_of or name in self.across or name in self.slanting
        return not is_special and len(self.lefts[name]) == 1 == len(self.rights[name])


def _straights(railway: Railway, connections: Connections) -> list[Straight]:
    """Every section once, in few straights, which follow long, fast and like-named sections."""
    sections = railway.network.sections
    speeds: dict[Joint, float] = defaultdict(float)
    for block in railway.blocks:
        for (one, other), pair in zip(
            pairwise(block.sections), pairwise(block.speeds), strict=False
        ):
            for joint in ((one, other), (other, one)):
                speeds[joint] = max(speeds[joint], min(pair))

    def weight(joint: Joint) -> int:
        both = [sections[name] for name in joint]
        speed = speeds.get(joint) or min(section.speed or 0 for section in both)
        length = sum(min(1, (section.length or 0) / _RUNNING_LINE) for section in both)
        left, right = (_NUMBERED.fullmatch(name) for name in joint)
        alike = bool(left and right and left[1] == right[1])
        return round(100 + 80 * alike + 60 * speed / (speed + 80) + 15 * length)

    # Of equal legs, the first in the file is the straight one.
    count = len(connections.joints)
    following = matched({j: weight(j) * count - at for at, j in enumerate(connections.joints)})
    inner = set(following.values())
    found = [[name] for name in sections if name not in inner]
    for straight in found:
        while straight[-1] in following:
            straight.append(following[straight[-1]])
    return [tuple(straight) for straight in found]
