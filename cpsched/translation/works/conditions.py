"""Reads from a plan's times which speed limits are in force for each train."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.railway import Blocking, Plan, Railway, TrainRun
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.works.speeds import lowest
from cpsched.translation.works.variants import Variant, Zone


class RunLeg(NamedTuple):
    """A leg of a train's run, with the usual times. Its blocking times start at `position`."""

    train: str
    position: int
    leg: Leg
    blocking: tuple[Blocking, ...]


def run_legs(railway: Railway, run: TrainRun) -> Iterator[RunLeg]:
    """The legs of a run, in order."""
    network = railway.network
    platforms = [call.platform for call in run.calls]
    legs = network.legs(network.trains[run.name], run.route, platforms, network.stands_of(run))
    positions = accumulate((len(leg.sections) for leg in legs), initial=0)
    for leg, position in zip(legs, positions, strict=False):
        yield RunLeg(run.name, position, leg, run.blocking[position : position + len(leg.sections)])


class Conditions:
    """For each leg, by train and position: the zones that it uses during works, and its ranks."""

    def __init__(self, railway: Railway, zones: Sequence[Zone], plan: Plan) -> None:
        self._railway = railway
        self._plan = plan
        times = {possession.name: possession for possession in plan.works}
        self._times = [times[works.name] for works in railway.works]
        near = {section for zone in zones for section in zone.sections}
        near.update(section for at in railway.works if at.speeds_after for section in at.sections)
        self._legs = [
            each
            for run in plan.trains
            if any(blocking.section in near for blocking in run.blocking)
            for each in run_legs(railway, run)
            if not each.leg.standing and not near.isdisjoint(each.leg.sections)
        ]
        self._during = {
            each[:2]: [zone for zone in zones if self._overlaps(each, zone)] for each in self._legs
        }
        self._ranks: dict[tuple[str, int], dict[tuple[int, str], int]] = defaultdict(dict)
        for number, works in enumerate(railway.works):
            for section in works.sections if works.speeds_after else ():
                self._rank(number, section)

    def fit(self, run: TrainRun, position: int, leg: Leg) -> bool:
        """Whether this is the variant of a leg that the plan runs."""
        key = run.name, position
        return not isinstance(leg.tag, Variant) or leg.tag.fits(self._during[key], self._ranks[key])

    def with_limits(self) -> Plan:
        """The plan with the limit in force on each blocking time."""
        runs = {run.name: list(run.blocking) for run in self._plan.trains}
        for each in self._legs:
            during = ((zone.sections, zone.speed) for zone in self._during[each[:2]])
            after = (
                ([section], speed)
                for (works, section), rank in self._ranks[each[:2]].items()
                for speed in self._railway.works[works].speeds_after[rank : rank + 1]
            )
            speeds = lowest([*during, *after])
            for at, blocking in enumerate(each.blocking, each.position):
                runs[each.train][at] = evolve(blocking, speed_limit=speeds.get(blocking.section))
        trains = [evolve(run, blocking=runs[run.name]) for run in self._plan.trains]
        return evolve(self._plan, trains=trains)

    def _overlaps(self, each: RunLeg, zone: Zone) -> bool:
        times = self._times[zone.works]
        use = [blocking for blocking in each.blocking if blocking.section in zone.sections]
        return any(at.start < times.end for at in use) and any(at.end > times.start for at in use)

    def _rank(self, number: int, section: str) -> None:
        own, end = self._railway.works[number].trains, self._times[number].end
        chains = self._railway.network.chains
        chain_of = {train.name: at for at, chain in enumerate(chains) for train in chain}
        later = sorted(
            (blocking.entry, each.train, each.position)
            for each in self._legs
            for blocking in each.blocking
            if blocking.section == section and blocking.entry >= end and each.train not in own
        )
        for rank, (_, in_a_row) in enumerate(groupby(later, lambda at: chain_of[at[1]])):
            for _, train, position in in_a_row:
                self._ranks[train, position][number, section] = rank
