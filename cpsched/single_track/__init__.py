"""Single-track lines: stations and segments, with no signalling data."""

from cpsched.single_track.line import Line, Segment, Station, Train, Window
from cpsched.single_track.plan import Call, LinePlan, TrainRun

__all__ = ["Call", "Line", "LinePlan", "Segment", "Station", "Train", "TrainRun", "Window"]
