"""What the report of a railway shows."""

from itertools import pairwise

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Connection, Plan, Station, Stop, Train
from cpsched.report import write_report
from cpsched.studies.report.distance import lay_out
from cpsched.studies.report.views.lists import tabulate
from tests.report.reading import facts, marks, report_of, row_name, rows, section
from tests.rules.layouts import along, best_plan, east, line, loop


def test_the_stairway_is_the_plans_blocking_times(junction):
    railway, result = junction
    diagram = section(report_of(railway, result.solution), "time-distance")
    for run in result.solution.trains:
        boxes = marks(diagram, "Blocking time", run.name)
        assert [(*box.tracks, *box.xs) for box in boxes] == [
            (use.section, use.start, use.end) for use in run.blocking
        ]
        assert [box.ys[1] for box in boxes[:-1]] == [box.ys[0] for box in boxes[1:]]


def test_only_a_train_that_leaves_its_timetable_has_a_planned_path(junction):
    railway, result = junction
    diagram = section(report_of(railway, result.solution), "time-distance")
    (planned,) = marks(diagram, "Timetable")
    (path,) = marks(diagram, "Head of the train", "t2")
    assert planned.trains == ("t2",)
    assert (planned.xs[0], path.xs[-1] - planned.xs[-1]) == (75, 115)


def test_stations_run_down_the_page_in_their_order_and_trains_both_ways(two_stations):
    railway, result = two_stations
    for stations in (railway.stations, railway.stations[::-1]):
        report = report_of(evolve(railway, stations=stations), result.solution)
        diagram = section(report, "time-distance")
        named = [tick.label for tick in sorted(diagram.y.ticks) if tick.major]
        assert named == [station.name for station in stations]
        for path in marks(diagram, "Head of the train"):
            down = railway.network.trains[path.title].stops[0].at == named[0]
            assert list(path.ys) == sorted(path.ys, reverse=not down)


def test_a_branch_with_stations_of_its_own_gets_its_own_line():
    lengths = dict.fromkeys("abcdxy", 100) | {"d": 200}
    stations = {"a": "A", "b": "Fork", "d": "D", "y": "Y"}
    main, branch = lay_out([tuple("abcd"), tuple("yxba")], lengths, stations)
    assert (list(main.stations), set(branch.stations)) == (["A", "Fork", "D"], {"A", "Fork", "Y"})


def test_a_parallel_line_is_drawn_apart_and_a_loop_with_its_line():
    """The slow line `pqrs` passes two stations, and the loop `l` only one."""
    lengths = dict.fromkeys("abcdepqrsl", 100)
    stations = {"a": "A", "b": "B", "p": "B", "l": "B", "d": "D", "r": "D", "e": "E"}
    courses = [tuple("abcde")] * 3 + [tuple("edcla"), tuple("apqrse")]
    fast, slow = lay_out(courses, lengths, stations)
    assert set(fast.extent) == set("abcdel")
    assert set("pqrs") <= set(slow.extent)


def test_no_train_is_drawn_through_a_closure(renewal):
    railway, result = renewal
    diagram = section(report_of(railway, result.solution), "time-distance")
    ((start, end), (top, bottom), *_) = marks(diagram, "Closed")[0]

    def inside(layer):
        return {
            mark.trains[0]
            for mark in marks(diagram, layer)
            for (x0, y0), (x1, y1) in pairwise(zip(mark.xs, mark.ys, strict=True))
            if start < (x0 + x1) / 2 < end and top + 1 < (y0 + y1) / 2 < bottom - 1
        }

    assert inside("Head of the train") == set()
    assert inside("Passes on another track") == {"RE2", "IC3", "RE4"}


@pytest.mark.parametrize("arrival", ["07:30", "07:01"])
def test_the_dashed_timetable_has_its_own_times_however_slow_or_fast(arrival):
    railway = cpsched.example("two-stations")
    r1 = railway.trains[0]
    stops = [r1.stops[0], Stop("Bro", arrival=arrival)]
    railway = evolve(railway, trains=[evolve(r1, stops=stops)], turns=[])
    (planned,) = marks(section(report_of(railway), "time-distance"), "Timetable")
    assert (planned.xs[0], planned.xs[-1]) == (7 * 3600, stops[1].arrival)


def test_slack_is_drawn_as_slower_running_and_not_as_a_stand():
    railway = cpsched.example("two-stations")
    slow = Train("S", [Stop("Aby", departure="07:00"), Stop("Bro", arrival="07:30")], stock="unit")
    diagram = section(report_of(evolve(railway, trains=[slow], turns=[])), "time-distance")
    (path,) = marks(diagram, "Head of the train")
    assert (path.xs[0], path.xs[-1]) == (7 * 3600, 7.5 * 3600)
    assert len(set(path.ys)) == len(path.ys)


