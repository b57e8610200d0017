"""Treats equal parallel tracks as one resource with a capacity, which removes their symmetry.

The model keeps one of each job's steps over such tracks, and tracks are given out afterwards.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

from attrs import evolve

from cpsched.core.scope import Scope
from cpsched.core.timing import Path
from cpsched.core.windows import Windows
from cpsched.models.cpsat.builder import FALSE, Builder, Moment, holds, negated
from cpsched.models.cpsat.holds import Hold
from cpsched.models.cpsat.pairs import Pair

_Twins: TypeAlias = dict[int, int]
"""Steps of a job that differ only in their track, by that track."""

_MOST_CROWDS = 60
"""With more crowds than this for each user, a pool is left as single tracks."""


class NoTrack(Exception):
    """A solution has a job for which no track of a pool is free, by the order within a second."""


class _Rivalry(NamedTuple):
    """An order on other track: the job goes `first`, or else its rival passes all it `covers`."""

    first: int
    covers: set[int]
    when: frozenset[int]


class Pools:
    """`scope` lacks the spare twins. It must have whole jobs, and none that stands still."""

    def __init__(self, scope: Scope, *, wanted: bool) -> None:
        self._pools = _find_pools(scope) if wanted else {}
        self.tracks = {track for pool in self._pools for track in pool}
        self._twins: dict[int, _Twins] = {}
        spare: set[int] = set()
        for twins in (each for users in self._pools.values() for each in users):
            kept = min(twins.values(), key=lambda step: step not in scope.base.start)
            self._twins[kept] = twins
            spare.update(step for step in twins.values() if step != kept)
        windows = {
            job: {step: own[step] for step in own if step not in spare} if spare else own
            for job, own in scope.windows.items()
        }
        self.scope = evolve(scope, windows=windows)
        self._holds: dict[frozenset[int], list[Hold]] = {}
        self._before: dict[tuple[Hold, Hold], int] = {}

    def take_holds(self, by_resource: dict[int, list[Hold]]) -> None:
        """Take the holds on pooled tracks away, since no two of them need an order."""
        for pool in self._pools:
            users = (hold for track in sorted(pool) for hold in by_resource.pop(track, ()))
            self._holds[pool] = sorted(users, key=lambda hold: hold.low)

    def add_capacity(self, builder: Builder, pairs: Iterable[Pair]) -> None:
        """In a crowd, which is one job more than there are tracks, one leaves before another comes.

        CP-SAT's `cumulative` would say the same of the times, but let trains swap places.
        """
        rivalries = _rivalries(pairs) if self._pools else {}
        for pool, users in self._holds.items():
            for crowd in _crowds(users, len(pool)):
                for ahead, behind in permutations(crowd, 2):
                    if (ahead, behind) not in self._before:
                        self._before[ahead, behind] = _before(builder, ahead, behind, rivalries)
                orders = map(self._before.__getitem__, permutations(crowd, 2))
                builder.clause(orders, [hold.runs for hold in crowd])

    def on_tracks(self, paths: dict[int, Path], values: Sequence[int]) -> dict[int, Path]:
        """The paths, with each job on the track that has been free for longest."""

        def time(moment: Moment) -> int:
            return values[moment.variable] + moment.offset

        chosen: dict[int, int] = {}
        for pool, users in self._holds.items():
            running = (hold for hold in users if holds(values, hold.runs))
            spans = [(time(at.start), max(map(time, at.ends)), at) for at in running]
            last: dict[int, tuple[float, Hold | None]] = dict.fromkeys(pool, (-math.inf, None))
            for start, end, hold in sorted(spans, key=lambda span: span[:2]):
                freed, _, track = min(
                    (since, not (ahead and self._is_before(ahead, hold, values)), track)
                    for track, (since, ahead) in last.items()
                )
                if freed > start:
                    raise NoTrack
                last[track] = end, hold
                chosen.update((step, self._twins[step][track]) for step in hold.steps)
        return {job: [(chosen.get(s, s), at) for s, at in path] for job, path in paths.items()}

    def _is_before(self, ahead: Hold, behind: Hold, values: Sequence[int]) -> bool:
        return holds(values, self._before.get((ahead, behind), FALSE))


def _find_pools(scope: Scope) -> dict[frozenset[int], list[_Twins]]:
    """Sets of tracks that every job which may use one may use alike."""
    layout = scope.layout
    tied = {step for need in layout.needs for step in (need.step, *need.options)}
    pools: dict[frozenset[int], list[_Twins]] = defaultdict(list)
    for windows in scope.windows.values():
        for steps in _alike(scope, windows, tied):
            twins = {layout.claims[step][0].resource: step for step in steps}
            if len(twins) == len(steps) > 1:
                pools[frozenset(twins)].append(twins)
    if not pools:
        return {}
    claimants: dict[int, int] = defaultdict(int)
    for step in (step for windows in scope.windows.values() for step in windows):
        for claim in layout.claims[step]:
            claimants[claim.resource] += 1
    return {
        pool: users
        for pool, users in pools.items()
        if all(claimants[track] == len(users) for track in pool)
        and _crowd_count(scope, users) <= _MOST_CROWDS * len(users)
    }


def _alike(scope: Scope, windows: Windows, tied: set[int]) -> Iterable[list[int]]:
    """A job's steps with one exclusive claim, grouped by all but the track of that claim."""
    layout = scope.layout
    sources: dict[int, list[int]] = defaultdict(list)
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for step, window in windows.items():
        after = tuple(other for other in layout.successors[step] if other in windows)
        for other in after:
            sources[other].append(step)
        claims = layout.claims[step]
        if len(claims) == 1 and not (claims[0].share or step in tied or step in layout.gaps_at):
            durations = layout.min_duration[step], layout.max_duration[step]
            costs = [(at.time, at.late, at.early, at.fixed) for at in layout.costs.get(step, ())]
            prices = tuple(costs), step in layout.slope and step
            groups[tuple(sources[step]), after, window, durations, claims[0][1:], prices].append(
                step
            )
    return groups.values()


