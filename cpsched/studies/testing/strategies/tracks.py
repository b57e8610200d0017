"""Railway infrastructure: a short line with loops, signalled in both directions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from attrs import evolve
from hypothesis import strategies as st

from cpsched.domain.railway import (
    Block,
    Railway,
    RollingStock,
    Section,
    Signal,
    Signalling,
    Station,
)
from cpsched.studies.testing.strategies.draws import maybe, pick, rarely

_NEVER = st.just(False)
_UNIT = RollingStock("unit", length=80, max_speed=72, acceleration=1, braking=1)
_LONG = RollingStock("long", length=180, max_speed=72)
_HAULED = RollingStock(
    "hauled", length=130, braking=0.8, mass=200, tractive_effort=[(0, 200), (40, 150)]
)
_COMPUTED = (
    Section("", 100, 72),
    Section("", 300, 40),
    Section("", 200, 60, gradient=20, stopping_point=40),
    Section("", 150, 72, speed_changes=[(50, 30), (90, 72)]),
)


@st.composite
def infrastructures(draw: st.DrawFn) -> Railway:
    """A railway without trains: stations A, B and perhaps C, joined by single track.

    Station A has the platforms A1 and perhaps A2. The line from A to B is the section AB, or ABa
    and ABb. The signal `A1>` ends A1 towards C, and `A1<` ends it the other way.
    """
    stations = [Station(x, draw(pick([f"{x}1"], *[[f"{x}1", f"{x}2"]] * 2))) for x in "ABC"]
    lines = [draw(pick([line], [f"{line}a", f"{line}b"])) for line in ("AB", "BC")]
    if not draw(rarely(3)):
        stations, lines = stations[:2], lines[:1]
    has_block_signals = draw(st.booleans())
    blocks = [
        *_blocks(stations, lines, ">", has_block_signals),
        *_blocks(stations[::-1], [line[::-1] for line in lines[::-1]], "<", has_block_signals),
    ]
    blocks = [evolve(block, backwards=block.entry.endswith("<")) for block in blocks]
    sections = []
    kinds = _COMPUTED if draw(rarely(3)) else ()
    for station in stations:
        sections += _named(draw(st.tuples(_sections(kinds), _sections(kinds))), station.platforms)
    for line in lines:
        sections += _named(draw(st.tuples(*[_sections(kinds, rarely(8))] * 2)), line)
    odd_signal = draw(maybe(*(block.entry for block in blocks), one_in=6))
    odd_block = draw(maybe(*blocks, one_in=6))
    formation, release = draw(pick((8, 0), (0, 9), (0, 0)))
    if odd_block:
        own = evolve(odd_block, formation_time=formation, release_time=release)
        blocks[blocks.index(odd_block)] = own
    if priced := draw(maybe(*blocks)):
        blocks[blocks.index(priced)] = evolve(priced, cost=draw(pick(7, 40)))
    if draw(rarely(6)):
        last = list(stations[-1].platforms)[-1]
        bare = evolve(stations[-1], no_platform=[last])
        stations[-1] = draw(pick(bare, evolve(stations[-1], platform_lengths={last: 90})))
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
        rolling_stock=draw(pick((), (_UNIT,), (_UNIT, _LONG), (_LONG, _HAULED))),
    )


@st.composite
def _sections(
    draw: st.DrawFn, kinds: Sequence[Section], no_stop: st.SearchStrategy[bool] = _NEVER
) -> Section:
    """One of these kinds. With none, its times are stated, or now and then computed."""
    stated = Section(
        "", 100, running_time=draw(pick(10, 20, 7)), clearing_time=draw(pick(0, 4, 12))
    )
    computed = draw(pick(*kinds) if kinds else maybe(*_COMPUTED, one_in=6))
    return evolve(computed or stated, no_stop=draw(no_stop))


def _named(sections: Iterable[Section], names: Iterable[str]) -> list[Section]:
    return [evolve(section, name=name) for section, name in zip(sections, names, strict=False)]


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
