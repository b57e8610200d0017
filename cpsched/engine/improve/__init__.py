"""Improves a schedule."""
