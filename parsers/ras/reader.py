"""Turns a RAS folder into a railway, under the competition's rules (Zhang et al., §6.1)."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate, chain, groupby
from pathlib import Path

from attrs import evolve

from cpsched.base.errors import InputError, warn
from cpsched.domain.railway import (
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
from cpsched.parsers.ras.network import BlockPath, Network, Track, block_sections, read_network
from cpsched.parsers.ras.timetable import read_trains
from cpsched.parsers.text import StrPath

FULL_SPEED = 80.4672
"""A train with this top speed, in m/s, runs at each link's limit. Others run slower in step."""


def read_ras(path: StrPath) -> Railway:
    """Read the folder. Trains are points, and need no time to reserve or release a block."""
    folder = Path(path)
    network = read_network(folder)
    trains, top_speeds = read_trains(folder, network)
    borders = {train.stops[end].at for train in trains for end in (0, -1)}
    paths = block_sections(network, borders, folder / "network" / "successors_cpp.json")
    main_tracks = _main_tracks(network, paths, borders, folder)
    cells = dict.fromkeys(track.cell for track in network.tracks.values())
    try:
        railway = Railway(
            name=f"RAS 2016 ({folder.resolve().name})",
            rules=Rules(objective="travel_time"),
            signalling=Signalling(aspects=2, formation_time=0, release_time=0),
            sections=tuple(Section(cell, no_stop=cell in main_tracks) for cell in cells),
            blocks=_blocks(network, paths, top_speeds),
            stations=tuple(
                Station(name, list(dict.fromkeys(network.tracks[link].cell for link in links)))
                for name, links in network.stations.items()
            ),
            rolling_stock=tuple(
                RollingStock(name, max_speed=round(3.6 * speed, 1))
                for name, speed in top_speeds.items()
            ),
            trains=trains,
        )
        file = folder / "timetable" / "schedules.json"
        railway = evolve(railway, trains=tuple(_runnable(at, railway, file) for at in trains))
    except InputError as error:
        raise InputError(error.cause, folder, error.place) from None
    warn(
        "train lengths, accelerations, arrival windows and given routes are ignored, and block "
        "sections are derived from the tracks: objective values are not comparable with published "
        "ones",
        folder,
    )
    return railway


def _main_tracks(
    network: Network, paths: list[BlockPath], borders: set[str], folder: Path
) -> set[str]:
    """The cells where no train stops: main tracks, if a siding beside them leads anywhere."""
    import networkx

    backwards = networkx.DiGraph((path.exit, path.entry) for path in paths)
    leading_out = set().union(*networkx.bfs_layers(backwards, list(borders & set(backwards))))
    ending_on = defaultdict(list)
    for path in paths:
        ending_on[path.links[-1]].append(path)
    cells = set()
    for station, links in network.stations.items():
        main = network.main_tracks(station)
        arrivals = [path for link in links for path in ending_on[link] if path.exit in leading_out]
        with_siding = {path.entry for path in arrivals if path.links[-1] not in main}
        needed = {path.links[-1] for path in arrivals if path.entry not in with_siding}
        for link in main:
            cell = network.tracks[link].cell
            if link in needed:
                warn(f"trains may stop on main track {cell}: no siding leads on", folder, station)
            else:
                cells.add(cell)
    return cells


def _blocks(
    network: Network, paths: list[BlockPath], top_speeds: dict[str, float]
) -> tuple[Block, ...]:
    """Each block section, with its length and running times on each cell, rounded up."""
    blocks = []
    seen: Counter[str] = Counter()
    for entry, exit_, path in paths:
        name = f"{entry}-{exit_}"
        seen[name] += 1
        tracks = (network.tracks[link] for link in path)
        cells = [list(same) for _, same in groupby(tracks, lambda track: track.cell)]
        fastest = [sum(track.length / track.speed for track in cell) for cell in cells]
        lengths = [round(sum(track.length for track in cell), 2) for cell in cells]
        blocks.append(
            Block(
                entry,
                exit_,
                [cell[0].cell for cell in cells],
                name=name if seen[name] == 1 else f"{name} ({seen[name]})",
                lengths=lengths,
                speed_changes=_speed_changes(cells, lengths),
                running_times={
                    stock: [max(1, math.ceil(time * FULL_SPEED / speed - 1e-3)) for time in fastest]
                    for stock, speed in top_speeds.items()
                },
            )
        )
    return tuple(blocks)


def _speed_changes(cells: list[list[Track]], lengths: list[float]) -> list[tuple[float, float]]:
    """Each link's limit, from where it starts, if that varies within a cell."""
    if all(len({track.speed for track in cell}) == 1 for cell in cells):
        return []
    changes: list[tuple[float, float]] = []
    for cell, start in zip(cells, accumulate(lengths, initial=0.0), strict=False):
        for track in cell:
            if not changes or changes[-1][1] != round(3.6 * track.speed, 2):
                changes.append((round(start, 2), round(3.6 * track.speed, 2)))
            start += track.length
    return changes


def _runnable(train: Train, railway: Railway, file: Path) -> Train:
    """The train with its stops in running order, and turning around at one if it has to."""
    origin, *calls, destination = train.stops
    turns = (
        [*calls[:at], turning, *calls[at + 1 :]]
        for at, stop in enumerate(calls)
        if (turning := _turning(stop, train, railway))
    )
    for option in chain([calls], turns):
        for ordered in (option, option[::-1]):
            found = evolve(train, stops=(origin, *ordered, destination))
            if railway.network.route_count(found):
                if ordered is not option:
                    warn("its stops are listed last to first, and read so", file, train.name)
                return found
    railway.network.timetable_route(train)  # raises, and says where the route breaks off
    return train


def _turning(stop: Stop, train: Train, railway: Railway) -> Stop | None:
    """The stop with a turn-around move: the train runs back along the platform before it leaves."""
    platforms = railway.network.stations[stop.at].platforms
    arrivals = [block for block in railway.blocks if block.sections[-1] in platforms]
    signals = Counter(section for section, _ in {(at.sections[-1], at.exit) for at in arrivals})
    runs = [
        block.running_times[train.stock][-1]
        for block in arrivals
        if signals[block.sections[-1]] > 1
        and isinstance(block.running_times, Mapping)
        and train.stock
    ]
    return evolve(stop, reverses=True, min_dwell=stop.shortest_dwell + max(runs)) if runs else None
