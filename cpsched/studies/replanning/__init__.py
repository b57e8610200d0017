"""Planning again: after new delays, through a whole day, or under the other release rule."""

from cpsched.studies.replanning.calls import reevaluate, replan, roll
from cpsched.studies.replanning.situation import advance

__all__ = ["advance", "reevaluate", "replan", "roll"]
