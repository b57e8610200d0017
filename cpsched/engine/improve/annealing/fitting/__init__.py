"""Moves on routes and times, in which a train fits between the others as they run."""
