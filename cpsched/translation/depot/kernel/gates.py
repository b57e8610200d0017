"""Gate-level paths through track groups, under both headway rules (§4.3.11).

Two moves that are close in time must keep the same order on both sides of a track group. So the
moves in the way cut its gates into bands, and a whole set of gates crosses in a few bit steps.
`sign` is 1 to follow a fan as the train does, and -1 to follow it back in time.
"""

from cpsched.translation.depot.kernel.chance import uniform
from cpsched.translation.depot.kernel.records import (
    ALL_GATES,
    FAR,
    NONE,
    Grid,
    Move,
    Node,
    Pad,
    Place,
    Site,
    State,
    Tally,
)

LEAD = 86_400
"""Buckets start this long before the horizon, and end as long after it."""


def bucket_of(group: Place, time: int) -> int:
    """The list that holds a move which enters at this time."""
    return group.first_bucket + (time + LEAD) // group.bucket_width


def add_move(group: Place, moves: list[Move], buckets: Grid, index: int) -> None:
    """Make a move block others."""
    bucket = bucket_of(group, moves[index].time)
    moves[index].following = int(buckets[bucket])
    buckets[bucket] = index


def remove_move(group: Place, moves: list[Move], buckets: Grid, index: int) -> None:
    """Undo `add_move`."""
    bucket = bucket_of(group, moves[index].time)
    previous = int(buckets[bucket])
    if previous == index:
        buckets[bucket] = moves[index].following
        return
    while moves[previous].following != index:
        previous = moves[previous].following
    moves[previous].following = moves[index].following


def entry_time(group: Place, node: Node, time: int, sign: int) -> int:
    """When the train enters a node's track group, if it is at the fan's root at `time`."""
    return time + node.offset if sign > 0 else time - node.offset - group.travel


def gather(
    group: Place,
    moves: list[Move],
    buckets: Grid,
    crossing: Grid,
    tally: Tally,
    time: int,
    side: int,
) -> int:
    """List the ranks, on sides A and B, of the moves too close to one that enters by `side`."""
    count = 0
    window = group.travel + group.headway
    for bucket in range(bucket_of(group, time - window), bucket_of(group, time + window) + 1):
        index = int(buckets[bucket])
        while index != NONE:
            move = moves[index]
            needed = group.headway if move.side == side else window
            apart = move.time - time
            if -needed < apart < needed:
                if count == crossing.shape[1]:
                    return NONE
                crossing[0, count], crossing[1, count] = move.rank_a, move.rank_b
                count += 1
                tally.later = min(tally.later, needed + apart)
                tally.earlier = min(tally.earlier, needed - apart)
            index = move.following
    return count


def cross(crossing: Grid, count: int, side: int, gates: int) -> int:
    """The gates opposite that some of `gates`, on `side`, reach without touching a listed move."""
    reached = 0
    while gates and count != NONE:
        gate = gates & -gates
        band, beyond = ALL_GATES, ALL_GATES
        for index in range(count):
            near, far = 1 << int(crossing[side, index]), 1 << int(crossing[1 - side, index])
            if gate < near:
                band &= near - 1
                beyond &= far - 1
            elif gate > near:
                band &= -2 * near
                beyond &= -2 * far
            else:
                band, beyond = gate, 0
        reached |= beyond
        gates &= ~band
    return reached


def sweep(site: Site, state: State, pad: Pad, fan: int, gates: int, time: int, sign: int) -> None:
    """Set `pad.reach` to the exit gates of each node that a train from `gates` can get to."""
    tally = pad.tally[0]
    for index in range(site.fans[fan].first_node, site.fans[fan].end_node):
        node = site.nodes[index]
        before = gates if node.parent == NONE else int(pad.reach[node.parent])
        pad.reach[index] = 0
        if before & node.gates and pad.admitted[node.place]:
            entries = 0
            for link in range(node.first_link, node.end_link):
                entries |= (before >> site.links[link].from_rank & 1) << site.links[link].to_rank
            group = site.places[node.place]
            enters, side = entry_time(group, node, time, sign), node.side ^ (sign < 0)
            count = gather(group, state.moves, state.buckets, pad.crossing, tally, enters, side)
            pad.reach[index] = cross(pad.crossing, count, node.side, entries)
            state.ledger[0].work += 1


def open_paths(site: Site, state: State, pad: Pad, leaf: int, time: int, sign: int) -> int:
    """The gates of the root that lead to a leaf. `pad.chain` gets each node and its such gates."""
    index, exits = site.nodes[leaf].parent, site.nodes[leaf].gates
    pad.chain[0, site.nodes[leaf].depth], pad.chain[1, site.nodes[leaf].depth] = leaf, ALL_GATES
    while index != NONE:
        node = site.nodes[index]
        group = site.places[node.place]
        enters, side = entry_time(group, node, time, sign), node.side ^ (sign < 0)
        count = gather(group, state.moves, state.buckets, pad.crossing, pad.tally[0], enters, side)
        entries = cross(pad.crossing, count, 1 - node.side, exits)
        pad.chain[0, node.depth], pad.chain[1, node.depth] = index, entries
        exits = 0
        for link in range(node.first_link, node.end_link):
            exits |= (entries >> site.links[link].to_rank & 1) << site.links[link].from_rank
        index = node.parent
    return exits


def choose_link(site: Site, node: Node, before: int, after: int, port: int, aim: float) -> int:
    """The usable link into a node that lies nearest to `aim`, from 0 to 1 across its links."""
    best, least = NONE, float(FAR)
    for index in range(node.first_link, node.end_link):
        link = site.links[index]
        if before >> link.from_rank & 1 and after >> link.to_rank & 1:
            off = abs((index - node.first_link + 0.5) / (node.end_link - node.first_link) - aim)
            if off < least and (node.parent != NONE or link.from_port == port):
                best, least = index, off
    return best


def trace(
    site: Site, state: State, pad: Pad, leaf: int, port: int, time: int, sign: int, first: int
) -> bool:
    """Choose a free path from a port, or the boundary, to a leaf, and add it as moves `first` on.

    A path keeps roughly to the lane of its platform, which leaves the most room for others.
    """
    ledger, depth = state.ledger[0], site.nodes[leaf].depth
    open_paths(site, state, pad, leaf, time, sign)
    lane = site.places[site.nodes[leaf].place if port == NONE else port // 2].position
    lane += (uniform(ledger) - 0.5) * 2 * uniform(ledger)
    node = site.nodes[pad.chain[0, 0]]
    entry = choose_link(site, node, ALL_GATES, int(pad.chain[1, 0]), port, lane)
    if entry == NONE:
        return False
    for step in range(depth):
        group = site.places[node.place]
        move = state.moves[first + (step if sign > 0 else depth - 1 - step)]
        move.place, move.side = node.place, node.side ^ (sign < 0)
        move.time = entry_time(group, node, time, sign)
        count = gather(
            group, state.moves, state.buckets, pad.crossing, pad.tally[0], move.time, move.side
        )
        near = site.links[entry]
        exits = cross(pad.crossing, count, node.side, 1 << near.to_rank)
        following = site.nodes[pad.chain[0, step + 1]]
        entry = choose_link(site, following, exits, int(pad.chain[1, step + 1]), NONE, lane)
        far = site.links[entry]
        move.rank_a = far.from_rank if node.side else near.to_rank
        move.rank_b = near.to_rank if node.side else far.from_rank
        move.entry_gate = near.to_gate if sign > 0 else far.from_gate
        move.exit_gate = far.from_gate if sign > 0 else near.to_gate
        node = following
    return True
