"""The measures of a track diagram."""

from attrs import frozen


@frozen
class Sizes:
    """Pixels. Parallel tracks are two levels apart, so that a crossing can lie between them."""

    level: int = 18
    slant: int = 11
    """How far a diagonal runs to the right for each level."""
    joint: int = 12
    """The least room between two sections."""
    platform: int = 52
    """Half a platform's length, like the next two for other sections."""
    signalled: int = 24
    plain: int = 8
    clearance: int = 16
    """The least room between two tracks on one level."""
    least_bend: int = 3
    """The levels that running lines must gain or lose, for them to bend at all."""
    loose_row: int = 900
    """The least width of a row of sections that meet no other."""


SIZES = Sizes()
