"""Says what the tracks derived from lines rest on."""

from collections.abc import Iterator, Sequence

from cpsched.domain.railway.lines.description import USUAL, Line
from cpsched.domain.railway.lines.spans import Span
from cpsched.domain.railway.lines.stations import StationLayout

_MOST_NAMED = 6


def assumptions(
    lines: Sequence[Line], spans: Sequence[Span], stations: Sequence[StationLayout]
) -> Iterator[str]:
    """Phrases that follow the word "assumed"."""

    def where(names: list[str], everywhere: int, whole: str) -> str:
        if len(names) == everywhere:
            return whole
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        return ", ".join(names[:_MOST_NAMED]) + more

    def at(chosen: list[StationLayout]) -> str:
        return where([station.name for station in chosen], len(stations), "every station")

    if slow := [line.name for line in lines if line.speed is None]:
        yield f"{USUAL.speed:g} km/h on {where(slow, len(lines), 'every line')}"
    if not any(stretch.gradient is not None for line in lines for stretch in line.stretches):
        yield "level track"
    unsignalled = {s.tracks for s in spans if s.block_length is None and not s.line.signals}
    if 2 in unsignalled:
        yield f"blocks of up to {USUAL.block_length:,g} m on double track"
    if 1 in unsignalled:
        yield "no block signals between stations on single track"
    if plain := [s for s in stations if not s.given["tracks"] and not s.given["platforms"]]:
        yield f"{USUAL.station_tracks} tracks at {at(plain)}"
    if usual := [s for s in stations if not s.given["length"] and not s.is_shortened]:
        yield f"station tracks of {USUAL.track_length:g} m at {at(usual)}"
    if short := [station for station in stations if station.is_shortened]:
        yield f"shorter station tracks, to leave room for the next station, at {at(short)}"
    speeds = " or ".join(f"{speed:g}" for speed in sorted({line.turnout_speed for line in lines}))
    if linked := [station for station in stations if station.crossovers]:
        yield f"points for {speeds} km/h from each line to each track at {at(linked)}"
    costs = {s.line.wrong_line_cost for s in spans if s.tracks == 2 and s.line.wrong_line}
    if costs:
        cost = " or ".join(map(str, sorted(costs)))
        yield f"signals for the wrong line, at a cost of {cost} from one station to the next"
