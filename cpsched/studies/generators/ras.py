"""Our own works cases on the RAS 2016 network, laid out like those of Zhang et al., §6.

The published data has lost the competition's tasks. From the paper come the number of cells in
stations and on the open line, the task on the eastern crossover of station M, the speed limits,
and the times of the tasks on the open line and of the last one in M. The other places and times
are ours, so objective values are not comparable with the paper's.
"""

from itertools import pairwise

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.domain.railway import Railway, SpeedLimit, Train, Works
from cpsched.parsers.ras import read_ras
from cpsched.parsers.text import StrPath
from cpsched.studies.generators.timetables import check_size

CELLS = (2, 4, 9, 13)
"""The sizes of the cases. Each has all the works of the smaller ones."""

_MPH = 1.609344
_SPEEDS_AFTER = (round(40 * _MPH, 1), round(80 * _MPH, 1))
_HOUR = 3600


def _in_station(name: str, *cells: str, adjacent: tuple[str, ...] = ()) -> Works:
    """25 minutes of work that start in the second hour, when every line is busy."""
    return Works(
        name, cells, _HOUR, 1500, latest_start=2 * _HOUR, speeds_after=_SPEEDS_AFTER,
        adjacent=adjacent,
    )  # fmt: skip


def _on_open_line(name: str, cell: str, opposite: str, mph: int) -> Works:
    """`opposite` lists the vertices of the other track, all the way between two stations."""
    vertices = [f"v_{vertex}" for vertex in opposite.split()]
    cells = ["-".join(sorted(link)) for link in pairwise(vertices)]
    limit = SpeedLimit(cells, round(mph * _MPH, 1))
    return Works(
        name, cell, 4800, 1000, latest_start=16800, speed_limits=[limit], speeds_after=_SPEEDS_AFTER
    )


_WORKS = (
    _in_station("M east", "v_2242", "v_2244"),
    _in_station("N2 first switch", "v_62", adjacent=("N2 second switch",)),
    _in_station("N2 second switch", "v_66"),
    _in_station("W1", "v_1505", "v_1509"),
    _in_station("S2", "v_555", "v_553"),
    _on_open_line("east line", "v_1051-v_1052", "1276 1043 1044 1045 1046 1047 1048 1278", 80),
    _on_open_line("south line", "v_600-v_602", "596 599 601 603 605 607", 40),
    _on_open_line("west line", "v_1690-v_1692", "1695 1693 1691 1689 1687 1685", 40),
    evolve(_in_station("M west", "v_2167", "v_2169"), latest_start=15600, duration=1000),
)


def generate_ras(network: StrPath, *, cells: int = 9, trains: int | None = None) -> Railway:
    """The railway in the folder `network`, with works on 2, 4, 9 or 13 cells."""
    if cells not in CELLS:
        raise InputError(f"the number of cells must be one of {CELLS}, not {cells}")
    railway = read_ras(network)
    works: list[Works] = []
    for task in _WORKS:
        if sum(len(each.sections) for each in works) < cells:
            works.append(task)
    if any(cell not in railway.network.sections for each in works for cell in each.sections):
        raise InputError("the works cases need the practical RAS 2016 network", network)
    trains = len(railway.trains) if trains is None else trains
    check_size(trains, 1, 1)
    return evolve(
        railway,
        name=f"RAS 2016 network with generated works on {cells} cells",
        trains=[_train(railway, number) for number in range(trains)],
        works=works,
    )


def _train(railway: Railway, number: int) -> Train:
    """Past the data's own trains, every second one runs again, an hour later each time round."""
    own = railway.trains
    if number < len(own):
        return own[number]
    rounds, at = divmod(2 * (number - len(own)), len(own))
    first, *rest = own[at].stops
    shift = (rounds + 1) * _HOUR
    first = evolve(
        first, earliest=(first.earliest or 0) + shift, latest=(first.latest or 0) + shift
    )
    return evolve(own[at], name=f"tr_{number + 1}", stops=[first, *rest])
