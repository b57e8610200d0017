"""Finds paths for one more train through a plan."""
