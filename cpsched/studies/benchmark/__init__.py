"""Measures and compares solvers, for `cpsched bench` and `cpsched compare`."""
