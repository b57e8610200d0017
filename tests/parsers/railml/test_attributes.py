"""What changes where, when or how fast a train runs is obeyed, or listed as ignored."""

import datetime

import pytest

from cpsched.base.errors import InputError
from cpsched.base.times import seconds
from cpsched.railway import Stop
from tests.parsers.railml.builders import (
    element,
    link,
    open_end,
    per_section,
    plain_line,
    railml,
    signal,
    switch,
    track,
)
from tests.parsers.railml.test_timetable import A_TO_C, PERIODS, call, line_with, part

MONDAY = datetime.date(2025, 3, 3)


def speed(id, pos, vMax, **more):
    return element("speedChange", id, pos, vMax=vMax, **{"dir": "up", **more})


def changes(railway, block="from W-to E", key="speed_changes"):
    return list(getattr(railway.network.blocks[block], key))


def with_state(part, state):
    where, xml = part
    return where, f"{xml[:-2]}><states><state {state}/></states></{xml[1 : xml.index(' ')]}>"


@pytest.mark.parametrize("profile", [{}, {"profileRef": "works"}])
@pytest.mark.parametrize("end", ["end", "999.9"])
def test_after_a_restriction_the_line_s_speed_holds_again(imported, profile, end):
    limits = (speed("a", 0, 120), speed("b", 500, 40, **profile), speed("c", 700, end, **profile))
    assert changes(imported(plain_line(*limits))[0]) == [(0, 120), (500, 40), (700, 120)]


def test_a_faster_profile_does_not_lift_the_limit_of_another(imported):
    limits = (speed("a", 0, 60, profileRef="all"), speed("b", 500, 160, profileRef="tilting"))
    railway, findings = imported(plain_line(*limits))
    assert per_section(railway, "speed")["from W-to E"] == [60]
    assert "for every train the lowest speed of the profiles all, tilting" in findings.assumed


def test_changes_with_no_direction_describe_the_track_for_both(imported):
    railway, _ = imported(plain_line(speed("a", 0, 120, dir=""), speed("b", 1000, 60, dir="")))
    assert changes(railway, "from E-to W") == [(0, 60), (2000, 120)]


@pytest.mark.parametrize(("day", "slowed"), [(None, False), (3, True), (9, False)])
def test_a_dated_restriction_holds_on_its_days(imported, day, slowed):
    dates = 'startDateTime="2025-03-01T00:00:00" endDateTime="2025-03-07T23:00:00"'
    text = plain_line(speed("a", 0, 120), with_state(speed("b", 0, 40, profileRef="w"), dates))
    railway, findings = imported(text, date=day and datetime.date(2025, 3, day))
    assert per_section(railway, "speed")["from W-to E"] == [40 if slowed else 120]
    assert ("no --date is given" in str(findings.ignored)) == (day is None)


def test_a_gradient_rises_one_way_and_falls_the_other(imported):
    railway, _ = imported(plain_line(element("gradientChange", "g", 1000, slope=12.5)))
    assert changes(railway, key="gradient_changes") == [(0, 0), (1000, 12.5)]
    assert changes(railway, "from E-to W", "gradient_changes") == [(0, -12.5), (2000, 0)]


def test_platform_lengths_stop_posts_and_coordinates(imported):
    ocps = '<ocp id="h" name="Halt"><geoCoord coord="59.9 10.7" epsgCode="4326"/></ocp>'
    edge = element("platformEdge", "p", 1400, name=1, length=220, ocpRef="h")
    railway, _ = imported(plain_line(edge, element("stopPost", "s", 1590, dir="up"), ocps=ocps))
    (station,) = railway.stations
    assert (station.platform_lengths, station.latitude) == ({"1": 220}, 59.9)
    assert changes(railway, key="stopping_points") == [0, 30, 0]


@pytest.mark.parametrize("state", ['disabled="true"', 'disabled="1"', 'status="dismantled"'])
def test_a_signal_out_of_use_ends_no_block(imported, state):
    signals = (signal("S", 1000, "up"), with_state(signal("T", 2000, "up"), state))
    assert "S-to E" in imported(plain_line(*signals))[0].network.blocks


@pytest.mark.parametrize("no", ["false", "0"])
def test_no_path_takes_a_branch_that_is_not_passable(imported, no):
    points = switch(1000, "c1", "c2", "outgoing", f'passable="{no}"')
    main = track("main", 3000, open_end("W"), open_end("E"), points)
    _, findings = imported(railml(main, track("spur", 900, link("c2", "c1"), open_end("S"))))
    assert "a way through from W to E" in findings.found
    assert "out of use" in str(findings.ignored)


def test_attributes_that_are_not_obeyed_are_listed(imported):
    _, findings = imported(plain_line(speed("a", 0, 60, mandatoryStop=1)))
    assert "1 <speedChange mandatoryStop>" in findings.ignored


def test_signalled_tracks_run_on_through_a_macroscopic_node(imported):
    node = '<macroscopicNode ocpRef="b"/>'
    spur = track("spur", 500, link("c2", "c1"), open_end("S"))
    first = track("a", 3000, open_end("W"), node, switch(1000, "c1", "c2", "outgoing"))
    text = railml(first, track("b", 3000, node, open_end("E")), spur, ocps='<ocp id="b"/>')
    assert any("from W to" in run and "E" in run for run in imported(text)[1].found)


