"""The content of railML files, sheets, RAS folders and zips of any size."""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping, Sequence

import openpyxl

from cpsched.base.times import clock

Rows = Iterable[Sequence[object]]
HEADER = ("train", "station", "arrival", "departure")


def railml(stations: int, timetable: str = "") -> str:
    """A single track in railML 2, with a passing loop every 5 km."""
    main, loops, places = [], [], []
    for n in range(stations):
        at = 5000 * n + 2000
        switches = (
            f'<switch id="w{n}{end}" pos="{pos}">'
            f'<connection id="m{n}{end}" ref="l{n}{end}" orientation="{way}"/></switch>'
            for end, pos, way in (("a", at, "outgoing"), ("b", at + 700, "incoming"))
        )
        signals = _signals(f"m{n}", up=(at - 300, at + 620), down=(at + 80, at + 1000))
        main.append(("".join(switches), _platform(n, 1, at + 250), signals))
        ends = [f'<connection id="l{n}{end}" ref="m{n}{end}"/>' for end in "ab"]
        signals = _signals(f"l{n}", up=(620,), down=(80,))
        loops.append(_track(f"loop{n}", 700, ends, "", _platform(n, 2, 250), signals))
        places.append(f'<ocp id="S{n}"/>')
    ends = ['<openEnd id="West"/>', '<openEnd id="East"/>']
    line = _track("main", 5000 * stations, ends, *map("".join, zip(*main, strict=True)))
    return (
        f'<railml version="2.4"><infrastructure><tracks>\n{line}{"".join(loops)}</tracks>'
        f"<operationControlPoints>{''.join(places)}</operationControlPoints></infrastructure>"
        f"{timetable}</railml>"
    )


def _track(id: str, length: int, ends: list[str], switches: str, edges: str, signals: str) -> str:
    return (
        f'<track id="{id}"><trackTopology><trackBegin pos="0">{ends[0]}</trackBegin>'
        f'<trackEnd pos="{length}">{ends[1]}</trackEnd><connections>{switches}</connections>'
        f"</trackTopology><trackElements><platformEdges>{edges}</platformEdges></trackElements>"
        f"<ocsElements><signals>{signals}</signals></ocsElements></track>\n"
    )


def _platform(station: int, number: int, at: int) -> str:
    return (
        f'<platformEdge id="p{station}.{number}" name="{number}" pos="{at}" length="200" '
        f'ocpRef="S{station}"/>\n'
    )


def _signals(prefix: str, **positions: Sequence[int]) -> str:
    return "".join(
        f'<signal id="{prefix}.{at}" pos="{at}" dir="{way}" type="main"/>\n'
        for way, along in positions.items()
        for at in along
    )


def calls(trains: int, stations: int) -> list[tuple[str, str, str, str]]:
    """A train every ten minutes, calling at each station of `railml` in turn."""
    return [
        (f"T{train}", f"S{n}", clock(time), clock(time + 60))
        for train in range(trains)
        for n in range(stations)
        for time in [600 * train + 300 * n]
    ]


def railml_timetable(rows: Rows) -> str:
    """The `calls` as a railML 2 timetable."""
    trains: dict[object, list[str]] = {}
    for train, station, arrival, departure in rows:
        times = f'<times scope="scheduled" arrival="{arrival}" departure="{departure}"/>'
        trains.setdefault(train, []).append(f'<ocpTT ocpRef="{station}">{times}</ocpTT>\n')
    parts = (
        f'<trainPart id="{train}"><ocpsTT>{"".join(points)}</ocpsTT></trainPart>'
        for train, points in trains.items()
    )
    return f"<timetable><trainParts>{''.join(parts)}</trainParts></timetable>"


def sheet(rows: Rows) -> str:
    """The `calls` as CSV."""
    return "".join(",".join(map(str, row)) + "\n" for row in (HEADER, *rows))