def test_a_stand_at_a_red_signal_is_level_has_a_dot_and_names_its_cause():
    """`b` cannot wait outside, and `a` holds the second block until 160 + 2 + 3 s."""
    halting = along("a", 100, Stop("b2", departure=160), weight=10)
    second = Train("b", [Stop("A", departure=130, pinned=True), "D"])
    railway = line(halting, second, rules={"running": "signals"})
    report = report_of(railway, best_plan(railway))
    diagram = section(report, "time-distance")
    (dot,), (path,) = marks(diagram, "Stands at a signal"), marks(diagram, "Head of the train", "b")
    # It reaches the signal after 20 s, and its route beyond takes 4 s to set.
    assert [x for x, y in zip(path.xs, path.ys, strict=True) if y == dot.ys[0]] == [150, 169]
    assert (dot.trains, dot.xs) == (("b",), (150,))
    assert rows(section(report, "delays"))["b"]["Held by"].startswith("a at b2 (19 s)")


def test_the_speed_rises_from_rest_to_the_limit_and_falls_to_rest(two_stations):
    """From the end of Aby's platform it is 100 + 3,000 + 3,000 + 100 + 250 m to Bro's."""
    railway, result = two_stations
    chart = section(report_of(railway, result.solution), "speed").of_train("R1")
    (run,), (limit,) = marks(chart, "Fastest run"), marks(chart, "Speed limit")
    assert (run.xs[0], run.ys[0], run.xs[-1], run.ys[-1]) == (0, 0, 6.45, 0)
    assert max(run.ys) == max(limit.ys) == 120
    # At 0.8 m/s², v² = 2 × 0.8 × metres.
    for km, speed in zip(run.xs[1:5], run.ys[1:5], strict=True):
        assert (speed / 3.6) ** 2 / 1.6 == pytest.approx(1000 * km, abs=1)


def test_a_temporary_limit_holds_the_speed_down(renewal):
    railway, result = renewal
    chart = section(report_of(railway, result.solution), "speed").of_train("IC3")
    assert all(40 in marks(chart, layer)[0].ys for layer in ("Speed limit", "Fastest run"))


def test_platforms_sort_by_their_numbers():
    railway = cpsched.example("two-stations")
    aby = Station("Aby", {"10": "a1", "9b": "a2"})
    chart = section(report_of(evolve(railway, stations=[aby, railway.stations[1]])), "platforms")
    assert [tick.label for tick in chart.y.ticks] == ["Aby 9b", "Aby 10", "Bro 1", "Bro 2"]


def test_many_trains_left_out_are_a_table_and_few_a_sentence():
    railway = line(*(evolve(along(f"T{n}", 100 * n), value=5) for n in range(9)))
    names = [train.name for train in railway.trains]
    report = report_of(railway, Plan((), dropped=names))
    assert list(rows(section(report, "left-out"))) == names
    assert report.notes == ()
    assert report_of(railway, Plan((), dropped=names[:2])).notes == ("Left out: T0, T1.",)


def test_a_note_that_lists_many_trains_becomes_a_table():
    trains = [f"RE {number}" for number in range(9)]
    long, short = (f"Delayed: {', '.join(f'{t} by 5 s' for t in trains[:n])}." for n in (9, 8))
    notes, (table,) = tabulate([long, short], trains)
    assert notes == ["Delayed: see the table below.", short]
    assert [row.cells for row in table.rows] == [(name, "by 5 s") for name in trains]


def test_each_delay_names_what_held_the_train(two_stations):
    railway, result = two_stations
    report = report_of(railway, result.solution)
    delays = rows(section(report, "delays"))
    assert delays["R1"]["Primary"] == "6 min"
    assert delays["R1"]["Held by"] == "–"
    assert delays["R2"]["Held by"].startswith("R1 at ")
    assert delays["R3"]["Held by"].startswith("the turnaround from R2")
    assert delays["R4"]["Delay"] == "0 s"
    assert facts(report)["Delayed trains"] == "3 of 4"


def test_a_delay_that_is_made_up_before_the_last_stop_still_counts():
    """The second train is held on its way to Mid, and has an hour to spare after it."""
    first, second = east("a", 100, "Mid"), east("b", 105, "Mid")
    stops = [*second.stops[:-1], evolve(second.stops[-1], arrival=3600)]
    railway = loop(evolve(first, weight=10), evolve(second, stops=stops))
    plan = best_plan(railway)
    lost = plan.train("b").calls[1].secondary_delay
    report = report_of(railway, plan)
    row = rows(section(report, "delays"))["b"]
    assert lost > 0 >= plan.train("b").calls[-1].arrival_delay
    assert row["Delay"] == row["Secondary"] == f"{lost} s"
    assert facts(report)["Delayed trains"] == "1 of 2"


