"""The rules that bind jobs to each other, apart from resources."""

from cpsched.models.cpsat.builder import FALSE, NEVER, Builder
from cpsched.models.cpsat.routes import Routes


def add_links(builder: Builder, routes: Routes) -> None:
    """Where both steps of a link run, its lag holds."""
    gaps_at = routes.layout.gaps_at
    for gap in dict.fromkeys(gap for step in routes.runs for gap in gaps_at.get(step, ())):
        when = routes.literal(gap.first), routes.literal(gap.second)
        if FALSE in when:
            continue
        first = routes.moment(gap.first, gap.first_at_end)
        second = routes.moment(gap.second, gap.second_at_end)
        if second != NEVER:
            builder.precede(first, second, gap.lag, when)


def add_ties(builder: Builder, routes: Routes) -> None:
    """A tied step runs only with one of its options. A job that is left out could be that one."""
    scope, layout = routes.scope, routes.layout
    for step, options in dict.fromkeys(n for job in scope.windows for n in layout.needs_of[job]):
        jobs = {layout.job_of[option] for option in options}
        if all(job in scope.windows or scope.base.has_job(job) for job in jobs):
            builder.clause(map(routes.literal, options), [routes.literal(step)])
