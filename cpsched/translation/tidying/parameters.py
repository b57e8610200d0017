"""How far tidying looks."""

from attrs import field, frozen, validators

_POSITIVE = validators.ge(1)


@frozen(kw_only=True)
class TidyingParameters:
    """Limits on the search for better routes. Times are always settled in full.

    Attributes:
        gaps: A step is tried in so many gaps between other trains, earliest first.
        labels: So many ways to reach one step are kept.
        later: A train on a better route ends at most so many seconds later, even at no cost.
        displaced: So many trains may be fitted in again, to make room for one.
        effort: The gaps that may be looked for in all.
        dropped_with_all_routes: So many dropped trains may come back on any route.
        small: With up to so many steps, a plan is tidied again while that changes a route.
        rounds: It is tidied at most so many times.
    """

    gaps: int = field(default=10, validator=_POSITIVE)
    labels: int = field(default=10, validator=_POSITIVE)
    later: int = field(default=600, validator=validators.ge(0))
    displaced: int = field(default=3, validator=validators.ge(0))
    effort: int = field(default=20_000, validator=validators.ge(0))
    dropped_with_all_routes: int = field(default=10, validator=validators.ge(0))
    small: int = field(default=2_000, validator=validators.ge(0))
    rounds: int = field(default=3, validator=_POSITIVE)
