"""Files whose stations are mere points on the tracks, as timetabling tools export them."""

from cpsched.parsers.railml.macroscopic.implied import add_implied_tracks
from cpsched.parsers.railml.macroscopic.lines import is_macroscopic, read_lines

__all__ = ["add_implied_tracks", "is_macroscopic", "read_lines"]
