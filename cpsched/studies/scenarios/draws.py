"""Scenarios as numbers: a row for each scenario, with a delay for each site."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.domain.scenarios import Delay, Scenario, Uncertainty
from cpsched.studies.scenarios.sites import Site

Draws = NDArray[np.float64]
"""Per cent at the sites of running delays, and seconds at the others."""

CHOOSING, FRESH, RESAMPLING = range(3)
"""Independent streams of random numbers from one seed."""


def random_numbers(seed: int, *stream: int) -> np.random.Generator:
    """The generator of one stream."""
    return np.random.default_rng([seed % 2**64, *stream])


def sample(
    sites: Sequence[Site], uncertainty: Uncertainty, seed: int, stream: int, numbers: range
) -> Draws:
    """The scenarios with these numbers. Each is the same however many are drawn."""
    ranges = np.array([getattr(uncertainty, site.cause) for site in sites], float).reshape(-1, 2)
    low, width = ranges[:, 0], ranges[:, 1] - ranges[:, 0]
    share = np.array([uncertainty.entry_share if s.cause == "entry" else 1 for s in sites])
    draws = np.empty((len(numbers), len(sites)))
    for row, number in enumerate(numbers):
        size, chance = random_numbers(seed, stream, number).random((2, len(sites)))
        draws[row] = (low + width * size) * (chance < share)
    return draws


def tabulate(sites: Sequence[Site], scenarios: Sequence[Scenario]) -> Draws:
    """The scenarios that a user gave."""
    sites_of: dict[str | None, list[int]] = {None: list(range(len(sites)))}
    for column, site in enumerate(sites):
        sites_of.setdefault(site.train, []).append(column)
    draws = np.zeros((len(scenarios), len(sites)))
    for row, scenario in enumerate(scenarios):
        for number, delay in enumerate(scenario.delays, 1):
            place = f"scenario {scenario.name!r}, delay {number}"
            columns = sites_of.get(delay.train) or sites_of.get(f"train {delay.train}")
            if columns is None:
                trains = [name for name in sites_of if name]
                raise InputError(unknown("train", delay.train or "", trains), place=place)
            for cause in ("running", "dwell", "entry"):
                if amount := getattr(delay, cause):
                    own = [column for column in columns if sites[column].cause == cause]
                    hit = [column for column in own if delay.at in (None, sites[column].station)]
                    if not hit:
                        raise InputError(_miss(delay, cause, [sites[c] for c in own]), place=place)
                    draws[row, hit] += amount
    return draws


def _miss(delay: Delay, cause: str, sites: list[Site]) -> str:
    who = "no train has a" if delay.train is None else f"train {delay.train!r} has no"
    what = {"running": "leg that starts", "dwell": "stop", "entry": "start"}[cause]
    stations = list(dict.fromkeys(site.station for site in sites if site.station))
    if delay.at is None:
        return f"{who} {what} on its way"
    if not stations:
        return f"{who} {what} at a station; leave out 'at'"
    return f"{who} {what} there: {unknown('station', delay.at, stations)}"
