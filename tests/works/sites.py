"""A tiny railway with works, whose times can be worked out in the head."""

from attrs import evolve

import cpsched
from cpsched.railway import (
    Block,
    Possession,
    Railway,
    RollingStock,
    Rules,
    Section,
    Signalling,
    SpeedLimit,
    Stop,
    Train,
    Works,
)


def site(*parts, bypass=False, more_blocks=(), rules=(), signalling=(), **more):
    """Trains and works on the line  A -a- B -main- C -c- D, where `side` may bypass `main`.

    Each section is 100 m long and takes 10 s, but `side` takes 25 s. So 18 km/h costs a train 10 s,
    and 12 km/h costs it 20 s. A section is blocked only while the head is on it.
    """
    times = {"a": 10, "main": 10, "side": 25, "c": 10}
    blocks = [Block("A", "B", "a"), Block("B", "C", "main"), Block("C", "D", "c")]
    no_margins = {"aspects": 2, "formation_time": 0, "release_time": 0}
    return Railway(
        signalling=Signalling(**no_margins | dict(signalling)),
        rules=Rules(**dict(rules)),
        sections=[Section(name, 100, running_time=t, clearing_time=0) for name, t in times.items()],
        blocks=blocks + [Block("B", "C", "side", name="bypass")] * bypass + list(more_blocks),
        rolling_stock=[RollingStock("long", length=50)],
        trains=[part for part in parts if isinstance(part, Train)],
        works=[part for part in parts if isinstance(part, Works)],
        **more,
    )


def train(name="one", departure=100, latest=None, **options):
    """From A to D in 30 s. It is on `main` from 10 s to 20 s after it departs."""
    return Train(name, [Stop("A", departure=departure, latest=latest), "D"], **options)


def closure(start, end, section="main", name="renewal", **options):
    return Works(name, section, start, end - start, **options)


def slow_order(start, end, speed=18, name="bridge", **options):
    """Works on `side`, with a limit on `main`."""
    return closure(start, end, "side", name, speed_limits=[SpeedLimit("main", speed)], **options)


def solved(railway, strategy="auto", **options):
    return cpsched.solve(railway, workers=1, work_limit=20, strategy=strategy, **options)


def optimum(railway):
    """The proven least cost, or None if there is no plan."""
    result = solved(railway)
    assert result.status in ("optimal", "infeasible")
    return result.objective


def best_plan(railway):
    return solved(railway).solution


def limits(plan, name):
    """The limits that a train obeys, by section."""
    return {at.section: at.speed_limit for at in plan.train(name).blocking if at.speed_limit}


def with_works(plan, **periods):
    """The same trains, with the works at these times."""
    return evolve(plan, works=[Possession(name, *period) for name, period in periods.items()])


def broken(railway, plan):
    return {violation.rule for violation in cpsched.check(railway, plan).violations}