def test_a_track_for_each_direction_is_one_double_track_with_their_speeds(imported):
    a, b = (f'<macroscopicNode ocpRef="{id}"/>' for id in "ab")
    there, back = (
        track("ab", 9000, a, b, speed("u", 0, 160)),
        track("ba", 9000, b, a, speed("v", 0, 120)),
    )
    (line,) = imported(railml(there, back, ocps='<ocp id="a"/><ocp id="b"/>'))[0].lines
    (slower,) = line.stretches
    assert (line.tracks, line.speed, slower.speed, slower.direction) == (2, 160, 120, "up")


def test_a_daily_night_train_is_there_twice(imported):
    calls = (
        call("a", 'departure="23:50:00"'),
        call("b", 'arrival="00:05:00" arrivalDay="1" departure="00:06:00" departureDay="1"'),
        call("c", 'arrival="00:15:00" arrivalDay="1"'),
    )
    railway, findings = imported(line_with(part("N", *calls)), date=MONDAY)
    starts = {train.name: train.stops[0].departure for train in railway.trains}
    assert starts == {"N": seconds("23:50"), "N of the day before": seconds("00:06")}
    assert "up to their first stop of the day" in str(findings.ignored)


def test_a_train_cut_at_midnight_has_the_next_day_s_period_for_its_later_part(imported):
    periods = PERIODS + '<operatingPeriod id="next" timetablePeriodRef="y" bitMask="0101"/>'
    early = part(
        "p", call("a", 'departure="23:50:00"'), call("b", 'arrival="23:59:00"'), period="mask"
    )
    late = part(
        "q", call("b", 'departure="00:01:00"'), call("c", 'arrival="00:09:00"'), period="next"
    )
    stages = (f'<trainPartSequence><trainPartRef ref="{id}"/></trainPartSequence>' for id in "pq")
    text = line_with(f'{periods}{early}{late}<train id="N">{"".join(stages)}</train>')
    (train,) = imported(text, date=MONDAY)[0].trains
    assert train.stops[-1] == Stop("C", "24:09")


def test_a_period_of_special_days_has_no_others(imported):
    period = '<operatingPeriod id="s"><specialService type="include" singleDate="2025-03-03"/>'
    text = line_with(f"{period}</operatingPeriod>{part('p', *A_TO_C, period='s')}")
    assert imported(text, date=MONDAY)[0].trains
    with pytest.raises(InputError, match="no train runs on 2025-03-04"):
        imported(text, date=datetime.date(2025, 3, 4))


def _point(id, place, kind, **times):
    events = "".join(f'<{event} time="{time}"/>' for event, time in times.items())
    return (
        f'<baseItineraryPoint id="{id}" locationRef="{place}"><times scope="operational">{events}'
        f"</times>{kind}</baseItineraryPoint>"
    )


def _variant(number, itinerary, more="", inner=""):
    return (
        f'<operationalTrain id="t{number}"><operationalTrainVariant id="v{number}" {more} '
        f'itineraryRef="{itinerary}" validityRef="days"><identifiers>'
        f'<identifier number="{number}"/></identifiers>{inner}</operationalTrainVariant>'
        "</operationalTrain>"
    )


VERSION_3 = f"""<railML version="3.2"><infrastructure><topology>
<netElement id="line" length="12000"/>
<level descriptionLevel="Macro"><networkResource ref="line"/></level></topology>
{
    "".join(
        f'<operationalPoint id="{name}"><spotLocation netElementRef="line" pos="{pos}"/>'
        "</operationalPoint>"
        for name, pos in (("A", 0), ("B", 5000), ("C", 12000))
    )
}
<speedSection id="s" maxSpeed="120"><linearLocation><associatedNetElement netElementRef="line"/>
</linearLocation></speedSection></infrastructure><timetable>
<validities><validity id="days"><bitmaskValidity fromDate="2025-03-03" bitmask="10"/></validity>
</validities><baseItineraries><baseItinerary id="base">
{_point("a", "A", "<stop/>", departure="08:00:00")}
{_point("b", "B", '<stop minDwellTime="PT30S"/>', arrival="08:05:00", departure="08:06:00")}
{_point("c", "C", "<stop/>", arrival="08:12:00")}</baseItinerary></baseItineraries>
<itineraries><itinerary id="whole"><range baseItineraryRef="base"/></itinerary>
<itinerary id="half"><range baseItineraryRef="base" start="b" offset="PT1H"/></itinerary>
</itineraries><operationalTrains>{_variant(1, "whole")}{_variant(3, "half", 'offset="-PT10M"')}
{_variant(5, "whole", inner="<isCancelled/>")}</operationalTrains></timetable></railML>"""


def test_a_timetable_of_version_3_on_its_macroscopic_line(imported):
    railway, findings = imported(VERSION_3, date=MONDAY)
    (line,) = railway.lines
    assert (line.speed, line.tracks, [at.km for at in line.stations]) == (120, 1, [0, 5, 12])
    first, second = railway.trains
    assert first.stops[1] == Stop("B", "08:05", "08:06", min_dwell=30)
    # The range is an hour later, and the variant ten minutes earlier.
    assert (second.name, second.stops[-1]) == ("3", Stop("C", "09:02"))
    assert "the cancelled runs of 1 train: 5" in findings.ignored
    with pytest.raises(InputError, match="no train runs"):
        imported(VERSION_3, date=datetime.date(2025, 3, 4))
