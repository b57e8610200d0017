"""A railway whose every name looks like markup."""

from cpsched.railway import Block, Railway, Section, Station, Stop, Train, Works

TRAIN = "<script>alert(1)</script>"
OTHER = '"><img src=x onerror=alert(2)>'
STATION = "</script><!-- Åby & ]]>"
TRACK = "<b>{{ 1 + 1 }}</b>"
WORKS = "</text><svg onload=alert(3)>"

RAILWAY = Railway(
    name="</title><h1>x",
    sections=[Section(name, 1000, 60) for name in ("a", TRACK, "c\x01")],
    blocks=[Block("in", "s", ["a"]), Block("s", "t", [TRACK]), Block("t", "out", ["c\x01"])],
    stations=[Station(STATION, ["a"]), Station("End", ["c\x01"])],
    trains=[Train(name, [Stop(STATION, departure=100), "End"]) for name in (TRAIN, OTHER)],
    works=[Works(WORKS, [TRACK], 600, 600)],
)
