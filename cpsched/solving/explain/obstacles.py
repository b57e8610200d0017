"""Says what is in a train's way in a plan: another train, works, or closed track."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from operator import attrgetter
from typing import NamedTuple

from cpsched.base.times import clock
from cpsched.domain.railway import Plan, Railway

_MOST_NAMED = 3
_END = attrgetter("end")


class Span(NamedTuple):
    """A time for which a train needs a section."""

    section: str
    start: int
    end: int


class _Holder(NamedTuple):
    start: int
    end: int
    name: str
    is_works: bool

    def in_words(self, section: str, when: str) -> str:
        if self.is_works:
            return f"{section} is closed {when} ({self.name})"
        return f"{self.name} holds {section} {when}"


class Obstacles:
    """Who holds each section when."""

    def __init__(self, railway: Railway, plan: Plan) -> None:
        self._railway = railway
        self._holders: dict[str, list[_Holder]] = defaultdict(list)
        for run in plan.trains:
            for use in run.blocking:
                self._holders[use.section].append(_Holder(use.start, use.end, run.name, False))
        for holders in self._holders.values():
            holders.sort(key=_END)
        self._works: dict[str, list[_Holder]] = defaultdict(list)
        closes = {works.name: works.sections for works in railway.works}
        for works in plan.works:
            for section in closes.get(works.name, ()):
                self._works[section].append(_Holder(works.start, works.end, works.name, True))

    def closure(self, spans: Iterable[Span]) -> str:
        """The first closed track that these times meet, or "" if there is none."""
        for section, start, end in spans:
            if section in self._railway.closed:
                return f"{section} is closed"
            for holder in self._works.get(section, ()):
                if holder.start < end and start < holder.end:
                    return holder.in_words(section, _during(holder))
        return ""

    def in_words(self, train: str, spans: Iterable[Span]) -> str:
        """A closure that these times meet, or else the trains that they overlap longest."""
        spans, buffer = list(spans), self._railway.rules.buffer
        if closure := self.closure(spans):
            return closure
        worst: dict[str, tuple[int, str, _Holder]] = {}
        for section, start, end in spans:
            for holder in self._near(train, section, start - buffer, end + buffer):
                overlap = min(end, holder.end) - max(start, holder.start) + buffer
                if overlap > worst.get(holder.name, (0,))[0]:
                    worst[holder.name] = overlap, section, holder
        named = sorted(worst.values(), reverse=True)[:_MOST_NAMED]
        return "; ".join(holder.in_words(section, _during(holder)) for _, section, holder in named)

    def awaited(self, train: str, spans: Iterable[Span]) -> str:
        """What frees the first of these sections just as the train takes it, or ""."""
        buffer = self._railway.rules.buffer
        for section, start, _ in spans:
            for holder in self._near(train, section, start - buffer - 1, start):
                if 0 <= start - holder.end <= buffer + 1:
                    return holder.in_words(section, f"until {clock(holder.end)}")
        return ""

    def _near(self, train: str, section: str, start: int, end: int) -> Iterator[_Holder]:
        """The works on a section, and the other rolling stock that is there in this period."""
        chains, holders = self._railway.network.chain_number, self._holders.get(section, [])
        later = islice(holders, bisect_left(holders, start, key=_END), None)
        yield from self._works.get(section, ())
        for holder in takewhile(lambda holder: holder.start <= end, later):
            if chains.get(holder.name) != chains.get(train, -1):
                yield holder


def _during(holder: _Holder) -> str:
    return f"from {clock(holder.start)} to {clock(holder.end)}"
