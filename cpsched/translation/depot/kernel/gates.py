"""Gate-level paths through track groups, under both headway rules (§4.3.11).

Two moves that are close in time must keep the same order on both sides of a track group. So the
moves in the way cut its gates into bands, and a whole set of gates crosses in a few bit steps.
`sign` is 1 to follow a fan as the train does, and -1 to follow it back in time.
"""

import cython

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import Int32, Rows, native
from cpsched.translation.depot.kernel.records import (
    ALL_GATES,
    FAR_COST,
    MAX_CROSSING,
    NONE,
    Move,
    Node,
    Pad,
    Place,
    Site,
    State,
    Tally,
)

LEAD = cython.declare(Int, 86_400)
"""Buckets start this long before the horizon, and end as long after it."""


@native
def gate_bit(rank: Int) -> Int:
    """The set of one gate. C would shift a plain 1 within 32 bits."""
    return cython.cast(Int, 1) << rank


@native
def bucket_of(group: Place, time: Int) -> Int:
    """The list that holds a move which enters at this time."""
    return group.first_bucket + (time + LEAD) // group.bucket_width


@native
def add_move(group: Place, moves: Rows[Move], buckets: Rows[Int32], index: Int) -> Void:
    """Make a move block others."""
    bucket = bucket_of(group, moves[index].time)
    moves[index].following = buckets[bucket]
    buckets[bucket] = index


@native
def remove_move(group: Place, moves: Rows[Move], buckets: Rows[Int32], index: Int) -> Void:
    """Undo `add_move`."""
    bucket = bucket_of(group, moves[index].time)
    previous = buckets[bucket]
    if previous == index:
        buckets[bucket] = moves[index].following
        return
    while moves[previous].following != index:
        previous = moves[previous].following
    moves[previous].following = moves[index].following


@native
def entry_time(group: Place, node: Node, time: Int, sign: Int) -> Int:
    """When the train enters a node's track group, if it is at the fan's root at `time`."""
    return time + node.offset if sign > 0 else time - node.offset - group.travel


@native
def gather(
    group: Place,
    moves: Rows[Move],
    buckets: Rows[Int32],
    crossing: list[Rows[Int]],
    tally: Tally,
    time: Int,
    side: Int,
) -> Int:
    """List the ranks, on sides A and B, of the moves too close to one that enters by `side`."""
    count = 0
    window = group.travel + group.headway
    for bucket in range(bucket_of(group, time - window), bucket_of(group, time + window) + 1):
        index = buckets[bucket]
        while index != NONE:
            move = moves[index]
            needed = group.headway if move.side == side else window
            apart = move.time - time
            if -needed < apart < needed:
                if count == MAX_CROSSING:
                    return NONE
                crossing[0][count], crossing[1][count] = move.rank_a, move.rank_b
                count += 1
                tally.later = min(tally.later, needed + apart)
                tally.earlier = min(tally.earlier, needed - apart)
            index = move.following
    return count


@native
def cross(crossing: list[Rows[Int]], count: Int, side: Int, gates: Int) -> Int:
    """The gates opposite that some of `gates`, on `side`, reach without touching a listed move."""
    reached: Int = 0
    while gates and count != NONE:
        gate = gates & -gates
        band, beyond = ALL_GATES, ALL_GATES
        for index in range(count):
            near, far = gate_bit(crossing[side][index]), gate_bit(crossing[1 - side][index])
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


@native
def sweep(site: Site, state: State, pad: Pad, fan: Int, gates: Int, time: Int, sign: Int) -> Void:
    """Set `pad.reach` to the exit gates of each node that a train from `gates` can get to."""
    tally = pad.tally
    for index in range(site.fans[fan].first_node, site.fans[fan].end_node):
        node = site.nodes[index]
        before = gates if node.parent == NONE else pad.reach[node.parent]
        pad.reach[index] = 0
        if before & node.gates and pad.admitted[node.place]:
            entries: Int = 0
            for link in range(node.first_link, node.end_link):
                entries |= (before >> site.links[link].from_rank & 1) << site.links[link].to_rank
            group = site.places[node.place]
            side: Int
            enters, side = entry_time(group, node, time, sign), node.side ^ (sign < 0)
            count = gather(group, state.moves, state.buckets, pad.crossing, tally, enters, side)
            pad.reach[index] = cross(pad.crossing, count, node.side, entries)
            state.ledger.work += 1


