"""Where a plan's trains meet the works: closed sections, speed limits, and first passages."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import evolve

from cpsched import core
from cpsched.core.layout import Layout
from cpsched.studies.scenarios.railway import ExposedRailway
from cpsched.translation.railway.jobs import Part
from cpsched.translation.works.sites import Site
from cpsched.translation.works.staged import WorksTranslation
from cpsched.translation.works.variants import Variant, Zone


class Use(NamedTuple):
    """A train's hold, in one leg, on a `zone` of some works, or else on what they close.

    It begins a lead before the first of `begins`. It ends a tail after the last of `ends`, and
    later by the time lost in that event's step if the end is marked so. Both are by event.
    """

    job: int
    leg: int
    works: int
    zone: Zone | None
    begins: list[tuple[int, int]]
    ends: list[tuple[int, int, bool]]


class Passing(NamedTuple):
    """The event at which a train starts a leg over a site, where the first trains run slowly."""

    event: int
    job: int
    leg: int
    site: Site


class LegConditions(NamedTuple):
    """The zones that a leg uses during their works, and its ranks by works and section."""

    during: list[Zone]
    ranks: dict[tuple[int, str], int]


class Meetings:
    """Reads routes of the exposed problem, by the steps of its layout. Legs count along a job."""

    def __init__(self, exposed: ExposedRailway, full: WorksTranslation, layout: Layout) -> None:
        self.full = full
        self._exposed = exposed
        self._layout = layout

    @cached_property
    def tracks_only(self) -> Layout:
        """The same steps, where the works bind only each other and their own trains."""
        problem, tracks = self._layout.problem, len(self.full.railway.sections)

        def freed(job: int, number: int, step: core.Step) -> core.Step:
            part = self._exposed.part(job, number)
            if job in self.full.works_jobs or (part and part.stage.role == "parking"):
                return step
            claims = tuple(claim for claim in step.claims if claim.resource < tracks)
            return step if claims == step.claims else step._replace(claims=claims)

        def binds(link: core.Link) -> bool:
            ends = link.first.job in self.full.works_jobs, link.second.job in self.full.works_jobs
            return ends[0] == ends[1] or link.min_lag == link.max_lag

        jobs = tuple(
            core.Job(job.name, tuple(freed(at, *step) for step in enumerate(job.steps)))
            for at, job in enumerate(problem.jobs)
        )
        return Layout(evolve(problem, jobs=jobs, links=tuple(filter(binds, problem.links))))

    def closed(self, routes: Sequence[Sequence[int]]) -> list[frozenset[str]]:
        """The sections that each works closes, or parks one of its trains on."""
        works = self.full.works
        closed = [set(each.sections) for each in works]
        for job in self.full.jobs_of([name for each in works for name in each.trains]):
            for _, _, _, (train, stage) in self._stages(routes[job]):
                if stage.role == "parking":
                    lists = [each.inbound if stage.toward else each.outbound for each in works]
                    own = next(at for at, names in enumerate(lists) if train.name in names)
                    closed[own].update(stage.parked)
        return list(map(frozenset, closed))

    def uses(
        self, route: Sequence[int], events: Sequence[int], closed: Sequence[frozenset[str]]
    ) -> list[Use]:
        """A route's uses, in an order that does not depend on its speeds."""
        job, zones = self._layout.job_of[route[0]], self.full.zones
        places = [
            *((zone.works, zone) for zone in zones),
            *((at, None) for at in range(len(closed))),
        ]
        on: dict[str, list[int]] = defaultdict(list)
        for number, sections in enumerate([*(zone.sections for zone in zones), *closed]):
            for section in sections:
                on[section].append(number)
        uses: dict[tuple[int, int], Use] = {}
        for start, end, leg, (train, stage) in self._stages(route):
            for hold in stage.holds:
                for number in on.get(hold.section, ()):
                    works, zone = places[number]
                    if hold.leg.tag if zone else train.name not in self.full.works[works].trains:
                        new = Use(job, leg + hold.shift, works, zone, [], [])
                        use = uses.setdefault((new.leg, number), new)
                        use.begins.append((events[start], hold.lead))
                        freed = events[end if hold.until_end else start]
                        use.ends.append((freed, hold.tail, not hold.until_end))
        return [uses[key] for key in sorted(uses)]

    def passings(self, route: Sequence[int], events: Sequence[int]) -> Iterator[Passing]:
        """A route's passages over the sites."""
        for start, _, leg, (train, stage) in self._stages(route):
            for site in self.full.sites if stage.leg.tag else ():
                own = train.name in self.full.works[site.works].trains
                if site.sections[0] in stage.leg.sections and not own:
                    yield Passing(events[start], self._layout.job_of[route[0]], leg, site)

    def route_under(
        self, route: Sequence[int], conditions: Mapping[int, LegConditions]
    ) -> tuple[int, ...] | None:
        """The steps over the same tracks whose speeds suit the conditions of each leg."""
        legs = {start: leg for start, _, leg, _ in self._stages(route)}
        shapes, usual = list(map(self._shape, route)), LegConditions([], {})
        before: dict[tuple[int, int], int] = {}
        stack = [(0, route[0])]
        while stack:
            at, step = stack.pop()
            if at == len(route) - 1:
                found = [step]
                for place in range(at, 0, -1):
                    found.append(before[place, found[-1]])
                return tuple(reversed(found))
            at += 1
            for after in self._layout.successors[step]:
                if (at, after) not in before and self._shape(after) == shapes[at]:
                    part = self._part(after)
                    tag = part.stage.leg.tag if part else None
                    if not isinstance(tag, Variant) or tag.fits(*conditions.get(legs[at], usual)):
                        before[at, after] = step
                        stack.append((at, after))
        return None

    def _stages(self, route: Sequence[int]) -> Iterator[tuple[int, int, int, Part]]:
        """Each stage with the places in the route of its start and its end, and its leg."""
        starts = [(at, part) for at, step in enumerate(route) if (part := self._part(step))]
        ends = [*(at for at, _ in starts[1:]), len(route) - 1]
        leg = -1
        for (start, part), end in zip(starts, ends, strict=False):
            leg += bool(part.stage.leg.sections)
            yield start, end, leg, part

    def _part(self, step: int) -> Part | None:
        job = self._layout.job_of[step]
        return self._exposed.part(job, step - self._layout.first[job])

    def _shape(self, step: int) -> Hashable:
        """What the steps for one event have in common, whatever the speed."""
        if (part := self._part(step)) is None:
            return None
        leg = part.stage.leg._replace(running=(), clearing=(), tag=None)
        return part.train.name, part.stage.role, leg
