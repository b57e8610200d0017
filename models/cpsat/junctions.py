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


def _loops(successors: dict[int, list[int]], starting: list[int], ending: list[int]) -> bool:
    """Whether a path that leaves a junction can come back to it."""
    seen, stack = set(starting), list(starting)
    while stack:
        for step in successors[stack.pop()]:
            if step not in seen and step <= ending[-1]:
                seen.add(step)
                stack.append(step)
    return not seen.isdisjoint(ending)
