"""The speed changes, speed profiles and gradients of railML 2.x."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from cpsched.parsers.findings import listed
from cpsched.parsers.railml.document import Document, label, references
from cpsched.parsers.railml.layout import Change, Layout, Point, Span, Spot, Stretch
from cpsched.parsers.railml.states import States
from cpsched.parsers.xml import Element

_NO_LIMIT = 999
"""Before railML 2.3, a restriction ends with a change to 999.9 km/h."""
_STEEPEST = 500
_QUALIFIERS = ("profileRef", "trainCategory", "etcsTrainCategory", "status")

Locate = Callable[[str, Element], Point]


class SpeedReader:
    """Adds the changes along the tracks to a layout."""

    def __init__(self, document: Document, layout: Layout, states: States, locate: Locate) -> None:
        self.document, self.layout, self.states, self.locate = document, layout, states, locate
        self.profiles = document.by_id("speedProfile")
        self.groups = {
            id: [v for speed in group.iter("speed") if (v := document.positive(speed, "vMax"))]
            for id, group in document.by_id("infraAttributes").items()
        }
        self.names: dict[str, str] = {}

    def read(self, tracks: Mapping[str, Element]) -> None:
        """Add the speeds and gradients of these tracks."""
        for id, track in tracks.items():
            self._add_speeds(id, track)
            self._add_gradients(id, track)
        if len(self.names) > 1:
            self.document.assume(
                f"for every train the lowest speed of the profiles {listed(self.names.values())}"
            )

    def _add_speeds(self, id: str, track: Element) -> None:
        usual = self._usual(track)
        chains = defaultdict(list)
        for change in track.iter("speedChange"):
            profile = self.profiles.get(change.get("profileRef", ""))
            is_valid = profile is None or self.states.holds(profile, profile)
            if is_valid and self.states.is_in_force(change):
                direction = change.get("dir", "")
                key = self._profile(change), direction if direction in ("up", "down") else ""
                chains[key].append((self.locate(id, change), change))
        known = len(self.layout.speed_changes)
        for (name, direction), chain in chains.items():
            up = direction != "down"
            before = current = None
            for point, change in sorted(chain, key=lambda pair: pair[0], reverse=not up):
                speed = self._speed(change)
                if speed is None and name:
                    self.layout.restrictions.add(name)
                elif speed is None:  # The line's own speed is the one before the restriction.
                    speed = before if before and current and before > current else usual
                before, current = current, speed
                self.layout.speed_changes.append(
                    Change(Spot(*point, up), speed, name, not direction)
                )
        if usual:
            self._add_usual(id, usual, self.layout.speed_changes[known:])

    def _add_usual(self, id: str, speed: float, own: list[Change]) -> None:
        """A track's attributes give its speed up to its first change."""
        _, begin, end = self.layout.whole(id)
        for up, start in ((True, begin), (False, end)):
            ahead = [
                change.spot.position if up or not change.both_ways else end
                for change in own
                if (change.spot.up == up or change.both_ways)
                and change.profile not in self.layout.restrictions
            ]
            stop = min(ahead, default=end) if up else max(ahead, default=begin)
            if start != stop:
                span = Span(id, min(start, stop), max(start, stop))
                self.layout.speeds.append(Stretch(span, up, speed))
                self.layout.speed_changes.append(Change(Spot(id, start, up), None))

    def _usual(self, track: Element) -> float | None:
        groups = references(track, "infraAttrGroupRefs/infraAttrGroupRef")
        speeds = {speed for group in groups for speed in self.groups.get(group, ())}
        if len(speeds) > 1:
            self.document.assume("for every train the lowest speed in a track's <infraAttributes>")
        return min(speeds, default=None)

    def _profile(self, change: Element) -> str:
        """What tells the profile of a change from others; empty if nothing does."""
        reference = change.get("profileRef", "")
        if reference in self.groups:
            self.document.ignore("the speeds by train category that a <speedChange> refers to")
            return ""
        name = next(filter(None, map(change.get, _QUALIFIERS)), "")
        profile = self.profiles.get(reference)
        self.names[name] = (name or "unnamed") if profile is None else label(profile)
        if profile is not None and profile.get("influence") == "decreasing":
            self.layout.restrictions.add(name)
        return name

    def _speed(self, change: Element) -> float | None:
        if change.get("vMax", "").strip() == "end":
            return None
        speed = self.document.positive(change, "vMax")
        if speed is None:
            self.document.assume("that a <speedChange> with no speed ends a restriction")
        return speed if speed and speed < _NO_LIMIT else None

    def _add_gradients(self, id: str, track: Element) -> None:
        """A slope holds towards higher positions, and is positive where that is uphill."""
        changes = [c for c in track.iter("gradientChange") if c.get("dir") != "down"]
        if not changes and next(track.iter("gradientChange"), None) is not None:
            self.document.ignore("gradients that are given for the down direction only")
        for change in changes:
            slope = self.document.number(change, "slope")
            if abs(slope) > _STEEPEST:
                raise self.document.error(
                    change, f"a slope of {slope:g}‰ is too steep for a railway"
                )
            self.layout.gradient_changes.append(Change(Spot(*self.locate(id, change), True), slope))
