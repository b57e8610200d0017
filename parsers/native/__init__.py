"""cpsched's own versioned file formats."""

from cpsched.parsers.native.railway import (
    PLAN,
    RAILWAY,
    dump_timetable,
    parse_railway,
    railway_schema,
)

__all__ = ["PLAN", "RAILWAY", "dump_timetable", "parse_railway", "railway_schema"]
