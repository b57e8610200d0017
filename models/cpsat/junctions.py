"""Groups a job's moves into junctions, so that alternative steps share their time variables."""

from typing import NamedTuple

from cpsched.core.layout import Layout
from cpsched.core.windows import Windows


class Junction(NamedTuple):
    """Steps that end where others start.

    A path passes a `simple` junction at most once, so one variable can be its time.
    """

    ending: list[int]
    starting: list[int]
    simple: bool


def find_junctions(layout: Layout, windows: Windows) -> list[Junction]:
    """The junctions between the steps of some windows, by their first starting step."""
    successors = {s: [t for t in layout.successors[s] if t in windows] for s in windows}
    group: dict[int, list[int]] = {}
    for options in successors.values():
        if options:
            merged = group.setdefault(options[0], [options[0]])
            for option in options[1:]:
                other = group.get(option, [option])
                if other is not merged:
                    merged += other
                    group.update(dict.fromkeys(other, merged))
    ending: dict[int, list[int]] = {}
    for step, options in successors.items():
        if options:
            ending.setdefault(min(group[options[0]]), []).append(step)
    return [
        Junction(
            ends, sorted(group[key]), key > ends[-1] or not _loops(successors, group[key], ends)
        )
        for key, ends in sorted(ending.items())
    ]


def find_layers(layout: Layout, junctions: list[Junction], source: int) -> list[list[Junction]]:
    """The simple junctions that need a time of their own, in groups that no path passes twice.

    Parallel tracks then share their times. A junction after a fixed duration is in no layer.
    Where the numbers of the steps do not put the junctions in order, each is a layer by itself.
    """
    layers: dict[int, list[Junction]] = {}
    depth = dict.fromkeys([source, *(step for each in junctions for step in each.starting)], 0)
    interleaved = any(each.starting[0] < each.ending[-1] for each in junctions)
    for number, junction in enumerate(junctions):
        ending, starting, simple = junction
        rigid = layout.min_duration[ending[0]] == layout.max_duration[ending[0]]
        timed = len(ending) > 1 or not rigid
        level = max(depth[step] for step in ending) + timed
        depth.update(dict.fromkeys(starting, level))
        if simple and timed:
            layers.setdefault(number if interleaved else level, []).append(junction)
    return [*layers.values()]


def _loops(successors: dict[int, list[int]], starting: list[int], ending: list[int]) -> bool:
    """Whether a path that leaves a junction can come back to it."""
    seen, stack = set(starting), list(starting)
    while stack:
        for step in successors[stack.pop()]:
            if step not in seen and step <= ending[-1]:
                seen.add(step)
                stack.append(step)
    return not seen.isdisjoint(ending)