@pytest.mark.parametrize("green_wave", [False, True])
def test_the_time_held_is_the_whole_secondary_delay(green_wave):
    """A block is blocked for 29 s, so a train that follows after 5 s loses 24 s."""
    railway = line(along("a", 100), along("b", 105), rules={"green_wave": green_wave})
    second = rows(section(report_of(railway, best_plan(railway)), "delays"))["b"]
    assert second["Secondary"] == "24 s"
    assert second["Held by"].startswith("a at ") and second["Held by"].endswith("(24 s)")


def test_a_connection_and_a_slower_route_are_causes_too():
    trains = east("IC", 300, "Mid"), east("RE", 100, "Mid")
    railway = loop(*trains, connections=[Connection("IC", "RE", "Mid", 60)])
    held = rows(section(report_of(railway, best_plan(railway)), "delays"))["RE"]["Held by"]
    assert "the connection from IC to RE at Mid" in held
    assert "a slower route (5 s)" in held


def test_a_train_with_no_timetable_shows_the_time_lost_on_its_way():
    free = Train("free", [Stop("W", earliest=100), "E"])
    railway = loop(free, closed="p1", rules={"objective": "travel_time"})
    table = section(report_of(railway, best_plan(railway)), "delays")
    assert rows(table)["free"] == {
        "Train": "free",
        "Delay": "5 s",
        "Held by": "a slower route (5 s)",
    }


def test_platforms_show_the_stands(two_stations):
    railway, result = two_stations
    chart = section(report_of(railway, result.solution), "platforms")
    call = result.solution.train("R2").calls[-1]
    stand = marks(chart, "Standing", "R2")[-1]
    assert (row_name(chart, stand), stand.xs) == (
        f"Aby {call.platform}",
        (call.arrival, call.departure),
    )


def test_works_and_speed_limits_are_drawn_where_and_when_they_hold(renewal):
    railway, result = renewal
    report, hour = report_of(railway, result.solution), (9 * 3600, 10 * 3600)
    diagram, sections = section(report, "time-distance"), section(report, "occupation")
    for layer, label, track in (("Closed", "renewal", "e2"), ("Speed limit", "40 km/h", "w2")):
        (area,), (box,) = marks(diagram, layer), marks(sections, layer)
        assert (area.xs, area.label, area.tracks) == (hour, label, (track,))
        assert (box.xs, row_name(sections, box)) == (hour, track)
    assert {mark.trains[0] for mark in marks(diagram, "Runs slowly")} == {"RE2", "IC3", "RE4"}
    assert rows(section(report, "works"))["renewal"]["Trains slowed there"] == "RE2, IC3, RE4"
    assert "speed limits (2 min)" in rows(section(report, "delays"))["RE4"]["Held by"]


def test_the_timetables_conflict_is_marked_on_each_section_that_it_covers():
    report = report_of(cpsched.example("junction"))
    chart = section(report, "occupation")
    found = {row_name(chart, box): box.xs for box in marks(chart, "Conflict")}
    assert found == {"tc1": (30, 115), "tc2": (30, 145)}
    assert len(marks(section(report, "time-distance"), "Conflict")) == 2
    assert facts(report)["Timetable as given"] == "1 violation"


BREAKS = {
    "unknown train": lambda run: evolve(run, name="ghost"),
    "no calls": lambda run: evolve(run, calls=[]),
    "one call": lambda run: evolve(run, calls=run.calls[:1]),
    "no blocking times": lambda run: evolve(run, blocking=[]),
    "unknown block": lambda run: evolve(run, route=["nowhere"]),
    "backwards": lambda run: evolve(run, blocking=run.blocking[::-1]),
    "unknown section": lambda run: evolve(run, blocking=[evolve(run.blocking[0], section="?")]),
    "ends first": lambda run: evolve(run, blocking=[evolve(use, end=0) for use in run.blocking]),
}


@pytest.mark.parametrize("damage", BREAKS)
def test_a_broken_plan_is_still_drawn_and_never_called_valid(two_stations, damage, tmp_path):
    railway, result = two_stations
    first, second, *rest = result.solution.trains
    plan = evolve(result.solution, trains=[first, BREAKS[damage](second), *rest])
    report = report_of(railway, plan)
    assert "violation" in facts(report)["Check"]
    assert "Held by" not in section(report, "delays").columns
    write_report(railway, plan, tmp_path / "broken.svg")
    assert ">R1<" in (tmp_path / "broken.svg").read_text(encoding="utf-8")
