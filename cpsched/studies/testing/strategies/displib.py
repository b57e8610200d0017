"""DISPLIB problems."""

from hypothesis import strategies as st

from cpsched.domain.displib import DelayCost, DisplibProblem, Operation, ResourceUse
from cpsched.studies.testing.strategies.draws import after, maybe, pick, rarely, sometimes

_TRACKS = ("west", "east", "loop")


@st.composite
def displib_problems(draw: st.DrawFn, *, max_trains: int = 3) -> DisplibProblem:
    """Trains on three tracks, with alternative routes, release times, windows and both costs.

    Durations of zero and trains that start on the track are common, since they invite swaps.
    """
    trains = draw(st.lists(_trains(), min_size=min(2, max_trains), max_size=max_trains))
    costs = []
    for index, train in enumerate(trains):
        costs.append(DelayCost(index, len(train) - 1, draw(pick(0, 5, 10)), draw(pick(1, 2, 3))))
        if draw(rarely(3)):
            operation = draw(st.integers(1, len(train) - 1))
            threshold, increment = draw(st.integers(0, 12)), draw(pick(10, 3))
            costs.append(DelayCost(index, operation, threshold, draw(pick(0, 1)), increment))
    return DisplibProblem(tuple(trains), tuple(costs))


@st.composite
def _trains(draw: st.DrawFn) -> tuple[Operation, ...]:
    """An entry, stages of one or two parallel operations, and an exit."""
    widths = draw(st.lists(pick(1, 1, 2), min_size=1, max_size=3))
    on_track = draw(_uses(one_in=5))
    operations = [Operation(0, tuple(range(1, 1 + widths[0])), on_track, start_ub=0)]
    for width, next_width in zip(widths, [*widths[1:], 1], strict=True):
        first_next = len(operations) + width
        for _ in range(width):
            earliest = draw(sometimes(0, 1, 4, 8))
            operations.append(
                Operation(
                    min_duration=draw(pick(5, 3, 0, 1, 8)),
                    successors=tuple(range(first_next, first_next + next_width)),
                    resources=draw(_uses()),
                    start_lb=earliest,
                    start_ub=after(earliest, draw(maybe(12, 5, 0, one_in=10))),
                )
            )
    return (*operations, Operation(resources=draw(_uses(one_in=15))))


@st.composite
def _uses(draw: st.DrawFn, one_in: int = 1) -> tuple[ResourceUse, ...]:
    """One or two resources, but only once in `one_in` times."""
    uses = [ResourceUse(draw(pick(*_TRACKS)), draw(pick(0, 0, 2, 7))) for _ in range(2)]
    return tuple(uses[: draw(sometimes(0, 1, 1, 1, 2, one_in=one_in))])
