"""Shows plans as self-contained HTML pages, and their diagrams as SVG pictures."""

from cpsched.studies.report.output import write_comparison, write_report, write_scenario_report

__all__ = ["write_comparison", "write_report", "write_scenario_report"]
