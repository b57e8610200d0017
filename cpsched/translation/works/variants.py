"""Splits each leg near works into one variant for each speed that it may be run at."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.works.sites import Site
from cpsched.translation.works.speeds import lowest, slowed

_MOST_VARIANTS = 2000


class Zone(NamedTuple):
    """One entry of the `speed_limits` of the works at position `works`."""

    speed: float
    works: int
    sections: frozenset[str]


class Variant(NamedTuple):
    """The conditions under which a leg has its times. In any plan, one variant of a leg fits.

    The train uses the zones in `during` while their works last, and those in `outside` at another
    time. It passes `before` some works, and after others with these `ranks` at their sites.
    A limit that would change no time is left open. A leg that is slowed keeps its `usual` form.
    """

    during: tuple[Zone, ...] = ()
    outside: tuple[Zone, ...] = ()
    before: tuple[int, ...] = ()
    ranks: tuple[tuple[Site, int], ...] = ()
    usual: Leg | None = None

    def fits(self, during: Container[Zone], ranks: Mapping[tuple[int, str], int]) -> bool:
        """Whether it holds for a leg that uses these zones during their works.

        `ranks` has the leg's rank on each closed section that it passes after the works.
        """
        return (
            all(zone in during for zone in self.during)
            and not any(zone in during for zone in self.outside)
            and not any(works in self.before for works, _ in ranks)
            and all(
                min(ranks.get((site.works, site.sections[0]), -1), site.last_rank) == rank
                for site, rank in self.ranks
            )
        )


def find_zones(railway: Railway) -> list[Zone]:
    """Every limit during works, lowest first."""
    zones = (
        Zone(limit.speed, number, frozenset(limit.sections))
        for number, works in enumerate(railway.works)
        for limit in works.speed_limits
    )
    return sorted(dict.fromkeys(zones), key=lambda zone: zone.speed)


@frozen
class Variants:
    """Called with a train and one of its legs, gives the variants, tagged with a `Variant`."""

    railway: Railway
    zones: Sequence[Zone]
    sites: Sequence[Site]

    def __call__(self, train: Train, leg: Leg) -> list[Leg]:
        if leg.standing:
            return [leg]
        variants = [Variant()]
        sites = [site for site in self.sites if site.sections[0] in leg.sections]
        for works in dict.fromkeys(site.works for site in sites):
            if train.name not in self.railway.works[works].trains:
                own = [site for site in sites if site.works == works]
                variants = _few((new for old in variants for new in _ranked(old, own)), leg)
        for zone in self.zones:
            if not zone.sections.isdisjoint(leg.sections):
                split = (new for old in variants for new in self._zoned(train, leg, old, zone))
                variants = _few(split, leg)
        if variants == [Variant()]:
            return [leg]
        timed = ((self._timed(train, leg, variant), variant) for variant in variants)
        return [
            own._replace(tag=variant if own == leg else variant._replace(usual=leg))
            for own, variant in timed
        ]

    def _zoned(self, train: Train, leg: Leg, variant: Variant, zone: Zone) -> list[Variant]:
        slow = variant._replace(during=(*variant.during, zone))
        if self._timed(train, leg, slow) == self._timed(train, leg, variant):
            return [variant]
        return [variant._replace(outside=(*variant.outside, zone)), slow]

    def _timed(self, train: Train, leg: Leg, variant: Variant) -> Leg:
        during = ((zone.sections, zone.speed) for zone in variant.during)
        after = (
            (site.sections, self.railway.works[site.works].speeds_after[rank])
            for site, rank in variant.ranks
            if rank < site.limited
        )
        return slowed(self.railway, train, leg, lowest([*during, *after]))


def _ranked(variant: Variant, sites: Sequence[Site]) -> Iterator[Variant]:
    """A leg reserves its sections together, so it passes all sites before the works or after."""
    yield variant._replace(before=(*variant.before, sites[0].works))
    choices: list[tuple[tuple[Site, int], ...]] = [()]
    for site in sorted(sites, key=lambda site: len(site.within)):
        choices = [
            (*ranks, (site, rank))
            for ranks, rank in product(choices[: _MOST_VARIANTS + 1], range(site.last_rank + 1))
            if all(rank <= wider for other, wider in ranks if other.sections[0] in site.within)
        ]
    for ranks in choices:
        yield variant._replace(ranks=variant.ranks + ranks)


def _few(variants: Iterator[Variant], leg: Leg) -> list[Variant]:
    found = [variant for _, variant in zip(range(_MOST_VARIANTS + 1), variants, strict=False)]
    if len(found) > _MOST_VARIANTS:
        raise InputError(
            f"the works' speed limits combine in more than {_MOST_VARIANTS:,} ways here; "
            "give speeds_after to fewer sections, or plan the works in separate runs",
            place=f"block {leg.block!r}",
        )
    return found
