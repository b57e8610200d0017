"""The measures of a plan that can no longer be taken back."""

from cpsched.base.errors import InputError
from cpsched.checkers.railway.measures import MeasureCheck
from cpsched.domain.railway import Measures, Plan, Railway
from cpsched.domain.railway.service import portions
from cpsched.studies.replanning.whereabouts import Whereabouts
from cpsched.translation.measures.options import Options


def begun(railway: Railway, plan: Plan, now: int) -> Measures:
    """The measures that have begun by `now`, and those that their rolling stock ties to them."""
    if faults := MeasureCheck(railway, plan).misfits():
        cause = f"the plan's measures do not fit this timetable: {faults[0].message}"
        raise InputError(f"{cause}; give the problem that the plan was made for")
    measures, options = plan.measures, Options(railway)
    trains, runs = railway.network.trains, {run.name: run for run in plan.trains}

    def reserves(name: str, end: int) -> bool:
        return name in runs and runs[name].blocking[end].start < now

    links, started = [{at.train, at.forms} for at in measures.handovers], set()
    for cut in measures.cuts:
        left, needed = options.leaves(cut), options.needs(cut)
        links.append({cut.train, *(at.train for at in (left, needed) if at)})
        own = portions(trains[cut.train], cut)
        ends = [(at.name, 0 if at.first else -1) for at in own]
        ends += [(left.train, -1)] if left and left.train != cut.train else []
        ends += [(needed.train, 0)] if needed and needed.train != cut.train else []
        if any(reserves(*end) for end in ends):
            started.add(cut.train)
    while more := {name for link in links if link & started for name in link} - started:
        started |= more

    def is_set(name: str, stop: int) -> bool:
        if name not in runs:
            return False
        where = Whereabouts(railway, trains[name], runs[name], now)
        return stop < len(where.stops) and where.stops[stop].position < where.reserved

    return Measures(
        cuts=(cut for cut in measures.cuts if cut.train in started),
        skips=(at for at in measures.skips if at.train in started or is_set(at.train, at.stop)),
        handovers=(at for at in measures.handovers if at.train in started),
    )
