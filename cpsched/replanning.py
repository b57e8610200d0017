"""Planning again: after any news, through a whole day, or under the other release rule."""

from cpsched.base.results import Action
from cpsched.studies.replanning import advance, reevaluate, replan, roll

__all__ = ["Action", "advance", "reevaluate", "replan", "roll"]
