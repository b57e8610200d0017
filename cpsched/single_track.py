"""Single-track lines: stations and segments, with no signalling data."""

from cpsched.domain.single_track import (
    Call,
    Line,
    LinePlan,
    Pair,
    Segment,
    Station,
    Train,
    TrainRun,
    Window,
)

__all__ = ["Call", "Line", "LinePlan", "Pair", "Segment", "Station", "Train", "TrainRun", "Window"]
