"""The page in headless Chromium. The benchmarks measure how fast it opens."""

import pytest
from attrs import evolve
from lxml import etree

import cpsched
from cpsched.depot import DepotPlan
from cpsched.report import write_comparison, write_scenario_report
from cpsched.scenarios import Uncertainty, study_scenarios
from cpsched.studies.generators.corridor import generate_corridor
from tests.depot.cases import Case, at
from tests.report import names
from tests.report.reading import report_of, section


def settled(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def shown(page, selector):
    return settled(page).locator(selector).all_text_contents()


def pixel(page, time, share=0.5):
    """Where the first diagram has this time, at a share of its height."""
    return page.evaluate(
        """([time, share]) => {
            const { frame, plot } = page.diagrams[0], box = plot.getBoundingClientRect();
            return [box.left + frame.x(time), box.top + frame.top + share * frame.height];
        }""",
        [time, share],
    )


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def test_zooming_moves_every_diagram_over_time(visit, two_stations):
    railway, result = two_stations
    page = visit(railway, result.solution, result=result)
    whole = shown(page, "#time-distance .x-tick")
    drag(page, pixel(page, 25500 - 5), pixel(page, 25800 + 5))
    zoomed = shown(page, "#time-distance .x-tick")
    assert (zoomed[0], zoomed[-1]) == ("07:05:00", "07:10:00")
    page.evaluate("page.drawStale(page.diagrams)")
    assert shown(page, "#platforms .x-tick") == zoomed
    page.keyboard.press("ArrowRight")
    assert shown(page, "#time-distance .x-tick")[0] > zoomed[0]
    page.locator("#time-distance").get_by_text("Reset").click()
    assert shown(page, "#time-distance .x-tick") == whole
    page.locator("#time-distance").get_by_label("Zoom in").click()
    assert shown(page, "#time-distance .x-tick")[0] > whole[0]


def test_hovering_shows_a_blocking_time_and_what_held_a_train(visit, junction):
    railway, result = junction
    page = visit(railway, result.solution)
    page.mouse.move(*pixel(page, 40, 0.1))
    assert shown(page, "#tip b, #tip dd") == ["t1", "00:00:25 – 00:01:55 (1 min 30 s)", "tc1"]
    page.mouse.move(*pixel(page, 265))
    assert shown(page, "#tip b") == ["t2"]
    assert "t1 at tc2 (1 min 55 s)" in shown(page, "#tip dd")
    page.mouse.move(0, 0)
    assert page.locator("#tip").is_hidden()


def test_the_filter_keeps_a_trains_rows_and_its_own_track(visit, junction):
    railway, result = junction
    page = visit(railway, result.solution)
    assert "tc3, tc6" in shown(page, "#time-distance .y-tick")
    page.get_by_label("Filter by train").fill("T2")
    page.evaluate("page.drawStale(page.diagrams)")
    own = ["tc1", "tc2", "tc6", "tc7", "tc8"]
    assert shown(page, "#time-distance .y-tick") == shown(page, "#occupation .y-tick") == own
    assert shown(page, "#delays tbody tr:visible td:first-child") == ["t2"]
    assert page.locator("#time-distance .faded path").count() > 0
    page.keyboard.press("Escape")
    page.evaluate("page.drawStale(page.diagrams)")
    assert len(shown(page, "#occupation .y-tick")) == 8
    page.mouse.click(*pixel(page, 40, 0.1))
    assert shown(page, "#chosen button, #matches") == ["t1", "1 of 2 trains"]


def test_a_conflict_is_red_until_its_legend_entry_hides_it_and_the_view_can_be_saved(visit):
    page = visit(cpsched.example("junction"))
    diagram, red = page.locator("#time-distance"), '.plot path[stroke="#d1242f"]'
    assert diagram.locator(red).count() == 1
    with page.expect_download() as download:
        diagram.get_by_text("Save SVG").click()
    assert {"t1", "tc1", "Conflict"} <= set(etree.parse(download.value.path()).getroot().itertext())
    diagram.get_by_role("button", name="Conflict").click()
    settled(page)
    assert diagram.locator(red).count() == 0


def set_time(page, time):
    page.get_by_label("Time", exact=True).fill(str(time))


def test_the_slider_moves_trains_routes_and_signals_as_the_picture_does(visit, two_stations):
    railway, result = two_stations
    page = visit(railway, result.solution)
    panel = section(report_of(railway, result.solution), "tracks")
    for time in range(panel.span[0], panel.span[1], 97):
        set_time(page, time)
        now = evolve(panel, time=time)
        assert shown(page, "#tracks .names text") == [name for name, _ in now.trains()]
        heads = page.eval_on_selector_all(
            "#tracks .train path", "paths => paths.map((path) => path.getPointAtLength(0).x)"
        )
        assert heads == pytest.approx([body[0][0] for _, body in now.trains()], abs=0.1)
        clear = sum(bool(step.lamp and is_clear) for step, is_clear in now.routes())
        assert page.locator("#tracks .clear circle").count() == clear


def test_play_moves_the_clock_and_following_a_train_shows_it_and_its_speed(visit, two_stations):
    railway, result = two_stations
    page = visit(railway, result.solution)
    page.locator("#delays tbody tr", has_text="R4").click()
    assert shown(page, "#speed h2") == ["Speed–distance diagram: R4"]
    assert "R4" in shown(page, "#tracks .names text")
    assert shown(page, "#tracks output") == ["07:23:00"]
    page.get_by_role("button", name="Play").click()
    page.wait_for_selector("#tracks output:not(:text('07:23:00'))")
    page.get_by_role("button", name="Pause").click()
    assert shown(page, "#tracks output") == shown(page, "#tracks output") > ["07:23:00"]


def test_the_track_diagram_shows_a_closure_and_a_conflict_while_they_last(visit):
    page = visit(cpsched.example("works-fixed"))
    for time, closed in ((9 * 3600 - 1, []), (9 * 3600 + 1, ["renewal"])):
        set_time(page, time)
        assert shown(page, "#tracks .closed title") == closed
    page.get_by_text("Next conflict").click()
    assert page.locator("#tracks .conflict path").count() > 0
    with page.expect_download() as download:
        page.locator("#tracks").get_by_text("Save SVG").click()
    assert "renewal" in set(etree.parse(download.value.path()).getroot().itertext())


def test_a_real_day_shows_one_line_at_a_time_and_follows_a_train_to_its_own(visit, data):
    page = visit(cpsched.read(data / "railways" / "liverpool-day.json"))
    assert_drawn(page, "time-distance", "speed", "platforms")
    assert page.locator("#occupation .marks").count() == 0
    page.locator("#occupation").scroll_into_view_if_needed()
    page.wait_for_selector("#occupation .marks path", state="attached")
    assert page.locator(".plot *").count() < 6000
    title = "section[id^=time-distance]:visible h2"
    page.locator("#time-distance select").select_option(index=1)
    assert shown(page, title) == ["Time–distance: BOWJ to LIVST, by ML_DN and ML_UP"]
    page.get_by_label("Filter by train").fill("2W18")
    page.keyboard.press("Enter")
    assert shown(page, title) == ["Time–distance: BOWJ to LIVST, by EL_DN and EL_UP"]
    assert "2W18" in shown(page, "#tracks .names text")


def test_names_stay_text_on_the_page(visit):
    page = visit(names.RAILWAY)
    assert shown(page, "h1") == [names.RAILWAY.name]
    assert {names.STATION, names.TRACK, names.WORKS} <= set(shown(page, "#time-distance text"))
    page.mouse.move(*pixel(page, 900))
    assert shown(page, "#tip b") == [names.WORKS]
    page.locator("#violations tbody tr").first.click()
    assert set(shown(page, "#chosen button")) == {names.TRAIN, names.OTHER}
    assert page.locator("script").count() == 2
    assert page.locator("img, [onload], [onerror], td b, svg b").count() == 0


def assert_drawn(page, *diagrams):
    for name in diagrams:
        assert page.locator(f"#{name} .marks path").count() > 0, name
    assert page.locator('path[d*="NaN"]').count() == 0


def test_the_pages_of_the_other_kinds_draw(visit, tmp_path):
    for example, diagram in (("dispatch", "occupation"), ("single-track", "time-distance")):
        problem = cpsched.example(example)
        result = cpsched.solve(problem, workers=1, work_limit=1)
        assert_drawn(visit(problem, result.solution, result=result), diagram, "progress")
    write_comparison({"cpsat": result}, tmp_path / "page.html")
    assert_drawn(visit(), "progress")
    study = study_scenarios(problem, Uncertainty(running=(0, 9)), workers=1, work_limit=0.2)
    write_scenario_report(study, tmp_path / "page.html")
    assert_drawn(visit(), "distribution", "cumulative")


def test_a_day_of_219_trains_takes_few_elements_to_draw(visit):
    """The time to open a page goes with its elements, so marks of one colour share theirs."""
    page = visit(generate_corridor(trains=219))
    page.evaluate("page.drawStale(page.diagrams.filter(({ section }) => !section.hidden))")
    assert_drawn(page, "time-distance", "platforms", "occupation")
    assert page.evaluate("TRAINS.length") == 219
    assert page.locator(".plot *").count() < 3000


def test_a_depot_week_zooms_until_its_trains_have_names(visit):
    case = Case()
    for number in range(330):
        start, stop = 30 * number + 10, ("Siding", "Track", "Yard")[number % 3]
        halts = at("P1", start + 10), at(stop, start + 70), at("P2", start + 80)
        case.train(f"T{number}", start, *halts)
    page = visit(evolve(case.depot, days=7), DepotPlan(case.schedules))
    assert_drawn(page, "tracks", "platforms", "yards", "moves")
    assert shown(page, "#tracks .labels text") == []
    drag(page, pixel(page, 86400), pixel(page, 86400 + 6 * 3600))
    assert {"T48", "T49"} <= set(shown(page, "#tracks .labels text"))
