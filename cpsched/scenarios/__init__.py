"""Plans under uncertainty and disruption, for every line problem."""

from cpsched.scenarios.disruptions import Recovery, Response, disrupt
from cpsched.scenarios.inputs import Delay, Scenario, Uncertainty
from cpsched.scenarios.outcomes import (
    Appraisal,
    Distribution,
    Estimate,
    NoPlanError,
    SolvedScenario,
    Spreader,
    Study,
    StudyProgress,
)
from cpsched.scenarios.study import read_scenarios, study_scenarios

__all__ = [
    "Appraisal",
    "Delay",
    "Distribution",
    "Estimate",
    "NoPlanError",
    "Recovery",
    "Response",
    "Scenario",
    "SolvedScenario",
    "Spreader",
    "Study",
    "StudyProgress",
    "Uncertainty",
    "disrupt",
    "read_scenarios",
    "study_scenarios",
]
