"""Stamps: a time in seconds, and below it a count that orders the events of that second."""

import cython

from cpsched.base.kernels.arrays import Int
from cpsched.base.kernels.records import native

NONE = cython.declare(Int, -1)
NEVER = cython.declare(Int, 1 << 60)
OFF = cython.declare(Int, -(1 << 60))
"""The stamp of a step that does not run, and a time before all others."""
ENDLESS = cython.declare(Int, 1 << 39)
"""A duration, offset or time from which on there is no limit."""


@native
def stamp_at(time: Int) -> Int:
    """The first stamp of a second."""
    return time * 16384


@native
def time_of(stamp: Int) -> Int:
    """The second of a stamp."""
    return stamp >> 14


@native
def stamp_after(stamp: Int, lag: Int) -> Int:
    """The first stamp that follows another, at least `lag` seconds later."""
    return stamp_at(time_of(stamp) + lag) if lag else stamp + 1
