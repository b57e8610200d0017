"""Turns each kind of plan into the charts and tables of a report."""

from cpsched.report.views.plan import plan_report
from cpsched.report.views.search import comparison_report

__all__ = ["comparison_report", "plan_report"]
