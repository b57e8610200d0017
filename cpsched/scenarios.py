"""Plans under uncertainty and disruption, for every line problem."""

from cpsched.studies.scenarios import (
    Appraisal,
    Delay,
    Distribution,
    Estimate,
    NoPlanError,
    Recovery,
    Response,
    Scenario,
    SolvedScenario,
    Spreader,
    Study,
    StudyProgress,
    Uncertainty,
    disrupt,
    read_scenarios,
    study_scenarios,
)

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
