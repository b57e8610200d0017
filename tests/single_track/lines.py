"""Small lines and plans for tests."""

import random

import cpsched
from cpsched.single_track import Call, Line, LinePlan, Segment, Station, Train, TrainRun, Window


def train(name, way, run, **more):
    """`way` is the origin and the destination, such as "AC"."""
    return Train(name, origin=way[0], destination=way[1], min_run=run, **more)


def plan_of(line, **times):
    """A plan from each train's times in running order: departure, arrival, departure..."""
    runs = []
    for one in line.trains:
        own = times[one.name]
        names = [line.stations[index].name for index in line.route(one)]
        runs.append(TrainRun(one.name, map(Call, names, [None, *own[1::2]], [*own[::2], None])))
    return LinePlan(runs)


def solve(line):
    return cpsched.solve(line, workers=1, work_limit=5)


def optimum(line):
    result = solve(line)
    assert result.status == "optimal"
    return result.objective


def random_line(seed, *, upper_bounds=True):
    """Three trains in each other's way, with every feature at random."""
    chance = random.Random(seed)
    names = "ABCD"[: chance.randint(3, 4)]
    trains = []
    for number in range(3):
        way = names[:: chance.choice((1, -1))][chance.choice((0, 0, 1)) :]
        runs = [chance.randint(4, 12) for _ in way[1:]]
        wait, start = chance.randint(0, 2), chance.randint(0, 8)
        limits = {
            "max_run": [run + chance.choice((0, 2)) for run in runs],
            "max_wait": wait + chance.randint(0, 6),
            "windows": [Window(way[-1], latest_arrival=start + sum(runs) + 45)],
        }
        kept = {key: value for key, value in limits.items() if chance.random() < 0.6 * upper_bounds}
        ends = way[0] + way[-1]
        trains.append(
            train(f"t{number}", ends, runs, min_wait=wait, earliest_departure=start, **kept)
        )
    return Line(
        departure_headway=chance.randint(0, 3),
        arrival_headway=chance.randint(0, 3),
        meet_time=chance.randint(0, 2),
        stations=[Station(name, tracks=chance.choice((None, 1, 2))) for name in names],
        segments=[Segment(("B", "C"), double_track=chance.random() < 0.25)],
        trains=trains,
    )
