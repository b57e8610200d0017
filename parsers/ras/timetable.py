"""The trains of a RAS folder."""

import re
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError, warn
from cpsched.base.names import unknown
from cpsched.domain.railway import Stop, Train
from cpsched.parsers.limits import MAX_TRAINS, check_count
from cpsched.parsers.ras.network import SLOWEST, Network
from cpsched.parsers.ras.values import items, number, table
from cpsched.parsers.text import read_json


def read_trains(folder: Path, network: Network) -> tuple[tuple[Train, ...], dict[str, float]]:
    """The trains, and the top speed of each rolling stock in m/s."""
    schedules_file = folder / "timetable" / "schedules.json"
    stock_file = folder / "timetable" / "trains.json"
    schedules = table(read_json(schedules_file), schedules_file)
    check_count(len(schedules), MAX_TRAINS, "trains", schedules_file)
    if not schedules:
        raise InputError("there are no trains", schedules_file)
    stocks = table(read_json(stock_file), stock_file)
    weights = _read_weights(folder / "problem_data.json")
    vertices = {vertex for link in network.tracks for vertex in link}

    trains = []
    top_speeds: dict[str, float] = {}
    for name in sorted(schedules, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name)):
        if name not in stocks:
            raise InputError(f"train {name!r} is missing", stock_file)
        given = table(stocks[name], stock_file, name).get("max_speed")
        speed = number(given, stock_file, f"{name}, max_speed", SLOWEST)
        stock = f"{3.6 * speed:.6g} km/h"
        top_speeds[stock] = speed
        stops = _stops(schedules[name], network, vertices, schedules_file, name)
        trains.append(Train(name, stops, stock=stock, weight=weights.get(name, 1)))
    return tuple(trains), top_speeds


def _stops(value: Any, network: Network, vertices: set[str], file: Path, name: str) -> list[Stop]:
    """A train enters within its window, given in minutes, calls at its stations and leaves."""
    schedule = table(value, file, name)
    entry, exit_ = str(schedule.get("entry")), str(schedule.get("exit"))
    for key, vertex in (("entry", entry), ("exit", exit_)):
        if vertex not in vertices:
            raise InputError(unknown("vertex", vertex, sorted(vertices)), file, f"{name}, {key}")
    place = f"{name}, t_0"
    earliest, latest = (
        round(60 * number(minutes, file, place))
        for minutes in items(schedule.get("t_0"), file, place, 2)
    )
    stops = [Stop(entry, earliest=earliest, latest=latest)]
    for at, item in enumerate(items(schedule.get("stops") or [], file, f"{name}, stops"), 1):
        place = f"{name}, stop {at}"
        call = table(item, file, place)
        station = str(call.get("station"))
        if station not in network.stations:
            raise InputError(unknown("station", station, network.stations), file, place)
        dwell = number(call.get("min_stopping_time"), file, f"{place}, min_stopping_time")
        stops.append(Stop(station, min_dwell=round(dwell)))
    return [*stops, Stop(exit_)]


def _read_weights(file: Path) -> dict[str, int]:
    if not file.exists():
        return {}
    data = table(read_json(file), file)
    if any(table(data.get("train_optional", {}), file, "train_optional").values()):
        warn("ignored: every train runs", file, "train_optional")
    weights = {}
    for name, value in table(data.get("train_weights", {}), file, "train_weights").items():
        weight = number(value, file, f"train_weights, {name}")
        weights[name] = round(weight)
        if weights[name] != weight:
            warn(f"the weight is rounded to {weights[name]}", file, f"train_weights, {name}")
    return weights