def workbook(rows: Rows) -> bytes:
    """The `calls` as xlsx."""
    book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    page = book.create_sheet()
    for row in (HEADER, *rows):
        page.append(row)
    book.save(stream)
    return stream.getvalue()


def gtfs_feed(trips: int, stations: int = 20) -> dict[str, str]:
    """The tables of a feed whose trains call at all stations of one line, five minutes apart."""
    stops = [f"s{at},Station {at},{50 + at * 0.03:.2f},8" for at in range(stations)]
    times = [
        f"t{trip},{time},{time},s{at},{at}"
        for trip in range(trips)
        for at in range(stations)
        for time in [f"{clock(300 * trip + 180 * at)}:00"]
    ]
    tables = {
        "routes.txt": ["route_id,route_type", "r,2"],
        "calendar_dates.txt": ["service_id,date,exception_type", "d,20300304,1"],
        "stops.txt": ["stop_id,stop_name,stop_lat,stop_lon", *stops],
        "trips.txt": ["route_id,service_id,trip_id", *(f"r,d,t{at}" for at in range(trips))],
        "stop_times.txt": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *times],
    }
    return {name: "\n".join(rows) for name, rows in tables.items()}


def grid(rows: Rows) -> str:
    """The `calls` as a printed grid, with a row for the arrivals and one for the departures."""
    trains: dict[object, None] = {}
    times: dict[str, list[object]] = {}
    for train, station, arrival, departure in rows:
        trains[train] = None
        times.setdefault(f"{station},arr", []).append(arrival)
        times.setdefault(f"{station},dep", []).append(departure)
    lines = {"station,": list(trains), **times}
    return "".join(",".join(map(str, (label, *cells))) + "\n" for label, cells in lines.items())


def macroscopic(stations: int) -> str:
    """A single track in railML 2 whose stations are mere points, each with a speed change."""
    along = [(n, 5000 * n) for n in range(stations)]
    marks = "".join(f'<crossSection id="x{n}" pos="{at}" ocpRef="S{n}"/>' for n, at in along)
    speeds = "".join(f'<speedChange id="v{n}" pos="{at}" vMax="{80 + n % 3}"/>' for n, at in along)
    ends = [f'<macroscopicNode ocpRef="S{n}"/>' for n in (0, stations - 1)]
    places = "".join(f'<ocp id="S{n}"/>' for n, _ in along)
    line = _track("main", along[-1][1], ends, marks, speeds, "")
    return f'<railml version="2.2"><tracks>{line}</tracks>{places}</railml>'


def ras_folder(links: int) -> dict[str, str]:
    """A one-way line, and a train over each 60 of its links."""
    keys = "".join(
        f'<key id="{name}" attr.name="{name}"/>' for name in ("type", "length", "max_speed")
    )
    nodes = "".join(f'<node id="v{n}"><data key="type">2</data></node>' for n in range(links + 1))
    edges = "".join(
        f'<edge source="v{n}" target="v{n + 1}"><data key="length">1500</data>'
        '<data key="max_speed">30</data></edge>\n'
        for n in range(links)
    )
    moves = {f"('v{n}', 'v{n + 1}')": [[f"v{n + 1}", f"v{n + 2}"]] for n in range(links - 1)}
    starts = range(0, links, 60)
    trains = {f"t{n}": {"entry": f"v{n}", "exit": f"v{n + 60}", "t_0": [0, 10]} for n in starts}
    return {
        "network/tracks.graphml": f"<graphml>{keys}<graph>{nodes}{edges}</graph></graphml>",
        "network/successors_cpp.json": json.dumps(moves),
        "timetable/stations.json": json.dumps(
            {f"S{n}": [[f"v{n + 9}", f"v{n + 10}"]] for n in starts}
        ),
        "timetable/schedules.json": json.dumps(trains),
        "timetable/trains.json": json.dumps({name: {"max_speed": 40} for name in trains}),
    }


def zipped(members: Mapping[str, bytes]) -> bytes:
    """A zip of these files."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
