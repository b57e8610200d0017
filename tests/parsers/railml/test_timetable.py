import datetime

import pytest

from cpsched.base.errors import InputError
from cpsched.base.times import seconds
from cpsched.railway import Stop
from tests.parsers.railml.builders import element, plain_line, railml

OCPS = "".join(f'<ocp id="{name.lower()}" name="{name}"/>' for name in ("A", "B", "C", "Far"))
PLATFORMS = [
    element("platformEdge", f"p{id}", pos, name=1, length=200, ocpRef=id)
    for id, pos in (("a", 400), ("b", 1400), ("c", 2400))
]
STOCK = """<rollingstock><vehicle id="car" length="25" speed="140"/>
<formation id="f" name="Local"><vehicleRef vehicleRef="car" vehicleCount="3"/></formation>
</rollingstock>"""


def call(ocp, times="", more="", inner=""):
    return f'<ocpTT ocpRef="{ocp}" {more}><times scope="scheduled" {times}/>{inner}</ocpTT>'


def part(id, *calls, period=None):
    days = f'<operatingPeriodRef ref="{period}"/>' if period else ""
    return (
        f'<trainPart id="{id}"><formationTT formationRef="f"/>{days}'
        f"<ocpsTT>{''.join(calls)}</ocpsTT></trainPart>"
    )


def line_with(timetable):
    return plain_line(*PLATFORMS, ocps=OCPS, rest=f"{STOCK}<timetable>{timetable}</timetable>")


A_TO_C = (call("a", 'departure="08:00:00"'), call("c", 'arrival="08:05:00"'))


def test_a_train_is_its_parts_in_sequence_and_coupled_parts_add_their_lengths(imported):
    dwell = '<stopDescription><stopTimes minimalTime="PT1M30S"/></stopDescription>'
    first = (call("a", 'departure="23:55:00.0"'), call("b", 'arrival="23:59:00"'))
    second = (
        call("b", 'departure="00:01:00" departureDay="1"', 'trackInfo="1"', dwell),
        call("c", 'arrival="00:04:00" arrivalDay="1"', 'ocpType="pass"'),
    )
    train = """<train id="t" type="operational" trainNumber="17">
<trainPartSequence sequence="2"><trainPartRef ref="p2"/></trainPartSequence>
<trainPartSequence sequence="1"><trainPartRef ref="p1"/><trainPartRef ref="q1"/></trainPartSequence>
</train><train id="sold" type="commercial"/>"""
    text = line_with(part("p1", *first) + part("q1", *first) + part("p2", *second) + train)
    railway, _ = imported(text)
    (train,) = railway.trains
    assert train.name == "17"
    assert train.stops == (
        Stop("A", None, "23:55"),
        Stop("B", "23:59", "24:01", platform="1", min_dwell=90),
        Stop("C", "24:04", passes=True),
    )
    (stock,) = railway.rolling_stock
    assert (stock.length, stock.max_speed) == (150, 140)


def test_stops_beyond_the_tracks_and_untimed_passing_points_are_left_out_with_a_note(imported):
    calls = (call("far", 'departure="07:00:00"'), A_TO_C[0], call("b", more='ocpType="pass"'))
    railway, findings = imported(line_with(part("p", *calls, A_TO_C[1])))
    assert [stop.at for stop in railway.trains[0].stops] == ["A", "C"]
    assert railway.trains[0].stops[0].departure == seconds("08:00")
    assert {"stops beyond the railway: Far", "1 passing point with no time"} <= set(
        findings.ignored
    )


PERIODS = """<timetablePeriod id="y" startDate="2025-03-03" endDate="2025-03-30"/>
<operatingPeriod id="mask" timetablePeriodRef="y" bitMask="101"/>
<operatingPeriod id="week" timetablePeriodRef="y"><operatingDay operatingCode="1111100"/>
<specialService type="exclude" singleDate="2025-03-05"/></operatingPeriod>"""
BY_DAY = line_with(PERIODS + part("m", *A_TO_C, period="mask") + part("w", *A_TO_C, period="week"))


@pytest.mark.parametrize(("day", "names"), [(3, ["m", "w"]), (4, ["w"]), (5, ["m"])])
def test_a_date_keeps_the_trains_that_run_on_it(imported, day, names):
    railway, _ = imported(BY_DAY, date=datetime.date(2025, 3, day))
    assert [train.name for train in railway.trains] == names


@pytest.mark.parametrize("day", [8, 31])  # a Saturday, and a Monday after the season
def test_a_date_with_no_trains_is_an_error(imported, day):
    with pytest.raises(InputError, match="no train runs on 2025-03-"):
        imported(BY_DAY, date=datetime.date(2025, 3, day))


def test_mixed_operating_days_without_a_date_are_pointed_out(imported):
    assert any("choose a day with --date" in phrase for phrase in imported(BY_DAY)[1].assumed)


def test_a_timetable_with_no_tracks_says_how_to_add_them(imported):
    with pytest.raises(InputError, match=r"1 train with no tracks.*--timetable"):
        imported(railml(ocps=OCPS, rest=f"<timetable>{part('p', *A_TO_C)}</timetable>"))