@native
def open_paths(site: Site, state: State, pad: Pad, leaf: Int, time: Int, sign: Int) -> Int:
    """The gates of the root that lead to a leaf. Notes the way there in `pad`."""
    index, exits = site.nodes[leaf].parent, site.nodes[leaf].gates
    pad.path_nodes[site.nodes[leaf].depth], pad.path_gates[site.nodes[leaf].depth] = leaf, ALL_GATES
    while index != NONE:
        node = site.nodes[index]
        group = site.places[node.place]
        side: Int
        enters, side = entry_time(group, node, time, sign), node.side ^ (sign < 0)
        count = gather(group, state.moves, state.buckets, pad.crossing, pad.tally, enters, side)
        entries = cross(pad.crossing, count, 1 - node.side, exits)
        pad.path_nodes[node.depth], pad.path_gates[node.depth] = index, entries
        exits = 0
        for link in range(node.first_link, node.end_link):
            exits |= (entries >> site.links[link].to_rank & 1) << site.links[link].from_rank
        index = node.parent
    return exits


@native
def choose_link(site: Site, node: Node, before: Int, after: Int, port: Int, aim: Float) -> Int:
    """The usable link into a node that lies nearest to `aim`, from 0 to 1 across its links."""
    best, least = NONE, FAR_COST
    for index in range(node.first_link, node.end_link):
        link = site.links[index]
        if before >> link.from_rank & 1 and after >> link.to_rank & 1:
            off: Float = abs(
                (index - node.first_link + 0.5) / (node.end_link - node.first_link) - aim
            )
            if off < least and (node.parent != NONE or link.from_port == port):
                best, least = index, off
    return best


@native
def trace(
    site: Site,
    state: State,
    pad: Pad,
    random: RandomNumbers,
    leaf: Int,
    port: Int,
    time: Int,
    sign: Int,
    first: Int,
) -> Bool:
    """Choose a free path from a port, or the boundary, to a leaf, and add it as moves `first` on.

    A path keeps roughly to the lane of its platform, which leaves the most room for others.
    """
    depth = site.nodes[leaf].depth
    open_paths(site, state, pad, leaf, time, sign)
    lane = site.places[site.nodes[leaf].place if port == NONE else port // 2].position
    lane += (random.uniform() - 0.5) * 2 * random.uniform()
    node = site.nodes[pad.path_nodes[0]]
    entry = choose_link(site, node, ALL_GATES, pad.path_gates[0], port, lane)
    if entry == NONE:
        return False
    for step in range(depth):
        group = site.places[node.place]
        move = state.moves[first + (step if sign > 0 else depth - 1 - step)]
        move.place, move.side = node.place, node.side ^ (sign < 0)
        move.time = entry_time(group, node, time, sign)
        count = gather(
            group, state.moves, state.buckets, pad.crossing, pad.tally, move.time, move.side
        )
        near = site.links[entry]
        exits = cross(pad.crossing, count, node.side, gate_bit(near.to_rank))
        following = site.nodes[pad.path_nodes[step + 1]]
        entry = choose_link(site, following, exits, pad.path_gates[step + 1], NONE, lane)
        far = site.links[entry]
        move.rank_a = far.from_rank if node.side else near.to_rank
        move.rank_b = near.to_rank if node.side else far.from_rank
        move.entry_gate = near.to_gate if sign > 0 else far.from_gate
        move.exit_gate = far.from_gate if sign > 0 else near.to_gate
        node = following
    return True
