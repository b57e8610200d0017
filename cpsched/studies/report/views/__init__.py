"""Turns each kind of plan into the charts and tables of a report."""

from cpsched.studies.report.views.plan import plan_report
from cpsched.studies.report.views.search import comparison_report

__all__ = ["comparison_report", "plan_report"]
