"""Simulated annealing on routes and orders, compiled with numba."""
