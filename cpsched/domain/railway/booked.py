"""Moved to `routing`."""

from cpsched.domain.railway.routing.booked import Booked, Pace

__all__ = ["Booked", "Pace"]
