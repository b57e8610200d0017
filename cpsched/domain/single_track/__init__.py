"""Single-track lines: stations and segments, with no signalling data."""

from cpsched.domain.single_track.line import Pair, Segment, Station, Train, Window
from cpsched.domain.single_track.plan import Call, LinePlan, TrainRun
from cpsched.domain.single_track.problem import Line

__all__ = ["Call", "Line", "LinePlan", "Pair", "Segment", "Station", "Train", "TrainRun", "Window"]
