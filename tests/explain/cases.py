"""Small infeasible railways. Each has trains and demands that play no part in the cause."""

from attrs import evolve

from cpsched.railway import Connection, Order, Past, SpeedLimit, Stop, Train, Turn, Works
from tests.rules.layouts import VIA_1, along, line, loop


def run(name, departure, *, by=None, pinned=False, **options):
    """A train over the plain line, which takes 60 s and blocks `a1` for 19 s."""
    stops = [Stop("A", departure=departure, pinned=pinned), Stop("D", latest=by)]
    return Train(name, stops, **options)


def through(name, departure, by, *via, **options):
    """A train through the loop, which takes 40 s by platform 1 and 45 s by platform 2."""
    return Train(name, [Stop("W", departure=departure), *via, Stop("E", latest=by)], **options)


BYSTANDERS = (along("free", 90), run("later", 2000, by=2500), run("last", 3000, pinned=True))


def plain(*trains, **more):
    return line(BYSTANDERS[0], *trains, *BYSTANDERS[1:], **more)


MEASURED = [evolve(section, length=200) for section in line().sections]

CASES = {
    "too late alone": plain(run("IC", 100, by=170, delay=20)),
    "two pins": plain(run("IC", 100, pinned=True), run("RE", 110, pinned=True)),
    "three windows": plain(*(run(name, 100, by=200) for name in ("IC", "RE", "S1"))),
    "pinned order": plain(run("IC", 100, by=170), run("RE", 300), orders=[Order("RE", "IC", "b1")]),
    "possession": plain(
        run("IC", 100, by=400),
        works=[Works("renewal", "b1", 60, 600, latest_start=120), Works("paint", "c1", 900, 60)],
    ),
    "speed limit": plain(
        run("IC", 100, by=165),
        sections=MEASURED,
        works=[Works("bridge", [], 0, 600, speed_limits=[SpeedLimit("b1", 20)])],
    ),
    "connection": loop(
        through("IC", 100, None, "Mid", delay=300),
        through("RE", 200, 300, "Mid"),
        through("later", 900, 2000),
        connections=[Connection("IC", "RE", "Mid", 60)],
    ),
    "closure": loop(through("IC", 100, 142), through("later", 900, 2000), closed="p1"),
    "turnaround": loop(
        Train("in", [Stop("W", departure=100), "Mid"]),
        Train("out", [Stop("Mid", departure=200, pinned=True), "West"]),
        through("later", 900, 2000),
        turns=[Turn("in", "out", 120)],
    ),
    "green wave": plain(
        Train("IC", [Stop("A", departure=100, pinned=True), "D"], green_wave=True),
        works=[Works("renewal", "c2", 130, 600)],
    ),
    "pinned route": loop(
        through("IC", 100, 200, route=VIA_1, pin_route=True), works=[Works("paint", "p1", 0, 600)]
    ),
    "under way": loop(
        through("IC", 100, 150, past=Past(blocks=VIA_1[:1], entries=[100])),
        through("later", 900, 2000),
        now=130,
    ),
}
