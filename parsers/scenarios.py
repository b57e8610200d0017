"""The native file of scenarios with probabilities."""

from pathlib import Path

from attrs import frozen

from cpsched.domain.scenarios import Scenario, check_scenarios
from cpsched.parsers.native.documents import Format


@frozen
class ScenarioFile:
    """Scenarios whose probabilities sum to 1."""

    scenarios: tuple[Scenario, ...]


SCENARIOS = Format("cpsched-scenarios", ScenarioFile)


def read_scenarios(path: Path) -> tuple[Scenario, ...]:
    """Read a TOML or JSON file of scenarios."""
    scenarios = SCENARIOS.read(path).scenarios
    check_scenarios(scenarios, path)
    return scenarios
