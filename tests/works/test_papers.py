"""Rules that the works papers state: Arenas's chapter 4, and equations 1 and 39 of Zhang et al."""

from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.generators import generate_ras
from cpsched.railway import Section, Stop, Train
from cpsched.translation.works.speeds import slowed
from tests.works.sites import closure, site, slow_order, solved, train

CASES = Path(__file__).parents[1] / "cases" / "dispatching"


def both_solvers(railway):
    """The optimum, on which the search and the MILP agree."""
    search, milp = solved(railway), cpsched.solve(railway, solver="milp", workers=1)
    assert (search.status, search.objective) == (milp.status, milp.objective)
    return search.objective


def test_works_trains_cost_nothing():
    assert solved(cpsched.read(CASES / "works-train-cost.json")).objective == 0


def test_under_maintenance_a_train_waits_at_its_stop_and_never_leaves_early():
    """It could leave 15 s early, or wait at B. Instead it leaves A so as to reach B at 300."""
    result = solved(site(train(), closure(105, 300), rules={"mode": "maintenance"}))
    assert (result.objective, result.solution.trains[0].calls[0].departure) == (190, 290)


@pytest.mark.parametrize(("end_dwells", "cost"), [(False, 2 * 20), (True, 2 * (30 + 20 + 45))])
def test_travel_time_may_include_the_dwell_at_both_ends(end_dwells, cost):
    stops = [Stop("a", departure=100, min_dwell=30), Stop("c", min_dwell=45)]
    rules = {"objective": "travel_time", "end_dwells": end_dwells}
    assert both_solvers(site(Train("one", stops, weight=2), rules=rules)) == cost


def test_a_limit_acts_on_each_stretch_of_a_section():
    """100 m at 18 km/h take 20 s, and 900 m at 108 take 30 s. At 72 km/h, those take 45 s.

    The whole section at 72 km/h would take just its usual 50 s.
    """
    railway = site(train(), slow_order(0, 900, 72))
    main = Section("main", 1000, 18, speed_changes=[(100, 108)], running_time=50, clearing_time=0)
    sections = [main if at.name == "main" else at for at in railway.sections]
    assert both_solvers(evolve(railway, sections=sections)) == 15


@pytest.mark.filterwarnings("ignore")
def test_the_first_train_after_works_on_the_ras_network_loses_time_on_fast_links(data):
    railway = generate_ras(next((data / "ras2016").glob("**/network")).parent, cells=2)
    works = railway.works[0]
    limit = dict.fromkeys(works.sections, works.speeds_after[0])
    assert any(
        sum(slowed(railway, each, leg, limit).running) > sum(leg.running)
        for each in railway.trains
        for leg in railway.network.graph(each).nodes
    )
