"""On a long day, measures are chosen on the hours of the blockade alone."""

import pytest
from attrs import evolve

import cpsched
from cpsched.base.run import Run
from cpsched.replanning import advance
from cpsched.translation.measures.hours import touched_hours
from cpsched.translation.measures.search import SearchParameters, solve_with_measures
from tests.rules.layouts import ruled


def later(train, hours):
    def moved(time):
        return None if time is None else time + 3600 * hours

    stops = [evolve(s, arrival=moved(s.arrival), departure=moved(s.departure)) for s in train.stops]
    return evolve(train, name=f"{train.name}+{hours}", stops=stops)


@pytest.fixture(scope="module")
def day():
    """The bundled blockade from 08:01 to 10:00, with its two trains again at 12, 14 and 16."""
    railway = cpsched.example("blockade")
    trains = [later(train, hours) for hours in (4, 6, 8) for train in railway.trains]
    railway = evolve(railway, trains=[*railway.trains, *trains])
    plan = cpsched.solve(railway, workers=1).solution
    situation = advance(railway, plan, "8:01", closures={"Bro..Cott": "10:00"})
    return ruled(situation, short_turn_cost=300), plan


@pytest.mark.parametrize(
    ("aftermath", "names"), [(1800, ["E1", "W1"]), (7200, ["E1", "W1", "E1+4", "W1+4"])]
)
def test_the_hours_end_with_the_aftermath_of_the_last_held_train(day, aftermath, names):
    assert [train.name for train in touched_hours(day[0], aftermath, 0.6).trains] == names


def test_a_blockade_that_touches_most_of_the_day_is_solved_whole(day):
    assert touched_hours(day[0], 5 * 3600, 0.6) is None


def test_the_choice_carries_over_to_the_day_and_proves_nothing(day):
    """Two trains lose a third of 3,000 each, and turn for 300. The later ones keep their runs."""
    railway, plan = day
    parameters = SearchParameters(long_day=4)
    result = solve_with_measures(railway, Run(work_limit=5), guide=plan, parameters=parameters)
    assert (result.status, result.objective, result.bound) == ("feasible", 2600, 0)
    verdict = cpsched.check(railway, result.solution)
    assert (verdict.violations, verdict.objective) == ((), 2600)
    assert result.solution.train("W1+8").route == plan.train("W1+8").route
