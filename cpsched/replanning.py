"""Planning again: after new delays, through a whole day, or under the other release rule."""

from cpsched.studies.replanning import advance, reevaluate, replan, roll

__all__ = ["advance", "reevaluate", "replan", "roll"]
