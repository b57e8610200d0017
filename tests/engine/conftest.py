import pytest

from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.engine.construct.construction import Construction
from cpsched.engine.context import Context
from cpsched.engine.lone_costs import job_floor


@pytest.fixture(scope="session")
def started():
    """Gives the search's context after construction, or None if there is no first schedule."""

    def start(problem, seed=0, work=50):
        layout = Layout(problem)
        floors = [job_floor(layout, job) for job in range(layout.job_count)]
        if None in floors:
            return None
        context = Context(layout, floors, Run(work_limit=work, seed=seed))
        Construction(context).build()
        return context if context.has_schedule else None

    return start
