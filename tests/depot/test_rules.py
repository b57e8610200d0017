"""For each rule of §4, a plan that just obeys it and one that just breaks it."""

import pytest

from cpsched.depot import Closure, EventKind, Gate, ImposedMove
from tests.depot.cases import END, HOUR, MINUTE, Case, at, join, maintain, split

SECOND = 1 / 60
OK = set()


def through(case=None, name="X", platform="P1"):
    """Its events are: enter, Throat (1, 2), platform (3 to 6), Throat (7, 8), exit."""
    return (case or Case()).train(name, 100, at(platform, 120))


def parked(stop, *operations, case=None, name="X", start=100, until=200, sides="AA"):
    middle = at(stop, until, *operations, sides=sides)
    return (case or Case()).train(name, start, at("P1", start + 10), middle, at("P2", until + 10))


def nested(stop):
    """Y comes after X and leaves before it."""
    return parked(stop, case=parked(stop), name="Y", start=120, until=160)


def joint_departure(order="Y+X", start=150, minutes=5):
    """X and then Y go to the siding, where they are joined. They leave as DepY + DepX."""
    case = Case()
    for name, time in (("X", 100), ("Y", 120)):
        siding = at("Siding", 155 + minutes - 5, join(start, name, order, minutes))
        case.train(name, time, at("P1", time + 10), siding, at("P2", 165))
    return case.set(joint_departures={"Joint": ("DepY", "DepX")})


def joint_arrival(whole="X+Y"):
    """Y stands at the open end of the platform, and leaves first."""
    case = Case().set(joint_arrivals={"Joint": ("ArrX", "ArrY")})
    for name, time in (("X", 130), ("Y", 120)):
        case.train(name, 100, at("P1", time, split(100, whole, name)))
    return case


def test_an_arrival_reaches_its_platform_on_time_over_its_sequence():
    assert through().broken == OK
    assert through().change("ArrX", time=100 * MINUTE + 1).broken == {"4.1.1"}
    assert through().change("ArrX", sequence=("Back",)).broken == {"4.1.1"}
    assert through().edit("X", 0).broken == {"4.1.1"}
    assert through().edit("X", 4).broken == {"4.1.1"}
    assert through().edit("X", 1, gate=Gate("Throat", "B", 3)).broken == {"4.1.1"}


def test_an_initial_train_starts_on_its_resource():
    case = Case().train("X", None, at("Yard", 100), at("P1", 110))
    assert case.broken == OK
    assert case.change("X", resource="Siding").broken == {"4.1.1"}


def test_a_departure_leaves_on_time_over_its_sequence():
    assert through().change("DepX", time=120 * MINUTE - 1).broken == {"4.1.2"}
    assert through().change("DepX", sequence=("Back",)).broken == {"4.1.2"}
    assert through().edit("X", -1).broken == {"4.1.2"}
    assert through().edit("X", 8, gate=Gate("Throat", "B", 3)).broken == {"4.1.2"}


def test_a_train_without_a_departure_stays_to_the_end():
    case = Case().train("X", 100, at("P1", 110), at("Yard", END))
    assert case.broken == OK
    assert case.edit("X", -2, time=12 * HOUR).edit("X", -1, time=12 * HOUR).broken == {"4.1.2"}


def test_a_resource_is_left_before_the_next_is_entered():
    assert through().edit("X", 2).broken == {"4.1.3"}
    assert through().edit("X", 5, resource="P2").broken == {"4.1.3"}


def test_a_transition_is_instant_and_between_neighbouring_gates():
    assert through().edit("X", 2, gate=Gate("Throat", "A", 2)).broken == {"4.1.4"}
    assert through().edit("X", 2, gate=None).broken == {"4.1.4", "4.1.7"}
    late = through()
    for index in (7, 8, 9):
        late.edit("X", index, time=121 * MINUTE)
    assert late.broken == {"4.1.4"}


