"""The tuning numbers of the kernel."""

from cpsched.base.kernels.arrays import Float, Int
from cpsched.base.kernels.records import record


@record
class SearchParameters:
    """How a step chooses the trips to take out, matches their journeys again and routes them."""

    seed_redraws: Int = 2
    """How often a step draws its first journey again, in the hope of an uncovered one."""
    most_rivals: Int = 4
    """The other journeys that it releases."""
    seed_focus_chance: Float = 0.6
    """That a rival is one of the first journey, and not of any that is released."""
    maintained_chance: Float = 0.05
    """That it is a train which holds a maintenance slot."""
    maintained_draws: Int = 20
    track_user_chance: Float = 0.07
    """That it is a train which stands on a siding."""
    track_draws: Int = 8
    neighbour_reach: Int = 14
    """How many journeys earlier or later a rival for the station throat can be."""
    log_partner_reach: Float = 4.0
    """The logarithm of how many suitable partners may be skipped in drawing one."""
    partner_scan: Int = 400
    """The journeys that are looked at in drawing it."""
    whole_convoy_chance: Float = 0.7
    """That a journey is released with the rest of its convoy."""
    seed_first_chance: Float = 0.7
    """That the first journey is also the first to be covered again."""

    partners: Int = 24
    """The uncovered partners, nearest in time, that are weighed for one journey."""
    match_scan: Int = 1200
    """The journeys that are looked at to find them."""
    foresight_chance: Float = 0.5
    """Of maintaining a train that would fall short on a later, linked departure."""
    shortfall_share: Float = 0.3
    """Of the cost of an uncovered journey, which is held against a match that leaves it short."""
    early_service_chance: Float = 0.03
    """Of maintaining a train that will return, with no such need in sight."""
    expected_dwell_error: Int = 120
    """The seconds by which a route is expected to miss the ideal dwells."""
    match_noise: Float = 4.0
    """On a match's score, as a multiple of the round's noise."""
    per_unit_chance: Float = 0.1
    """That a block is scored by the unit, so that single trains can win over it."""

    probings: Int = 120
    """The moves that the router tries for one block."""
    labels_per_port: Int = 3
    """The ways of reaching one side of a stop that it keeps. It goes on from all but the last."""
    tries_per_label: Int = 8
    """The times at which it tries to leave a stop."""
    shortest_jump: Int = 10
    longest_jump: Int = 180
    """The seconds between two tries. Away from the platforms, the longest doubles with each."""
    retry_share: Float = 0.1
    """Of the price of a move, which each further try costs."""
    stop_noise: Float = 0.25
    """On the cost of a stop, as a multiple of the round's noise."""
