"""Solver formulations of the depot problem: the assignment relaxation and the whole model."""
