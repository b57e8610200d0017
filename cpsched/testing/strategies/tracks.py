"""Railway infrastructure: a short line with loops, signalled in both directions."""

from collections.abc import Iterator
from itertools import pairwise

from hypothesis import strategies as st

from cpsched.railway import Block, Railway, RollingStock, Section, Signal, Signalling, Station
from cpsched.testing.strategies.draws import maybe, pick, rarely

_STOCK = RollingStock("unit", length=80, max_speed=72, acceleration=1, braking=1)


@st.composite
def infrastructures(draw: st.DrawFn) -> Railway:
    """A railway without trains: stations A, B and perhaps C, joined by single track.

    Station A has the platforms A1 and perhaps A2. The line from A to B is the section AB, or ABa
    and ABb. The signal `A1>` ends A1 towards C, and `A1<` ends it the other way.
    """
    stations = [
        Station(name, [f"{name}{number + 1}" for number in range(draw(pick(1, 2, 2)))])
        for name in "ABC"[: draw(pick(2, 2, 3))]
    ]
    lines = [
        [f"{one.name}{other.name}{part}" for part in draw(pick(("",), ("a", "b")))]
        for one, other in pairwise(stations)
    ]
    has_block_signals = draw(st.booleans())
    blocks = [
        *_blocks(stations, lines, ">", has_block_signals),
        *_blocks(stations[::-1], [line[::-1] for line in lines[::-1]], "<", has_block_signals),
    ]
    platforms = [name for station in stations for name in station.platforms]
    sections = [draw(_sections(name)) for name in platforms]
    sections += [draw(_sections(name, draw(rarely(8)))) for line in lines for name in line]
    odd_signal = draw(maybe(*(block.entry for block in blocks), one_in=6))
    return Railway(
        signalling=Signalling(
            aspects=draw(pick(2, 2, 3, 3, 4)),
            formation_time=draw(pick(0, 5)),
            release_time=draw(pick(0, 3)),
            approach_time=draw(pick(0, 10)),
        ),
        sections=sections,
        blocks=blocks,
        signals=[Signal(odd_signal, aspects=draw(pick(2, 3, 4)))] if odd_signal else [],
        stations=stations,
        rolling_stock=[_STOCK] if draw(rarely()) else [],
    )


@st.composite
def _sections(draw: st.DrawFn, name: str, no_stop: bool = False) -> Section:
    """Its times are stated, or now and then computed from its length and speed."""
    if draw(rarely(6)):
        return Section(name, draw(pick(100, 300)), draw(pick(72, 40)), no_stop=no_stop)
    running, clearing = draw(pick(10, 20, 7)), draw(pick(0, 4, 12))
    return Section(name, 100, running_time=running, clearing_time=clearing, no_stop=no_stop)


def _blocks(
    stations: list[Station], lines: list[list[str]], way: str, has_block_signals: bool
) -> Iterator[Block]:
    """The blocks of one direction: from outside to each first platform, and on to each next."""
    for platform in stations[0].platforms:
        yield Block(f"in{way}", platform + way, [platform])
    for (here, there), line in zip(pairwise(stations), lines, strict=True):
        entries = [platform + way for platform in here.platforms]
        if has_block_signals:
            yield from (Block(entry, line[0] + way, line[:1]) for entry in entries)
            entries, line = [line[0] + way], line[1:]
        for entry in entries:
            yield from (Block(entry, end + way, [*line, end]) for end in there.platforms)