def _crowd_count(scope: Scope, users: list[_Twins]) -> int:
    """About how many crowds the windows allow."""
    layout, spans = scope.layout, []
    for step in (next(iter(twins.values())) for twins in users):
        windows, claim = scope.windows[layout.job_of[step]], layout.claims[step][0]
        end = max(windows[after][1] for after in layout.successors[step] if after in windows)
        spans.append((windows[step][0] - claim.lead, end + claim.tail))
    count, present = 0, list[int]()
    for low, high in sorted(spans):
        present = [end for end in present if end >= low]
        count += math.comb(len(present), len(users[0]))
        present.append(high)
    return count


def _crowds(users: list[Hold], tracks: int) -> Iterator[tuple[Hold, ...]]:
    present: list[Hold] = []
    for hold in users:
        present = [other for other in present if other.high >= hold.low]
        for others in combinations(present, tracks):
            if len({hold.job, *(other.job for other in others)}) > tracks:
                yield *others, hold
        present.append(hold)


def _rivalries(pairs: Iterable[Pair]) -> dict[tuple[int, int], list[_Rivalry]]:
    """By a job's entrance and its rival."""
    found = defaultdict(list)
    for pair in (pair for pair in pairs if pair.covers[0]):
        (one, other), first = pair.holds, pair.literal
        found[one.entrance, other.job].append(_Rivalry(first, pair.covers[1], pair.when))
        found[other.entrance, one.job].append(_Rivalry(negated(first), pair.covers[0], pair.when))
    return found


def _before(
    builder: Builder, ahead: Hold, behind: Hold, rivalries: dict[tuple[int, int], list[_Rivalry]]
) -> int:
    """A literal for one job's leaving the pool before another comes.

    It cannot then leave by track that the other still holds.
    """
    if any(end.low > behind.start.high for end in ahead.ends):
        return FALSE
    implied = [
        rivalry
        for entrance in ahead.covers
        for rivalry in rivalries.get((entrance, behind.job), ())
        if behind.entrance in rivalry.covers
    ]
    in_time = max(map(builder.hinted, ahead.ends)) <= builder.hinted(behind.start)
    literal = builder.boolean(in_time and all(holds(builder.hints, at.first) for at in implied))
    when = [literal, ahead.runs, behind.runs]
    for end in ahead.ends:
        builder.precede(end, behind.start, 0, when)
    for rivalry in implied:
        builder.clause([rivalry.first], [*when, *rivalry.when])
    return literal
