"""The places where the order of the first trains after the works has to be decided."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpsched.domain.railway import Railway, Train, Works
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.works.speeds import slowed


class Site(NamedTuple):
    """Closed sections that every train passes together, so they share their first trains.

    A passage after the works has a *rank*, from 0 for the first train to `last_rank`, which
    stands for all later ones. The first `limited` ranks have a speed limit that some train feels.
    Whoever passes this site also passes those in `within`, which are named by their first section.
    """

    works: int
    sections: tuple[str, ...]
    limited: int
    last_rank: int
    within: frozenset[str]


def find_sites(railway: Railway) -> list[Site]:
    """The sites of all works whose limits afterwards can slow a train."""
    return [
        site
        for number, works in enumerate(railway.works)
        if works.speeds_after
        for site in _sites(railway, number, works)
    ]


def _sites(railway: Railway, number: int, works: Works) -> Iterator[Site]:
    closed = set(works.sections)
    passages = [
        (train, leg)
        for train in railway.trains
        if train.name not in works.trains
        for leg in railway.network.graph(train).nodes
        if not leg.standing and not closed.isdisjoint(leg.sections)
    ]
    by_users: dict[frozenset[Leg], list[str]] = defaultdict(list)
    for section in dict.fromkeys(works.sections):
        by_users[frozenset(leg for _, leg in passages if section in leg.sections)].append(section)
    felt = [
        rank + 1
        for rank, speed in enumerate(works.speeds_after)
        if any(slowed(railway, *each, dict.fromkeys(closed, speed)) != each[1] for each in passages)
    ]
    if not felt:
        return
    repeats = any(
        sum(_most_passages(railway, train, sections[0]) for train in chain) > 1
        for sections in by_users.values()
        for chain in railway.network.chains
    )
    for users, sections in by_users.items():
        if users:
            within = frozenset(names[0] for others, names in by_users.items() if users < others)
            yield Site(number, tuple(sections), max(felt), max(felt) + repeats, within)


def _most_passages(railway: Railway, train: Train, section: str) -> int:
    graph = railway.network.graph(train)

    def passages(leg: Leg) -> int:
        return not leg.standing and section in leg.sections

    return sum(passages(graph.nodes[at]) for at in graph.shortest_path(lambda leg: -passages(leg)))
