import pytest

from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.engine.construct.construction import Construction
from cpsched.engine.context import Context


@pytest.fixture(scope="session")
def started():
    """Gives the search's context with its first schedule, or None if there is none."""

    def start(problem, seed=0, work=50):
        context = Context(Layout(problem), Run(work_limit=work, seed=seed))
        if not context.infeasible:
            Construction(context).first_come(None)
        return context if context.has_schedule else None

    return start