def test_maintenance_needs_its_facility_and_its_time_and_is_done_once():
    assert parked("ShedD", maintain("D", 120)).broken == OK
    assert parked("ShedT", maintain("T", 120)).broken == OK
    assert parked("ShedT", maintain("D", 120)).broken == {"4.1.5"}
    assert parked("Yard", maintain("D", 120)).broken == {"4.1.5"}
    assert parked("ShedD", maintain("D", 120, 19)).broken == {"4.1.5"}
    assert parked("ShedD", maintain("D", 120), maintain("D", 150)).broken == {"4.1.5"}


def test_a_junction_takes_its_time():
    assert joint_departure().broken == OK
    assert joint_departure(minutes=4).broken == {"4.1.6"}


def test_a_disjunction_takes_its_time():
    assert joint_arrival().broken == OK
    assert joint_arrival().change("rules", disjunction_time=301).broken == {"4.1.6"}


@pytest.mark.parametrize(("arrives", "broken"), [(80, OK), (110, {"4.1.6", "4.3.8"})])
def test_no_train_stands_between_two_that_are_joined(arrives, broken):
    case = joint_departure().train("Z", arrives, at("P3", arrives + 10), at("Siding", END))
    assert case.broken == broken


def test_a_track_group_is_crossed_in_its_travel_time_from_side_to_side():
    assert through(Case(travel=30)).broken == OK
    assert through(Case(travel=30)).change("Throat", travel_time=31).broken == {"4.1.7"}
    turned_back = Case().train("X", 100, at("P1", 110), at("P2", 120))
    assert turned_back.broken == {"4.1.7"}


def test_a_reversal_takes_longer_than_running_through():
    assert parked("Track", until=113).broken == OK
    assert parked("Track", until=113 - SECOND).broken == {"4.1.8"}
    assert parked("Track", until=113 - SECOND, sides="AB").broken == OK


def test_a_departure_has_one_train():
    case = through(through(), "Y", "P2")
    assert case.broken == OK
    assert case.edit("Y", 5, complement="DepX").broken == {"4.2.1"}


def test_only_a_joint_departure_leaves_coupled():
    assert joint_departure().set(joint_departures={}).broken == {"4.2.1"}


@pytest.mark.parametrize(
    ("kind", "need", "left", "restored", "section"),
    [
        ("D", "required_distance", 500, 1000, "4.2.2"),
        ("T", "required_time", 5 * HOUR, 10 * HOUR, "4.2.3"),
    ],
)
def test_a_departure_needs_distance_and_time(kind, need, left, restored, section):
    for operations, has in (((), left), ((maintain(kind, 120),), restored)):
        case = parked(f"Shed{kind}", *operations)
        assert case.change("DepX", **{need: has}).broken == OK
        assert case.change("DepX", **{need: has + 1}).broken == {section}


def test_a_linked_arrival_inherits_wear_and_category():
    case = through().train("Y", 300, at("P1", 320)).change("ArrY", linked_departure="DepX")
    assert case.change("DepY", required_distance=400, required_time=4 * HOUR).broken == OK
    case.change("DepY", required_distance=401, required_time=4 * HOUR + 1)
    case.change("ArrX", category="twin").change("DepY", categories=frozenset({"unit"}))
    assert case.broken == {"4.2.2", "4.2.3", "4.2.4"}
    del case.schedules["X"]
    assert case.broken == OK


def test_a_linked_arrival_inherits_from_after_the_maintenance():
    case = parked("ShedD", maintain("D", 120)).train("Y", 300, at("P1", 320))
    case.change("ArrY", linked_departure="DepX")
    assert case.change("DepY", required_distance=900).broken == OK
    assert case.change("DepY", required_distance=901).broken == {"4.2.2"}


def test_a_departure_takes_only_its_categories():
    assert through().change("DepX", categories=frozenset({"unit"})).broken == OK
    assert through().change("DepX", categories=frozenset({"twin"})).broken == {"4.2.4"}


def test_joined_trains_are_of_one_group():
    assert joint_departure().change("ArrX", category="twin").broken == OK
    assert joint_departure().change("ArrX", category="railcar").broken == {"4.2.5"}


@pytest.mark.parametrize("resource", ["Throat", "P1", "Yard"])
def test_a_resource_admits_only_its_categories(resource):
    assert parked("Yard").change(resource, categories=frozenset({"unit"})).broken == OK
    assert parked("Yard").change(resource, categories=frozenset({"twin"})).broken == {"4.3.1"}


