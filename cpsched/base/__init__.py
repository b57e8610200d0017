"""Errors, results, the limits of a run, times and workers. Nothing here knows of railways."""
