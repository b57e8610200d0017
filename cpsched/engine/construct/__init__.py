"""Builds the first schedule."""