@pytest.mark.parametrize(
    ("stop", "figure", "enough", "section"),
    [
        ("Siding", "capacity", 2, "4.3.2"),
        ("Siding", "length", 200, "4.3.6"),
        ("ShedD", "length", 200, "4.3.6"),
        ("Yard", "capacity", 2, "4.3.12"),
    ],
)
def test_two_trains_share_a_stop_if_it_has_room(stop, figure, enough, section):
    assert nested(stop).change(stop, **{figure: enough}).broken == OK
    assert nested(stop).change(stop, **{figure: enough - 1}).broken == {section}


def test_a_place_in_a_yard_is_free_from_the_second_its_train_leaves():
    for start, broken in ((190, OK), (190 - SECOND, {"4.3.12"})):
        case = parked("Yard", case=parked("Yard"), name="Y", start=start, until=300)
        assert case.change("Yard", capacity=1).broken == broken


def test_a_platform_stay_has_a_maximum():
    for journey in ("ArrX", "DepX"):
        assert parked("Yard").change(journey, max_dwell=600).broken == OK
        assert parked("Yard").change(journey, max_dwell=599).broken == {"4.3.3"}
    case = through().change("ArrX", max_dwell=60)
    assert case.change("DepX", max_dwell=1200).broken == OK
    assert case.change("DepX", max_dwell=1199).broken == {"4.3.3"}


@pytest.mark.parametrize(("until", "broken"), [(105, OK), (105 + SECOND, {"4.3.3"})])
def test_a_platform_is_used_only_briefly_for_shunting(until, broken):
    assert (
        Case().train("X", None, at("Yard", 100), at("P1", until), at("Siding", END)).broken
        == broken
    )


def test_every_stay_has_a_minimum():
    assert parked("Track", until=111, sides="AB").broken == OK
    assert parked("Track", until=111 - SECOND, sides="AB").broken == {"4.3.4"}


@pytest.mark.parametrize(
    ("start", "end", "broken"),
    [(0, 110, OK), (200, 300, OK), (0, 110 + SECOND, {"4.3.5"}), (200 - SECOND, 300, {"4.3.5"})],
)
def test_a_closed_track_cannot_be_used(start, end, broken):
    closure = Closure("Siding", round(start * MINUTE), round(end * MINUTE))
    assert parked("Siding").set(closures=(closure,)).broken == broken


@pytest.mark.parametrize(("places", "broken"), [(2, OK), (3, {"4.3.12"})])
def test_an_imposed_consumption_takes_places_in_a_yard(places, broken):
    closure = Closure("Yard", 150 * MINUTE, 160 * MINUTE, places)
    assert parked("Yard").set(closures=(closure,)).broken == broken


def test_the_maintenance_limit_counts_both_types_by_their_day_of_start():
    def with_second_at(start):
        case = parked("ShedD", maintain("D", 120)).set(days=2)
        parked("ShedT", maintain("T", start), case=case, name="Y", start=1400, until=1500)
        return case.change("rules", maintenance_per_day=1)

    assert with_second_at(1440).broken == OK
    assert with_second_at(1440 - SECOND).broken == {"4.3.7"}


def test_two_trains_do_not_enter_a_track_at_once():
    for until, broken in ((111, OK), (110, {"4.3.8"})):
        case = parked("Track").train(
            "Y", 90, at("P3", until), at("Track", 300, sides="BB"), at("P3", 310)
        )
        assert case.broken == broken


@pytest.mark.parametrize(("first", "broken"), [("X", OK), ("Y", {"4.3.8"})])
def test_initial_trains_stand_in_the_order_of_their_table(first, broken):
    case = Case()
    for name in "XY":
        time = 100 if name == first else 200
        case.train(name, None, at("Siding", time), at("P1", time + 10))
    assert case.broken == broken


def test_a_train_that_stays_to_the_end_blocks_those_behind_it():
    for stop, broken in (("Yard", OK), ("Siding", {"4.3.8"})):
        assert parked(stop).train("Y", 120, at("P1", 130), at(stop, END)).broken == broken


