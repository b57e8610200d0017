"""The least time between one kind of train and the next."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from cpsched.checkers.railway.journey import Journey
from cpsched.studies.capacity.compression import stair


@frozen
class TrainKind:
    """Trains with the same rolling stock, ends and halts. `example` is the one that is measured."""

    name: str
    example: str
    trains: tuple[str, ...]


@frozen
class Headway:
    """Kind `second` can enter the track that both use `seconds` after kind `first` has.

    It then follows all the way, and their blocking times touch on `section`.
    """

    first: str
    second: str
    seconds: int
    section: str


class Hull(NamedTuple):
    """A train's first entry into a section, and the span of all its blocking times there."""

    entry: int
    start: int
    end: int


def kinds_of(journeys: Iterable[Journey]) -> list[TrainKind]:
    """The kinds, commonest first. The example is the quickest train on the commonest route."""
    groups: dict[Hashable, list[Journey]] = defaultdict(list)
    for journey in journeys:
        groups[journey.train.stock, _calls(journey)].append(journey)
    kinds, names = [], Counter[str]()
    for own in sorted(groups.values(), key=len, reverse=True):
        routes = Counter(at.route.blocks for at in own)
        example = min(own, key=lambda at: (-routes[at.route.blocks], at.arrival - at.departure))
        origin, *halts, end = _calls(example)
        name = f"{example.train.stock or 'train'} {origin} to {end}"
        name += f", {len(halts)} halt{'s' * (len(halts) > 1)}" if halts else ""
        names[name] += 1
        name += f" ({names[name]})" if names[name] > 1 else ""
        kinds.append(TrainKind(name, example.name, tuple(at.name for at in own)))
    return kinds


def headways(kinds: Sequence[TrainKind], journeys: Mapping[str, Journey]) -> Iterator[Headway]:
    """One for each two kinds that share track, those of the commonest kinds first."""
    examples = [journeys[kind.example] for kind in kinds]
    own = [hulls(journey) for journey in examples]
    pairs = [(one, other) for one in range(len(kinds)) for other in range(len(kinds))]
    for one, other in sorted(pairs, key=max):
        if found := headway(own[one], own[other], examples[one].railway.rules.buffer):
            yield Headway(kinds[one].name, kinds[other].name, *found)


def hulls(journey: Journey) -> dict[str, Hull]:
    """A train's use of each section, in running order, with its turns at their shortest."""
    found: dict[str, Hull] = {}
    for hold in journey.holds:
        start, end, *_ = stair(hold, {journey.name: journey}, journey.departure, {})
        entry = max(journey.entries[hold.position], journey.departure)
        known = found.get(hold.section, Hull(entry, start, end))
        found[hold.section] = Hull(known.entry, min(known.start, start), max(known.end, end))
    return found


def headway(
    first: Mapping[str, Hull], second: Mapping[str, Hull], buffer: int
) -> tuple[int, str] | None:
    """The least time between two trains' entries into their common track, and where it is set."""
    shared = [section for section in first if section in second]
    if not shared:
        return None
    section = max(shared, key=lambda at: first[at].end - second[at].start)
    enters, follows = (min(own[at].entry for at in shared) for own in (first, second))
    return first[section].end + buffer - second[section].start + follows - enters, section


def _calls(journey: Journey) -> tuple[str, ...]:
    first, *between, last = journey.train.stops
    halts = filter(journey.railway.network.halts, between)
    return tuple(stop.at for stop in (first, *halts, last))
