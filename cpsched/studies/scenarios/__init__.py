"""Plans under uncertainty and disruption, for every line problem."""

from cpsched.domain.scenarios import Delay, Scenario, Uncertainty
from cpsched.studies.scenarios.disruptions import Recovery, Response, disrupt
from cpsched.studies.scenarios.outcomes import (
    Appraisal,
    Distribution,
    Estimate,
    NoPlanError,
    SolvedScenario,
    Spreader,
    Study,
    StudyProgress,
)
from cpsched.studies.scenarios.study import read_scenarios, study_scenarios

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
