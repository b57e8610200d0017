"""Adds the works to the core problem of the trains."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from attrs import evolve

from cpsched import core
from cpsched.core import FOREVER
from cpsched.domain.railway import Works
from cpsched.translation.railway import Translation
from cpsched.translation.railway.jobs import Part
from cpsched.translation.railway.links import Placed
from cpsched.translation.railway.stages import StageClaim
from cpsched.translation.works.sites import Site
from cpsched.translation.works.variants import Variant, Zone

START, END = 0, 1
"""The steps of a works job."""

_TRAINS = 1
"""The sharing class in which trains claim what they must not hold during works."""

_PARKED = 2
"""The sharing class of the trains that are parked beside one site."""

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


class Constraints:
    """The works become the last jobs, each with a resource that trains share but works do not."""

    def __init__(self, translation: Translation, works: Sequence[Works]) -> None:
        base = translation.problem
        self._translation = translation
        self._works = works
        self._first_job, self._first_resource = len(base.jobs), len(base.resources)
        self._steps = [list(job.steps) for job in base.jobs]
        self._resources = [core.Resource(_site_name(each)) for each in works]
        self._links = list(self._adjacent_works())
        self._ties: list[core.Tie] = []
        ranks: dict[Site, dict[int, list[Placed]]] = defaultdict(lambda: defaultdict(list))
        closing: dict[str, list[int]] = defaultdict(list)
        for number, each in enumerate(works):
            self._works_trains(number)
            for section in each.sections:
                closing[section].append(number)
        self._parking = self._parked_trains(closing)
        for job, built in enumerate(translation.jobs):
            for step, part in enumerate(built.parts):
                if part:
                    placed = Placed(job, step, part.stage)
                    self._keep_clear(placed, part, closing)
                    self._slow_only_during_works(placed)
                    if isinstance(variant := part.stage.leg.tag, Variant):
                        self._before_or_after(placed, variant)
                        for site, rank in variant.ranks:
                            ranks[site][rank].append(placed)
        for site, by_rank in ranks.items():
            self._first_trains(site, by_rank)

    def problem(self) -> core.Problem:
        """The trains and the works."""
        base = self._translation.problem
        trains = (
            evolve(job, steps=tuple(steps))
            for job, steps in zip(base.jobs, self._steps, strict=True)
        )
        return evolve(
            base,
            jobs=(*trains, *map(self._possession, range(len(self._works)))),
            resources=(*base.resources, *self._resources),
            links=(*base.links, *self._links),
            ties=(*base.ties, *self._ties),
        )

    def _possession(self, number: int) -> core.Job:
        """Works start in their window and last at least their duration (Zhang et al., §4.3.5)."""
        works = self._works[number]
        claims = (core.Claim(self._first_resource + number),)
        longest = FOREVER if works.longest is None else works.longest
        working = core.Step(
            (END,),
            works.duration,
            longest,
            works.start,
            works.last_start,
            claims,
            "start of the works",
        )
        return core.Job(f"works {works.name}", (working, core.Step(name="end of the works")))

    def _adjacent_works(self) -> Iterator[core.Link]:
        """Adjacent works overlap or touch (Zhang et al., §4.3.5)."""
        jobs = {works.name: job for job, works in enumerate(self._works, self._first_job)}
        for works in self._works:
            for other in works.adjacent:
                name = f"the adjacency of works {works.name} and {other}"
                pair = jobs[works.name], jobs[other]
                for one, two in (pair, pair[::-1]):
                    yield core.Link(core.Event(one, START), core.Event(two, END), name=name)

    def _works_trains(self, number: int) -> None:
        """They arrive as the works start, and leave as they end (Arenas 2016, §4.4.5)."""
        works, linker = self._works[number], self._translation.linker
        for train in works.inbound:
            name = f"the arrival of {train} as works {works.name} start"
            for placed in linker.arrivals(train):
                self._bind(placed.event(), number, START, -placed.running, -placed.running, name)
        for train in works.outbound:
            name = f"the departure of {train} as works {works.name} end"
            for placed in linker.departures(train):
                self._bind(placed.event(), number, END, 0, 0, name)

    def _parked_trains(self, closing: dict[str, list[int]]) -> dict[str, dict[int, int]]:
        """A works train beside its site keeps its track for as long as the works last.

        For each such section, gives the resource on which each works keeps other trains off it.
        """
        parking: dict[str, dict[int, int]] = defaultdict(dict)
        parked: list[tuple[int, Placed]] = []
        for train in dict.fromkeys(name for works in self._works for name in works.trains):
            for placed in self._translation.linker.steps(train):
                if placed.stage.role == "parking":
                    inbound = bool(placed.stage.toward)
                    lists = [at.inbound if inbound else at.outbound for at in self._works]
                    number = next(at for at, names in enumerate(lists) if train in names)
                    name = f"the parking of {train} beside works {self._works[number].name}"
                    self._bind(placed.event(inbound), number, END if inbound else START, 0, 0, name)
                    parked.append((number, placed))
        for number, placed in parked:
            for section in placed.stage.parked:
                if number not in parking[section]:
                    parking[section][number] = self._first_resource + len(self._resources)
                    self._resources.append(core.Resource(section))
        for number, placed in parked:
            sections = placed.stage.parked
            claims = {
                resource: _PARKED if works == number else _TRAINS
                for section in sections
                for works, resource in parking[section].items()
            }
            others = {works for section in sections for works in closing.get(section, ())}
            claims |= {self._first_resource + works: _TRAINS for works in sorted(others - {number})}
            for resource, share in claims.items():
                self._claim(placed, core.Claim(resource, share=share))
        return parking

    def _keep_clear(self, placed: Placed, part: Part, closing: dict[str, list[int]]) -> None:
        """During works, no train holds a closed section, or a limited one at full speed.

        Nor does it hold one on which a works train is parked. The works' own trains may use the
        closed sections (Arenas 2016, §4.4.5).
        """
        offsets: dict[tuple[int, bool], list[StageClaim]] = defaultdict(list)
        for hold in part.stage.holds:
            for number in closing.get(hold.section, ()):
                if part.train.name not in self._works[number].trains:
                    offsets[self._first_resource + number, hold.until_end].append(hold)
            for number, resource in self._parking.get(hold.section, {}).items():
                if part.train.name not in self._works[number].trains:
                    offsets[resource, hold.until_end].append(hold)
            if isinstance(hold.leg.tag, Variant):
                for zone in hold.leg.tag.outside:
                    if hold.section in zone.sections:
                        offsets[self._first_resource + zone.works, hold.until_end].append(hold)
        for (resource, until_end), holds in offsets.items():
            lead, tail = max(hold.lead for hold in holds), max(hold.tail for hold in holds)
            self._claim(placed, core.Claim(resource, lead, tail, until_end, _TRAINS))

    def _slow_only_during_works(self, placed: Placed) -> None:
        """A slow train's use starts before the works end, and ends after they start.

        So no train runs slowly as a way to wait (Arenas 2016, §4.4.5).
        """
        job, step, _ = placed
        uses = self._slow_uses(job, step)
        if not uses:
            return
        steps = self._steps[job]
        earlier = [at for at in range(step) if step in steps[at].successors]
        begun = {
            (zone, shift - self._moves_on(job, step))
            for at in earlier
            for zone, shift in self._slow_uses(job, at)
        }
        going_on = {
            (zone, shift + self._moves_on(job, at))
            for at in steps[step].successors
            for zone, shift in self._slow_uses(job, at)
        }
        for (zone, shift), holds in uses.items():
            name = f"the speed limit of works {self._works[zone.works].name}"
            if (zone, shift) not in begun:
                lead = max(hold.lead for hold in holds)
                self._bind(placed.event(), zone.works, END, -FOREVER, lead - 1, name)
            if (zone, shift) not in going_on:
                last = max(holds, key=lambda hold: (hold.until_end, hold.tail))
                event = placed.event(last.until_end)
                self._bind(event, zone.works, START, 1 - last.tail, FOREVER, name)

    def _moves_on(self, job: int, step: int) -> bool:
        """Whether the head is in another leg than in the step before."""
        part = self._translation.jobs[job].parts[step]
        return part is None or part.stage.role != "call"

    def _slow_uses(self, job: int, step: int) -> dict[tuple[Zone, int], list[StageClaim]]:
        """A step's holds under each limit, by how many legs ahead of the head they are."""
        uses: dict[tuple[Zone, int], list[StageClaim]] = defaultdict(list)
        part = self._translation.jobs[job].parts[step]
        for hold in part.stage.holds if part else ():
            if isinstance(hold.leg.tag, Variant):
                for zone in hold.leg.tag.during:
                    if hold.section in zone.sections:
                        uses[zone, hold.shift].append(hold)
        return uses

    def _before_or_after(self, placed: Placed, variant: Variant) -> None:
        """Only the trains after the works have a rank (Zhang et al., §4.3.6)."""
        for number in variant.before:
            name = f"the closure for works {self._works[number].name}"
            self._bind(placed.event(), number, START, -FOREVER, 0, name)
        for number in dict.fromkeys(site.works for site, _ in variant.ranks):
            name = f"the closure for works {self._works[number].name}"
            self._bind(placed.event(), number, END, 0, FOREVER, name)

    def _first_trains(self, site: Site, by_rank: dict[int, list[Placed]]) -> None:
        """One train is first, and each later rank follows the one before (Zhang et al., §4.3.6).

        The train of a rank holds a resource from the beginning of time until it passes. That
        keeps other trains from the same rank, and makes those of later ranks wait.
        """
        first = self._first_resource + len(self._resources)
        where = f"over {site.sections[0]} after works {self._works[site.works].name}"
        self._resources += [
            core.Resource(f"the place of the {ordinal} train {where}")
            for ordinal in _ORDINALS[: site.last_rank]
        ]
        for rank, steps in by_rank.items():
            # A train that passes again may follow itself, but then it follows the one before too.
            leading = range(min(rank, site.limited) - 1, rank)
            leaders = [leader for earlier in leading for leader in by_rank.get(earlier, ())]
            for placed in steps:
                if rank < site.last_rank:
                    self._claim(placed, core.Claim(first + rank, FOREVER, 0, False))
                for earlier in range(rank):
                    self._claim(placed, core.Claim(first + earlier, 0, 1, False, _TRAINS))
                if rank:
                    options = tuple(at[:2] for at in leaders if at.job != placed.job)
                    name = f"the order of the first trains {where}"
                    self._ties.append(core.Tie(placed.job, placed.step, options, name))

    def _claim(self, placed: Placed, claim: core.Claim) -> None:
        step = self._steps[placed.job][placed.step]
        self._steps[placed.job][placed.step] = step._replace(claims=(*step.claims, claim))

    def _bind(
        self, event: core.Event, number: int, moment: int, least: int, most: int, name: str
    ) -> None:
        """A train's event happens `least..most` after the start or the end of some works."""
        anchor = core.Event(self._first_job + number, moment)
        self._links.append(core.Link(anchor, event, least, most, name))


def _site_name(works: Works, listed: int = 3) -> str:
    sections = works.sections or works.speed_limits[0].sections
    return ", ".join(sections[:listed]) + (", …" if len(sections) > listed else "")
