"""Says why no way leads through a train's stops, in the terms of the file."""

from collections.abc import Iterator, Sequence

from cpsched.domain.railway.infrastructure import Block
from cpsched.domain.railway.routing.finder import Finder, Query
from cpsched.domain.railway.routing.topology import Target, Topology, opposed


def why_no_way(finder: Finder, query: Query, names: Sequence[str]) -> str | None:
    """The first fault on the way through the query's targets, whose `names` are for the user."""

    def leads(*targets: Target, anywhere: bool = True) -> bool:
        return bool(finder.untimed(query._replace(targets=targets, anywhere=anywhere)).starts)

    topology, targets = finder.topology, query.targets
    for at in range(1, len(targets)):
        one, other = targets[at - 1], targets[at]
        between = f"from {names[at - 1]} to {names[at]}"
        if leads(*targets[: at + 1]):
            if leads(*targets[: at + 1], anywhere=False):
                continue
            return f"every route {between} is barred to it, or halts on a no_stop section"
        cause = (
            _in_no_block(topology, one, names[at - 1])
            or _in_no_block(topology, other, names[at])
            or _same_point(topology, one, other, f"{names[at - 1]} and {names[at]}")
            or _no_way_back(topology, one, names[at - 1])
        )
        if cause:
            return cause
        if leads(one, other):
            if one.reverses:
                return f"the train reverses at {names[at - 1]}, but {names[at]} lies straight on"
            return f"no route runs on {between}; does the train reverse there?"
        if leads(other, one):
            cause = "blocks run between them only the other way, and each direction needs its own"
        cause = cause or _no_way_out(topology, one) or _no_way_in(topology, other)
        return f"no route leads {between}: {cause or _ends(topology, one)}"
    return None


def _blocks_over(topology: Topology, target: Target) -> Iterator[Block]:
    for _, sections in target.platforms:
        yield from (block for block, _, _ in topology.serving(sections))


def _in_no_block(topology: Topology, target: Target, name: str) -> str | None:
    if target.signal is not None or any(_blocks_over(topology, target)):
        return None
    sections = target.platforms[0][1]
    for section in sections:
        if not topology.over_section[section]:
            return f"{name} lies on section {section!r}, which is in no block"
    return (
        f"no single block has all the sections of {name}, {_listed(sections)}; "
        "a platform must lie within one block, so list only those between two signals"
    )


def _same_point(topology: Topology, one: Target, other: Target, both: str) -> str | None:
    for _, sections in one.platforms:
        for block, _, end in topology.serving(sections):
            last = block.sections[end - 1]
            at_signal = end == len(block.sections) and block.exit == other.signal
            if at_signal or any(own == sections or own == (last,) for _, own in other.platforms):
                return (
                    f"{both} are the same point, the end of section {last!r}; "
                    "each stop must lie beyond the one before, so leave one of them out"
                )
    return None


def _no_way_back(topology: Topology, target: Target, name: str) -> str | None:
    blocks = list(_blocks_over(topology, target))
    if not target.reverses or any(
        opposed(one, other)
        for _, sections in target.platforms
        for one, _, _ in topology.serving(sections)
        for other, _, _ in topology.serving(sections)
    ):
        return None
    return (
        f"the train reverses at {name}, but no block crosses that platform "
        f"in the direction opposite to block {blocks[0].name!r}"
    )


def _no_way_out(topology: Topology, target: Target) -> str | None:
    if target.signal is not None:
        starts = topology.from_signal[target.signal]
        return None if starts else f"no block starts at signal {target.signal!r}"
    blocks = list(_blocks_over(topology, target))
    if any(topology.from_signal[block.exit] for block in blocks):
        return None
    return (
        f"no block leads out over the platform, since block {blocks[0].name!r} ends at signal "
        f"{blocks[0].exit!r}, where none starts; a train leaves by a block that has the platform's "
        f"sections, so add one over {_listed(target.platforms[0][1])} to the starting signal"
    )


def _no_way_in(topology: Topology, target: Target) -> str | None:
    if target.signal is None or topology.to_signal[target.signal]:
        return None
    return f"no block ends at signal {target.signal!r}"


def _ends(topology: Topology, target: Target) -> str:
    """Where the blocks that lead on from a target give out."""
    first = [target.signal] if target.signal else [at.exit for at in _blocks_over(topology, target)]
    signals, known = list(dict.fromkeys(first)), set(first)
    for signal in signals:
        new = dict.fromkeys(at.exit for at in topology.from_signal[signal] if at.exit not in known)
        signals += new
        known.update(new)
    ends = [signal for signal in signals if not topology.from_signal[signal]]
    if not ends:
        return "the blocks from there form a ring that does not pass it"
    return f"the blocks from there end at signal{'s' * (len(ends) > 1)} {_listed(ends)}"


def _listed(names: Sequence[str], most: int = 4) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more
