"""Checks a depot plan against every rule of Ramond and Marcos (2014), §4, and prices it by §5.

It works from the events alone, and shares nothing with the solver. docs/depot.md lists the
readings chosen where the text is ambiguous.
"""

from cpsched.base.results import Verdict
from cpsched.checkers.depot.assignments import check_assignments
from cpsched.checkers.depot.convoys import check_convoys
from cpsched.checkers.depot.costs import price
from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.order import check_order
from cpsched.checkers.depot.resources import check_resources
from cpsched.checkers.depot.schedules import check_schedules
from cpsched.checkers.depot.trains import follow_trains
from cpsched.domain.depot import Depot, DepotPlan

__all__ = ["check_plan"]


def check_plan(depot: Depot, plan: DepotPlan) -> Verdict:
    """Every broken rule, and the cost by part. A malformed schedule leaves the plan unpriced."""
    findings = Findings()
    trains = follow_trains(depot, plan, findings)
    if findings.violations:
        return Verdict(objective=None, violations=tuple(findings.violations))
    for check in (check_schedules, check_assignments, check_resources, check_convoys, check_order):
        check(depot, trains, findings)
    costs = {part: round(cost, 6) for part, cost in price(depot, trains).items()}
    return Verdict(
        objective=round(sum(costs.values()), 6), violations=tuple(findings.violations), costs=costs
    )
