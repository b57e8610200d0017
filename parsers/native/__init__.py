"""cpsched's own versioned file formats."""

from cpsched.parsers.native.railway import PLAN, RAILWAY, dump_timetable, parse_railway

__all__ = ["PLAN", "RAILWAY", "dump_timetable", "parse_railway"]
