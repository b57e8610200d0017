"""Makes turns of a feed's blocks: the trips that one set of rolling stock runs in a day."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from attrs import evolve

from cpsched.domain.railway import Railway, Turn
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.gtfs.day import Run

TURN_TIME = 180
"""The least time for a turn, in seconds, unless the timetable allows less."""


def following(runs: Sequence[Run]) -> list[tuple[Run, Run]]:
    """Each train of a block with the next, from trains in order of departure."""
    blocks = defaultdict(list)
    for run in runs:
        if run.block:
            blocks[run.block].append(run)
    return [pair for block in blocks.values() for pair in pairwise(block)]


def is_turn(one: Run, other: Run) -> bool:
    """Whether the second starts where the first has ended."""
    same_place = one.service.visits[-1].names[0] == other.service.visits[0].names[0]
    return same_place and one.end <= other.start


def add_turns(railway: Railway, runs: Sequence[Run], findings: Findings) -> Railway:
    """The railway, which has these trains already, with the turns between them."""
    trains, network = {train.name: train for train in railway.trains}, railway.network
    turns, broken, moved = [], [], []
    for one, other in following(runs):
        old, new = trains.get(one.service.name), trains.get(other.service.name)
        if old is None or new is None:
            continue
        end, start = old.stops[-1], new.stops[0]
        is_whole = (end.arrival, start.departure) == (one.end, other.start)
        halts = network.halts(end) and network.halts(start)
        if not (is_turn(one, other) and is_whole and halts and end.at == start.at):
            broken.append(f"{old.name} to {new.name}")
            continue
        turns.append(Turn([old.name], [new.name], min(TURN_TIME, other.start - one.end)))
        if end.platform and start.platform and end.platform != start.platform:
            trains[old.name] = evolve(old, stops=[*old.stops[:-1], evolve(end, platform=None)])
            moved.append(old.name)
    if turns:
        findings.found.append(f"{counted(len(turns), 'turn')}, from the feed's blocks")
        findings.assumed.append(
            f"that a turn holds its platform, and needs {TURN_TIME} s unless the feed gives less"
        )
    else:
        findings.assumed.append("no turns: trains appear where they start, and vanish at their end")
    if broken:
        findings.ignored.append(f"steps of blocks that are no turn at one place: {listed(broken)}")
    if moved:
        findings.ignored.append(
            f"the last platform of trains that form one at another platform: {listed(moved)}"
        )
    return evolve(railway, trains=trains.values(), turns=(*railway.turns, *turns))
