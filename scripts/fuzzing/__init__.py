"""Seeded damage to input files, for scripts/fuzz.py and the tests."""
