"""Joins the graphs of trains that follow each other by turnarounds into the steps of one job."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from cpsched.domain.railway.routing.graph import Graph
from cpsched.translation.railway.stages import Stage


class Chain(NamedTuple):
    """For each train, the nodes of its graph that are steps. These are numbered from 1, in order.

    `successors` are those of the steps, and empty where the last train ends.
    """

    nodes: list[list[int]]
    successors: list[tuple[int, ...]]
    starts: tuple[int, ...]


def chain_of(graphs: Sequence[Graph[Stage]]) -> Chain:
    """Each train starts on the platform where the one before it ends.

    That holds the platform in between (Pellegrini §5.2), with no link between jobs.
    """
    shifts = list(accumulate((len(graph.nodes) for graph in graphs), initial=0))
    following: list[list[int]] = []
    for at, graph in enumerate(graphs):
        formed: dict[str | None, list[int]] = {}
        for start in graphs[at + 1].starts if at + 1 < len(graphs) else ():
            platform = graphs[at + 1].nodes[start].leg.platform
            formed.setdefault(platform, []).append(shifts[at + 1] + start)
        following += [
            [shifts[at] + node for node in after] or formed.get(stage.leg.platform, [])
            for stage, after in zip(graph.nodes, graph.successors, strict=True)
        ]
    leads_on = [False] * shifts[-2] + [True] * len(graphs[-1].nodes)
    for node in reversed(range(shifts[-2])):
        following[node] = [after for after in following[node] if leads_on[after]]
        leads_on[node] = bool(following[node])
    starts = [node for node in graphs[0].starts if leads_on[node]]
    reached = set(starts)
    step: dict[int, int] = {}
    for node, after in enumerate(following):
        if node in reached:
            reached.update(after)
            step[node] = len(step) + 1
    return Chain(
        [
            [node for node in range(len(graph.nodes)) if shift + node in step]
            for graph, shift in zip(graphs, shifts, strict=False)
        ],
        [tuple([step[after] for after in following[node]]) for node in step],
        tuple(step[node] for node in starts),
    )
