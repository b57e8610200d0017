"""The tuning numbers of the depot solver. Those of the kernel are in `kernel/parameters.py`."""

from attrs import frozen


@frozen(kw_only=True)
class StageParameters:
    """How the time and the work are shared between annealing and CP-SAT."""

    annealing_share: float = 0.9
    """The throat's bound and the windows get the rest."""
    whole_model_share: float = 0.7
    """On a tiny problem."""
    warm_up_work: float = 0.002
    """The annealing that gives the whole model a cost to beat."""
    seconds_per_train: float = 0.0001
    """Filling the tables cannot be cut short, so it does not start without this time."""


@frozen(kw_only=True)
class BoundParameters:
    """What the lower bounds may take."""

    matching_share: float = 0.2
    matching_seconds: float = 2.0
    """The most for a matching, as a share of the time left and outright."""
    pairs_per_second: int = 4_000_000
    """Of a train and a departure, that a matching weighs."""
    seconds_per_train: float = 0.0004
    """A matching cannot be cut short, so it does not start without this time."""
    throat_share: float = 0.5
    """Of the time and the work that annealing leaves."""
    convoys_per_rush: int = 20
    work_per_rush: float = 0.05
    least_work_per_rush: float = 0.005
    """What building its model counts for."""


@frozen(kw_only=True)
class AnnealingParameters:
    """Temperatures and prices are shares of two costs.

    The *large* cost is that of an uncovered journey and half a broken reuse. The *small* cost is
    that of a few blemishes, each a junction, another platform or a dwell that is off.
    """

    blemishes: int = 10
    blemish_seconds: int = 200
    least_small_cost: float = 0.001
    """Of the large cost."""
    first_temperature: float = 0.15
    """Of the large cost."""
    last_temperature: float = 0.005
    """Of the small cost."""
    fading_share: float = 1 / 3
    """The last part of the cooling, in which prices and noise fade away."""
    move_price: float = 0.015
    """Of the small cost, for a shunting move."""
    least_move_fade: float = 0.1
    noise: float = 0.04
    """Of the small cost."""
    least_noise_fade: float = 0.2
    parking_price: float = 0.012
    """Of the large cost, for an hour on the site."""
    service_price: float = 0.15
    """Of the large cost, for a maintenance slot."""

    work_per_unit: int = 3_000_000
    """What the compiled kernel counts in about a second."""
    useful_units: float = 0.025
    """A first cooling gets at most this work, times the journeys to the power of 1.5."""
    rounds: int = 200
    longest_round: int = 1_500_000
    """In work. Each round has one temperature."""
    compiled_slice: int = 30_000
    interpreted_slice: int = 200
    """The work between two looks at the clock."""
    seconds_between_drafts: float = 1.0
    """How often the first solution is handed over while it is being built."""

    journeys_per_thread: int = 150
    """With fewer, too many trips would reach out of a thread's span of time."""
    split_chance: float = 0.9
    """That a round is shared among threads. The others let the longest trips change too."""
    whole_round_share: float = 1 / 3
    """The work of such a round, beside that of one thread in a shared round."""
    cut_spread: float = 0.4
    """How far the border between two threads varies, as a share of a span."""


@frozen(kw_only=True)
class WindowParameters:
    """The size of CP-SAT's windows."""

    first_trips: int = 8
    fewest_trips: int = 3
    most_trips: int = 24
    new_trips: int = 3
    """Those offered for uncovered journeys."""
    partners: int = 6
    """The nearest uncovered partners of an uncovered journey, of which one joins its window."""
    anywhere_chance: float = 0.5
    """That a window lies around any journey, and not around an uncovered one."""
    slack: int = 600
    """The seconds by which a shunting move may shift."""
    work: float = 0.1
    """For one window."""
