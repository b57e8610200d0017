"""The numbers that steer the planning of works."""

from attrs import field, frozen, validators

_SHARE = validators.and_(validators.gt(0.0), validators.lt(1.0))
_POSITIVE = validators.gt(0.0)


@frozen(kw_only=True)
class WorksParameters:
    """Effort is in seconds, or under a work limit in its units. Shares are of the effort left.

    Attributes:
        small: Up to this many steps, the general search proves the optimum soonest on its own.
        drafted_legs: With `speeds_after`, a first plan needs a draft, which only the whole problem
            gets. So a railway with up to this many legs is then solved whole from the start.
        outline_share: The share of the relaxation in which trains meet only the works.
        outline_work: The most work that it gets.
        outline_steps: Beyond this many steps, setting it up takes longer than its bound is worth.
        placement_share: The share for trying the works at other times.
        places_in_window: Where in their window the works are tried, in turn, from 0 to 1.
        draft_share: The share of the search in which the first trains run at full speed.
        short_draft_steps: Up to this many steps a proof is near, so the draft is kept short.
        short_draft_work: The most work that it then gets.
        work_per_step: The work of inserting every job once, for each step of the problem.
        first_phase: The share of a published strategy's first phase: 15 minutes of an hour.
        new_routes_share: The share of each search for routes in the iterative strategy.
        new_times_share: The share of each of its searches for the works' times.
        gap: It stops when its plan is this close to its bound.
        least_work: It also stops with less work than this left.
        fruitless_orders: The greedy phase stops after so many orders in a row gain nothing.
        unlimited_work: The work of which these are shares, in a run with no limit at all.
        baseline_share: The share of the run for the summary's plan without the works.
        baseline_effort: The most effort that this plan gets.
        summary_effort: The rest of the summary takes so many times as long as the first compiling.
    """

    small: int = field(default=150, validator=validators.ge(0))
    drafted_legs: int = field(default=15_000, validator=validators.ge(0))
    outline_share: float = field(default=0.15, validator=_SHARE)
    outline_work: float = field(default=8.0, validator=_POSITIVE)
    outline_steps: int = field(default=15_000, validator=validators.gt(0))
    placement_share: float = field(default=0.08, validator=_SHARE)
    places_in_window: tuple[float, ...] = (1, 1 / 2, 1 / 4, 3 / 4, 1 / 8, 3 / 8, 5 / 8, 7 / 8)
    draft_share: float = field(default=0.35, validator=_SHARE)
    short_draft_steps: int = field(default=1000, validator=validators.ge(0))
    short_draft_work: float = field(default=0.3, validator=_POSITIVE)
    work_per_step: float = field(default=4e-6, validator=_POSITIVE)
    first_phase: float = field(default=0.25, validator=_SHARE)
    new_routes_share: float = field(default=0.4, validator=_SHARE)
    new_times_share: float = field(default=0.3, validator=_SHARE)
    gap: float = field(default=0.0005, validator=_SHARE)
    least_work: float = field(default=0.1, validator=_POSITIVE)
    fruitless_orders: int = field(default=200, validator=validators.gt(0))
    unlimited_work: float = field(default=120.0, validator=_POSITIVE)
    baseline_share: float = field(default=0.05, validator=_SHARE)
    baseline_effort: float = field(default=1.0, validator=_POSITIVE)
    summary_effort: float = field(default=1.5, validator=_POSITIVE)


PARAMETERS = WorksParameters()