@pytest.mark.parametrize(
    ("origin", "destination", "gap", "broken"),
    [
        ("B1", "A1", 120, OK),
        ("B1", "A1", 119, {"4.3.11"}),
        ("B1", "A3", -119, {"4.3.11"}),
        ("B2", "A1", 119, {"4.3.11"}),
        ("B2", "A2", 0, {"4.3.11"}),
        ("B2", "A3", 0, OK),
        ("A2", "B1", 150, OK),
        ("A2", "B1", 149, {"4.3.11"}),
        ("A1", "B2", -149, {"4.3.11"}),
        ("A1", "B2", -150, OK),
        ("A3", "B2", 0, OK),
    ],
)
def test_moves_that_touch_or_cross_keep_their_headway(origin, destination, gap, broken):
    """The train comes from B1 to A2. An opposed move must also let it run through."""
    case = through(Case(travel=30, headway=120), platform="P2")
    gates = (Gate("Throat", label[0], int(label[1])) for label in (origin, destination))
    assert case.set(imposed_moves=(ImposedMove(*gates, 100 * MINUTE - 30 + gap),)).broken == broken


def test_two_trains_conflict_but_a_convoy_is_one_move():
    assert through(through(Case(headway=120)), "Y", "P2").broken == {"4.3.11"}
    assert joint_arrival().change("Throat", headway=120).broken == OK


def test_coupled_trains_have_the_same_events():
    case = joint_departure()
    assert case.edit("X", -2, gate=Gate("Throat", "B", 2)).broken == {"4.4.1"}


def test_a_joint_departure_is_in_order_and_coupled_in_good_time():
    assert joint_departure().set(joint_departures={"J": ("DepX", "DepY")}).broken == {"4.4.2"}
    assert joint_departure().change("rules", min_assembled_time=601).broken == {"4.4.2"}


@pytest.mark.parametrize(("sides", "order"), [("AA", "XY"), ("BB", "XY"), ("AB", "YX")])
def test_a_convoy_turns_round_between_like_sides(sides, order):
    for listed, broken in ((order, OK), (order[::-1], {"4.4.2"})):
        case = parked("Yard", case=parked("Yard", sides=sides), name="Y", sides=sides)
        case.set(joint_arrivals={"In": ("ArrX", "ArrY")})
        assert case.set(joint_departures={"Out": tuple(f"Dep{n}" for n in listed)}).broken == broken


def test_a_joint_arrival_stands_in_its_order():
    assert "4.4.3" in joint_arrival("Y+X").broken


def test_part_of_a_convoy_may_be_left_out():
    case = through(through(), "Y").set(
        joint_arrivals={"In": ("ArrX", "ArrY")}, joint_departures={"Out": ("DepX", "DepY")}
    )
    assert case.broken == OK
    del case.schedules["X"]
    assert case.broken == OK


def test_unknown_names_and_unsorted_events_leave_a_plan_unpriced():
    stranger = through()
    stranger.schedules["Y"] = stranger.schedules["X"]
    for case in (
        stranger,
        through().edit("X", 5, complement="DepZ"),
        through().edit("X", 3, gate=Gate("P1", "A", 7)),
        through().edit("X", 4, time=0, kind=EventKind.ARRIVAL),
    ):
        assert (case.broken, case.verdict.objective) == ({"6.2.2"}, None)


def test_a_message_names_the_place_the_time_the_train_and_the_section():
    (violation,) = parked("Track", until=112).verdict.violations
    assert violation.message == "Track, d1 01:50:00: X reverses in 00:02:00, not 00:03:00 (§4.1.8)"
    assert (violation.rule, violation.trains, violation.time) == ("reversal", ("X",), 6600)


def test_a_site_may_forbid_parking_in_a_workshop():
    def strict(case):
        return case.change("rules", workshop_parking=False).broken

    assert parked("ShedD").broken == OK
    assert strict(parked("ShedD")) == {"2.7.4"}
    assert strict(parked("ShedD", maintain("D", 120))) == OK
    assert strict(parked("Siding")) == OK
