"""Finds the place on a railway that a timetable means by a name or a code."""

import re
from collections import defaultdict

from cpsched.base.names import unknown
from cpsched.domain.railway import Railway, Station
from cpsched.parsers.cells import folded
from cpsched.parsers.findings import listed
from cpsched.parsers.naming import entry_at, exit_at
from cpsched.parsers.text import shown

_REMARK = re.compile(r"\s*(\(.*|\[.*|[*†‡#¹²³]+)$")
_GENERIC = frozenset(
    ("station", "stn", "bahnhof", "bf", "bhf", "hp", "gare", "stasjon", "stazione")
)


class Places:
    """Stations by name or code, and then ends of the line and signals by name.

    Each method raises ValueError with the cause; the caller knows the place in the file.
    """

    def __init__(self, railway: Railway) -> None:
        self.stations = {station.name: station for station in railway.stations}
        entries = {block.entry for block in railway.blocks}
        exits = {block.exit for block in railway.blocks}
        self.entries = _line_ends(entries, entry_at(""))
        self.exits = _line_ends(exits, exit_at(""))
        ends = sorted({*self.entries, *self.exits})
        self.known = [*self.stations, *ends]
        spellings = (
            [(name, name) for name in self.stations],
            [(station.code, station.name) for station in railway.stations if station.code],
            [(name, name) for name in ends],
            [(name, name) for name in sorted(entries | exits)],
        )
        self._exact: list[dict[str, list[str]]] = []
        self._loose: list[dict[str, list[str]]] = []
        for pairs in spellings:
            self._exact.append(defaultdict(list))
            self._loose.append(defaultdict(list))
            for spelling, name in pairs:
                self._exact[-1][spelling].append(name)
                self._loose[-1][_loosely(spelling)].append(name)
        self._found: dict[tuple[str, ...], str | None] = {}
        self._has: dict[str, bool] = {}
        words = [set(map(folded, name.split())) for name in self.stations]
        self._generic = _GENERIC | (set.intersection(*words) if len(words) > 2 else set())
        self._bare: dict[str, list[str]] = defaultdict(list)
        for name in self.stations:
            self._bare[self._essence(name)].append(name)
        self.guessed: dict[str, str] = {}
        """The stations that were found only without a remark, or a word such as "station"."""

    def has(self, name: str) -> bool:
        """Whether a name is that of a station or an end of the line, or of several."""
        if name not in self._has:
            key = _loosely(name)
            self._has[name] = any(key in index for index in self._loose[:3]) or bool(
                name in self._exact[3] or self._alike(name)
            )
        return self._has[name]

    def _essence(self, name: str) -> str:
        words = re.sub(r"(?i)^gare (de |d')", "", name[:200]).split()
        return "".join(key for key in map(folded, words) if key not in self._generic)

    def _alike(self, name: str) -> list[str]:
        keys = filter(None, (self._essence(name), self._essence(_REMARK.sub("", name[:200]))))
        return next((self._bare[key] for key in keys if key in self._bare), [])

    def find(self, names: tuple[str, ...]) -> str | None:
        """The place with one of these names: as written, or else without case and accents."""
        if names not in self._found:
            loose = [_loosely(name) for name in names]
            tries = [index.get(name) for index in self._exact[:3] for name in names]
            tries += [index.get(name) for index in self._loose[:3] for name in loose]
            tries += [self._exact[3].get(name) for name in names]
            matches = next(filter(None, tries), [])
            if not matches and len(alike := self._alike(names[0])) == 1:
                matches, self.guessed[names[0]] = alike, alike[0]
            if len(matches) > 1:
                raise ValueError(f"{shown(names[0])} could mean any of {listed(matches)}")
            self._found[names] = matches[0] if matches else None
        return self._found[names]

    def unknown(self, name: str) -> str:
        """Why a name was not found."""
        return unknown("station", name, self.known)

    def stop_name(self, place: str, *, first: bool) -> str:
        """The name that a stop takes: an end of the line has one to enter and one to leave."""
        if place in self.stations:
            return place
        return (self.entries if first else self.exits).get(place, place)

    def platform(self, station: Station, name: str) -> str:
        """The platform with this name, or the only one whose name ends in it, as in "Track 2"."""
        if name in station.platforms:
            return name
        key = _loosely(name)
        matches = [other for other in station.platforms if _loosely(other) == key] or [
            other for other in station.platforms if _loosely(other.split(" ")[-1]) == key
        ]
        if len(matches) != 1:
            raise ValueError(
                f"{station.name} has no platform {shown(name)}, only {listed(station.platforms)}"
            )
        return matches[0]


def _line_ends(signals: set[str], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): name for name in signals if name.startswith(prefix)}


def _loosely(name: str) -> str:
    """A spreadsheet drops the leading zeros of a numeric code."""
    key = folded(name) or name
    return key.lstrip("0") if key.isdigit() else key
