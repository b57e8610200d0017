"""Proves bounds, optima and infeasibility."""
