"""Checks a plan against the railway's data, by the rules in docs/concepts.md and docs/works.md.

Only a plan's routes, entries, slack, stands, speed limits, works times and measures are taken
as given.
Running times, arrivals, blocking times and the objective are recomputed, by code that no solver
uses.
"""

import math
from collections.abc import Mapping

from cpsched.base.errors import InputError
from cpsched.base.results import Verdict, Violation
from cpsched.checkers.railway import plans, timetable
from cpsched.checkers.railway.conflicts import check_conflicts, holds_by_section
from cpsched.checkers.railway.links import check_links
from cpsched.checkers.railway.measures import MeasureCheck
from cpsched.checkers.railway.objective import costs, secondary_delays
from cpsched.checkers.railway.routes import check_route
from cpsched.checkers.railway.series import check_series
from cpsched.checkers.railway.timing import check_timing
from cpsched.checkers.railway.works import check_works
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.service import as_run

__all__ = ["as_given", "check"]


def check(railway: Railway, plan: Plan | None = None) -> Verdict:
    """Every rule that a plan breaks, in order of time. With no plan, check the timetable."""
    if plan is None or not (plan.measures or railway.rules.measures):
        return _check_service(railway, plan, {})
    measures = MeasureCheck(railway, plan)
    if measures.faults:
        return Verdict(objective=None, violations=tuple(measures.faults))
    try:
        running, runs = as_run(railway, plan)
        errors = running.network.route_errors() if plan.measures else []
    except InputError as error:
        errors = [error]
    if errors:
        faults = (Violation("measure", f"after the measures, {error}") for error in errors)
        return Verdict(objective=None, violations=tuple(faults))
    return _check_service(running, runs, measures.prices)


def _check_service(railway: Railway, plan: Plan | None, prices: Mapping[str, list[int]]) -> Verdict:
    """Check the trains that run, after any measures with these prices."""
    found: list[Violation] = []
    if plan is None:
        journeys = timetable.given_journeys(railway)
        plan = Plan((), works=timetable.given_possessions(railway))
        found += [fault for each in journeys.values() for fault in timetable.check_run_times(each)]
    else:
        journeys, found = plans.read_journeys(railway, plan)
        found += plans.check_trains(railway, plan)
    for journey in journeys.values():
        found += check_route(journey)
        found += check_timing(journey)
    sections = holds_by_section(journeys)
    found += check_conflicts(railway, journeys, sections)
    found += check_links(railway, journeys)
    found += check_series(journeys)
    found += check_works(railway, plan.works, journeys, sections)
    found.sort(key=lambda violation: -math.inf if violation.time is None else violation.time)
    secondary = {name: secondary_delays(journey) for name, journey in journeys.items()}
    for name, run in {run.name: run for run in plan.trains}.items():
        if name in journeys:
            found += plans.check_stated(journeys[name], plan, run, secondary[name])

    left_out = set(plan.dropped) - journeys.keys()
    dropped = [train for train in railway.trains if train.name in left_out]
    if len(journeys) + len(dropped) < len(railway.trains):
        return Verdict(objective=None, violations=tuple(found))
    parts = costs(railway, journeys, secondary, dropped, prices)
    return Verdict(objective=sum(parts.values()), violations=tuple(found), costs=parts)


def as_given(railway: Railway) -> Plan:
    """The timetable as a plan: each train at its booked times, and the works at their earliest."""
    return Plan(
        tuple(map(plans.run_of, timetable.given_journeys(railway).values())),
        works=timetable.given_possessions(railway),
        release=railway.rules.release,
        running=railway.rules.running_rule,
    )
