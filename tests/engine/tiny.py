"""Tiny random core problems, and a brute-force optimum that shares no code with the engine."""

import os
from itertools import combinations, pairwise, permutations, product

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from cpsched.core import (
    FOREVER,
    Claim,
    Cost,
    Event,
    Job,
    Link,
    Problem,
    Resource,
    Step,
    Tie,
    TravelTime,
)

small = st.sampled_from
seeded = settings(
    max_examples=int(os.environ.get("CPSCHED_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],  # Shrinking these takes minutes.
    report_multiple_bugs=False,
)


@st.composite
def jobs(draw, resources, rich):
    count = draw(st.integers(2, 5))
    steps = []
    for index in range(count):
        later = list(range(index + 2, count))
        jumps = draw(st.lists(small(later), max_size=1)) if later else []
        last = index == count - 1
        used = draw(st.lists(st.integers(0, len(resources) - 1), max_size=2, unique=True))
        claims = tuple(
            Claim(
                resource,
                lead=draw(small([0, 0, 1])) if rich else 0,
                tail=draw(small([0, 0, 0, 2])),
                until_end=not rich
                or bool(resources[resource].headways)
                or draw(small([True, True, False])),
                share=draw(small([0, 0, 1, 2])) if rich else 0,
            )
            for resource in used
            if not last or (not resources[resource].headways and draw(st.integers(0, 9)) == 9)
        )
        duration, earliest = draw(small([0, 0, 1, 2])), draw(small([0, 0, 1, 3]))
        steps.append(
            Step(
                successors=() if last else (index + 1, *jumps),
                min_duration=duration,
                max_duration=draw(small([FOREVER, duration, duration + 1])) if rich else FOREVER,
                earliest=earliest,
                latest=draw(small([FOREVER] * 6 + [earliest, earliest + 4])),
                claims=claims,
                detour=rich and draw(st.booleans()),
            )
        )
    if count == 5 and draw(st.booleans()):  # two parallel tracks
        steps[0] = steps[0]._replace(successors=(1, 2))
        steps[1] = steps[1]._replace(successors=(3,))
    return Job("train", tuple(steps))


@st.composite
def problems(draw, rich=True, most_jobs=3):
    """With `rich` off, only what DISPLIB can say."""
    headways = small([None, None, (1, 1), (2, 0)] if rich else [None])
    resources = tuple(Resource(f"r{i}", draw(headways)) for i in range(draw(st.integers(1, 3))))
    trains = tuple(draw(st.lists(jobs(resources, rich), min_size=2, max_size=most_jobs)))

    def step_of(job, ends=False):
        return draw(st.integers(0, len(trains[job].steps) - 1 - ends))

    costs, links, ties, travel = [], [], [], []
    for job, train in enumerate(trains):
        for step in (len(train.steps) - 1, step_of(job)):
            early = draw(small([0, 0, 1])) if rich else 0
            time, late, fixed = (
                draw(small([0, 2, 6])),
                draw(small([1, 0, 2])),
                draw(small([0, 0, 3])),
            )
            costs.append(Cost(job, step, time, late, early, fixed))
        if rich and draw(st.integers(0, 4)) == 4:
            travel.append(TravelTime(job, 0, len(train.steps) - 1))
    for one, other in permutations(range(len(trains)), 2) if rich else ():
        choice = draw(st.integers(0, len(trains) ** 2))
        if choice == 4:
            ties.append(Tie(one, step_of(one), ((other, step_of(other)),)))
        if choice == 3:
            first, second = (Event(j, step_of(j, True), draw(st.booleans())) for j in (one, other))
            links.append(Link(first, second, draw(small([0, -2, 2])), draw(small([FOREVER, 2]))))
    objective = draw(small(["sum", "sum", "max"])) if rich else "sum"
    return Problem(trains, resources, *map(tuple, (links, ties, costs, travel)), objective)


def _routes(job, step=0):
    successors = job.steps[step].successors
    return [[step, *rest] for s in successors for rest in _routes(job, s)] or [[step]]


def lone_runs(problem, index, horizon):
    """Every way to run a job alone within the horizon, as (cost, {step: (start, end)})."""
    job = problem.jobs[index]
    for route in _routes(job):
        partial = [[]]
        for place, number in enumerate(route):
            step, before = job.steps[number], job.steps[route[place - 1]]
            partial = [
                [*times, time]
                for times in partial
                for time in range(step.earliest, min(step.latest, horizon) + 1)
                if not times or before.min_duration <= time - times[-1] <= before.max_duration
            ]
        for times in partial:
            run = dict(zip(route, pairwise([*times, FOREVER]), strict=True))
            yield job_cost(problem, index, run), run


def job_cost(problem, job, run):
    parts = [c.at(run[c.step][0]) for c in problem.costs if c.job == job and c.step in run]
    travel = [t for t in problem.travel_times if t.job == job]
    parts += [t.weight * (run[t.last[0]][0] - run[t.first[0]][0]) for t in travel]
    return (max if problem.objective == "max" else sum)([0, *parts])


def _choices(problem, runs, one, other):
    """For each rule between two jobs, the ways to keep it: an order of two events, or None."""

    def first(ahead, behind):
        (job, step, claim), (its_job, its_step, its_claim) = ahead, behind
        start, end = runs[job][step]
        freed = (end if claim.until_end else start) + claim.tail
        if freed <= runs[its_job][its_step][0] - its_claim.lead:
            event = (
                min((s for s in runs[job] if s > step), default=None) if claim.until_end else step
            )
            yield (job, event), (its_job, its_step)

    def uses(job):
        return [(job, s, claim) for s in runs[job] for claim in problem.jobs[job].steps[s].claims]

    for a, b in product(uses(one), uses(other)):
        if a[2].resource == b[2].resource:
            headways = problem.resources[a[2].resource].headways
            if not 0 < a[2].share == b[2].share:
                yield [*first(a, b), *first(b, a)]
            elif headways:
                gaps = [x - y for x, y in zip(runs[one][a[1]], runs[other][b[1]], strict=True)]
                apart = (
                    all(sign * g >= h for g, h in zip(gaps, headways, strict=True))
                    for sign in (1, -1)
                )
                yield [None] if any(apart) else []
    for link in problem.links:
        events = link.first, link.second
        if {e.job for e in events} == {one, other} and all(e.step in runs[e.job] for e in events):
            early, late = (runs[e.job][e.step][e.at_end] for e in events)
            yield [None] if link.min_lag <= late - early <= link.max_lag else []


def _acyclic(arcs):
    while arcs:
        targets = {target for _, target in arcs}
        rest = [arc for arc in arcs if arc[0] in targets]
        if len(rest) == len(arcs):
            return False
        arcs = rest
    return True


def is_feasible(problem, runs):
    """Whether some order of events makes these runs, one for each job, a schedule."""
    for tie in problem.ties:
        if tie.step in runs[tie.job] and not any(step in runs[job] for job, step in tie.options):
            return False
    rules = [
        r for pair in combinations(range(len(runs)), 2) for r in _choices(problem, runs, *pair)
    ]
    own = [((job, a), (job, b)) for job, run in enumerate(runs) for a, b in pairwise(run)]

    def search(arcs, rules):
        if not _acyclic(arcs):
            return False
        return not rules or any(search([*arcs, arc], rules[1:]) for arc in rules[0])

    rules = [rule for rule in rules if rule != [None]]
    forced = [rule[0] for rule in rules if len(rule) == 1]
    return all(rules) and search(own + forced, [rule for rule in rules if len(rule) > 1])


def cheaper_schedule(problem, limit, horizon, tries=20_000):
    """Runs within the horizon that cost less than `limit`: None if none, False if too many."""
    total = max if problem.objective == "max" else sum
    options = [
        sorted(lone_runs(problem, j, horizon), key=lambda o: o[0]) for j in range(len(problem.jobs))
    ]
    if not all(options):
        return None
    floors = [runs[0][0] for runs in options]
    stack = [([], [])]
    while stack:
        costs, runs = stack.pop()
        job = len(runs)
        if job == len(options):
            if is_feasible(problem, runs):
                return runs
            continue
        for cost, run in options[job]:
            if total([*costs, cost, *floors[job + 1 :]]) >= limit:
                break
            tries -= 1
            if tries < 0:
                return False
            if all(all(_choices(problem, [*runs, run], other, job)) for other in range(job)):
                stack.append(([*costs, cost], [*runs, run]))
    return None


def runs_of(problem, schedule):
    return [
        dict(
            zip([step for step, _ in path], pairwise([*(t for _, t in path), FOREVER]), strict=True)
        )
        for path in schedule.paths(len(problem.jobs))
    ]


def assert_sound(problem, timing):
    """The schedule keeps every rule, and costs what the engine says."""
    runs = runs_of(problem, timing.to_schedule())
    for job, run in zip(problem.jobs, runs, strict=True):
        assert list(run) in _routes(job)
        for step, (start, end) in ((job.steps[number], span) for number, span in run.items()):
            assert step.earliest <= start <= step.latest
            assert end == FOREVER or step.min_duration <= end - start <= step.max_duration
    assert is_feasible(problem, runs)
    costs = [job_cost(problem, job, run) for job, run in enumerate(runs)]
    assert timing.objective == (max if problem.objective == "max" else sum)(costs)
