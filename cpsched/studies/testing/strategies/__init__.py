"""Hypothesis strategies for tiny, crowded problems. Every feature shrinks to being absent."""
