"""Simulated annealing in compiled code, with moves that take trains out and put them back.

`pushing` serves trains that may wait anywhere. `fitting` serves every other sum of costs.
"""
