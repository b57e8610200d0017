"""Timetables from other tools, and how they are laid on a railway."""
