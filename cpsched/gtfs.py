"""Read one day of a GTFS feed as a railway, and write a plan as a feed."""

from cpsched.solving.gtfs import read_feed, write_feed

__all__ = ["read_feed", "write_feed"]
