"""Two tiny railways whose times can be worked out in the head, and ways to question them."""

from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import (
    Block,
    Railway,
    RollingStock,
    Rules,
    Section,
    Signalling,
    Station,
    Stop,
    Train,
)


def line(*trains, aspects=2, clearing=2, signalling=(), rules=(), **more):
    """A plain line of three blocks: A -a1-a2- B -b1-b2- C -c1-c2- D.

    Each section takes 10 s to cross and 2 s to clear. Formation takes 4 s and release 3 s.
    """
    times = {"formation_time": 4, "release_time": 3} | dict(signalling)
    parts = {
        "sections": [
            Section(block + half, running_time=10, clearing_time=clearing)
            for block in "abc"
            for half in "12"
        ],
        "blocks": [
            Block("A", "B", ["a1", "a2"]),
            Block("B", "C", ["b1", "b2"]),
            Block("C", "D", ["c1", "c2"]),
        ],
    }
    return Railway(
        signalling=Signalling(aspects=aspects, **times),
        rules=Rules(**dict(rules)),
        trains=trains,
        **parts | more,
    )


def along(name, departure, *via, arrival=None, **options):
    """A train that runs the plain line from A to D, in 60 s if nothing holds it."""
    return Train(name, [Stop("A", departure=departure), *via, Stop("D", arrival)], **options)


def loop(*trains, rules=(), sections=(), **more):
    """A single track with the station Mid:  W -west- H -in- (p1 or p2) -out- E.

    Each section takes 10 s, but p2 takes 15 s. With two aspects and no formation, clearing or
    release times, a block is blocked from the head's entry, and a section until the head leaves it.
    """
    times = {"west": 10, "in": 10, "p1": 10, "p2": 15, "out": 10}
    changes = dict(sections)
    blocks = [Block("W", "H", ["west"])]
    for platform in "12":
        blocks += [
            Block("H", f"P{platform}", ["in", f"p{platform}"]),
            Block(f"P{platform}", "E", ["out"]),
            Block("East", f"Q{platform}", ["out", f"p{platform}"]),
            Block(f"Q{platform}", "West", ["in", "west"]),
        ]
    return Railway(
        signalling=Signalling(aspects=2, formation_time=0, release_time=0),
        rules=Rules(**dict(rules)),
        sections=[
            Section(name, running_time=time, **{"clearing_time": 0} | changes.get(name, {}))
            for name, time in times.items()
        ],
        stations=[Station("Mid", {"1": "p1", "2": "p2"})],
        rolling_stock=[RollingStock("wide")],
        trains=trains,
        **{"blocks": blocks} | more,
    )


VIA_1 = ("W-H", "H-P1", "P1-E")
VIA_2 = ("W-H", "H-P2", "P2-E")


def east(name, departure, *via, **options):
    """A train from W to E: 40 s by platform 1 and 45 s by platform 2."""
    return Train(name, [Stop("W", departure=departure), *via, "E"], **options)


def west(name, departure, *via, **options):
    """A train the other way, in the same times."""
    return Train(name, [Stop("East", departure=departure), *via, "West"], **options)


def ruled(railway, **rules):
    return evolve(railway, rules=evolve(railway.rules, **rules))


def solved(railway):
    """The proven optimum, on which CP-SAT and the MILP must agree."""
    result = cpsched.solve(railway, workers=1)
    rival = cpsched.solve(railway, workers=1, solver="milp")
    assert result.status in ("optimal", "infeasible")
    assert (result.status, result.objective) == (rival.status, rival.objective)
    return result


def optimum(railway):
    """The proven least cost, or None if there is no plan."""
    return solved(railway).objective


def best_plan(railway):
    return cpsched.solve(railway, workers=1).solution


def broken(railway, plan):
    """The rules of the railway that a plan, or another railway's timetable, breaks."""
    plan = as_given(plan) if isinstance(plan, Railway) else plan
    return {violation.rule for violation in cpsched.check(railway, plan).violations} - {
        "stated times"
    }


def held(railway, name, section, seconds):
    """The timetable as a plan, with one train's entries from this section on made later."""
    plan = as_given(railway)
    run = plan.train(name)
    first = [use.section for use in run.blocking].index(section)
    later = [evolve(use, entry=use.entry + seconds) for use in run.blocking[first:]]
    moved = evolve(run, blocking=[*run.blocking[:first], *later])
    return evolve(plan, trains=[moved if other is run else other for other in plan.trains])
