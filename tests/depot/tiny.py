"""Random tiny depots that use every feature, on layouts with every kind of track."""

from cpsched.depot import (
    Arrival,
    Category,
    Closure,
    Costs,
    Departure,
    Depot,
    Gate,
    ImposedMove,
    InitialTrain,
    ResourceKind,
    Rules,
)
from cpsched.studies.generators.depot import SiteBuilder

MINUTE = 60


def random_site(chance):
    site, names = SiteBuilder(), ("short", "long", "odd")
    timing = {"travel_time": chance.choice((0, 30, 60)), "headway": chance.choice((0, 120, 200))}
    site.add("Throat", ResourceKind.TRACK_GROUP, names, **timing)
    stops = []
    for number in range(chance.randint(1, 2)):
        stops.append(
            site.add(f"P{number}", ResourceKind.PLATFORM, names, length=chance.choice((150, 300)))
        )
        site.connect(stops[-1], "Throat", sides=chance.choice(("BA", "BA", "AA")))
    site.connect("Throat", None, chance.randint(1, 2))
    choices = [
        ("Siding", ResourceKind.SINGLE_TRACK, {"length": 250, "capacity": chance.randint(1, 3)}),
        ("Yard", ResourceKind.YARD, {"capacity": chance.randint(1, 3)}),
        ("ShedD", ResourceKind.FACILITY, {"length": 200, "maintenance": "D"}),
        ("ShedT", ResourceKind.FACILITY, {"length": 200, "maintenance": "T"}),
    ]
    sidings = []
    for name, kind, figures in chance.sample(choices, chance.randint(1, 3)):
        sidings.append(site.add(name, kind, names[: chance.choice((1, 3, 3, 3))], **figures))
    for index, name in enumerate(sidings):
        if index == 1 and chance.random() < 0.3:
            site.connect(sidings[0], name)
        else:
            site.connect("Throat", name)
    if chance.random() < 0.3:
        site.connect("Throat", sidings[-1], sides="BB")
    return site, stops, sidings


def convoys(chance, prefix, count, start, end):
    """The time of each name, and the joint ones."""
    times, joints = {}, {}
    while len(times) < count:
        size = min(count - len(times), chance.choice((1, 1, 2, 2, 3)))
        names = tuple(f"{prefix}{len(times) + index}" for index in range(size))
        times |= dict.fromkeys(names, chance.randrange(start, end, 5) * MINUTE)
        if size > 1:
            joints[f"Joint{names[0]}"] = tuple(chance.sample(names, size))
    return times, joints


def random_depot(chance, trains=3, minutes=120):
    site, platforms, sidings = random_site(chance)
    categories = {
        name: Category(
            name=name,
            length=length,
            group=group,
            max_distance=1000,
            max_time=10 * 3600,
            distance_maintenance_time=chance.choice((10, 10, 20)) * MINUTE,
            time_maintenance_time=5 * MINUTE,
        )
        for name, length, group in (("short", 60, "g"), ("long", 100, "g"), ("odd", 70, "h"))
    }
    kinds = ("short", "short", "long", "long", "odd")

    def wear():
        return {
            "category": chance.choice(kinds),
            "remaining_distance": chance.choice((100, 500, 900)),
            "remaining_time": chance.choice((1, 5, 9, 9)) * 3600,
        }

    def dwell():
        return {
            "ideal_dwell": chance.choice((5, 15)) * MINUTE,
            "max_dwell": chance.choice((10, 30, 30)) * MINUTE,
            "preferred_platforms": frozenset(chance.sample(platforms, 1)),
        }

    start = chance.choice((0, 300, 1440 - minutes - 30))
    leaving, joint_departures = convoys(
        chance, "D", chance.randint(1, trains), start + 30, start + minutes + 30
    )
    departures = {
        name: Departure(
            name=name,
            time=time,
            sequence=("Throat",),
            categories=frozenset(chance.choice((kinds, kinds, ("short",), ("long", "odd")))),
            required_distance=chance.choice((50, 50, 400)),
            required_time=chance.choice((1, 1, 4)) * 3600,
            **dwell(),
        )
        for name, time in leaving.items()
    }
    initial = {
        name: InitialTrain(name=name, resource=chance.choice(sidings * 3 + platforms), **wear())
        for name in (f"I{number}" for number in range(chance.randint(0, min(4, trains - 1))))
    }
    coming, joint_arrivals = convoys(
        chance, "A", trains - len(initial), start, start + minutes * 3 // 4
    )
    arrivals, unlinked = {}, list(departures)
    for name, time in coming.items():
        linked = next((one for one in unlinked if leaving[one] < time), None)
        unlinked = [one for one in unlinked if one != linked]
        arrivals[name] = Arrival(
            name=name,
            train=f"T{name}",
            time=time,
            sequence=("Throat",),
            linked_departure=linked,
            **wear(),
            **dwell(),
        )
    moment = (start + chance.randrange(minutes)) * MINUTE
    closed = chance.choice(platforms + sidings)
    closure = Closure(closed, moment, moment + 10 * MINUTE, 1 if closed == "Yard" else None)
    ends = chance.sample([Gate("Throat", "A", 1), Gate("Throat", "B", 1)], 2)
    return Depot(
        days=chance.choice((1, 1, 2)),
        resources=site.resources,
        gates=site.gates,
        categories=categories,
        arrivals=arrivals,
        departures=departures,
        initial_trains=initial,
        joint_arrivals=joint_arrivals,
        joint_departures=joint_departures,
        reuses={"A0": "D0"} if chance.random() < 0.3 else {},
        closures=(closure,) if chance.random() < 0.3 else (),
        imposed_moves=(ImposedMove(*ends, moment),) if chance.random() < 0.3 else (),
        rules=Rules(
            max_platform_stay=chance.choice((120, 120, 300)),
            maintenance_per_day=chance.choice((1, 2, 30)),
        ),
        costs=Costs(uncovered=chance.choice((300, 1000, 1000))),
    )
