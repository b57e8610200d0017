"""Moves on routes and orders, in which a train may push others later."""
