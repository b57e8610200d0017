"""Ways to question a report before it is drawn."""

from cpsched.studies.report.views import plan_report


def report_of(problem, solution=None, result=None):
    return plan_report(problem, solution, result, None, "")


def section(report, name):
    return next(one for one in report.sections if one.name == name)


def marks(chart, layer, train=None):
    found = next(one for one in chart.layers if one.name == layer).marks
    return [mark for mark in found if train is None or train in mark.trains]


def row_name(chart, mark):
    return chart.y.ticks[int(mark.ys[0])].label


def rows(table):
    """Each row by its first cell, with its cells by column."""
    return {row.cells[0]: dict(zip(table.columns, row.cells, strict=True)) for row in table.rows}


def facts(report):
    return {fact.label: fact.value for fact in report.facts}
