"""The generated corridor with works."""

from attrs import evolve

import cpsched
from cpsched.studies.generators.works import generate_corridor_works


def test_the_timetable_has_no_conflict_until_the_works_come():
    railway = generate_corridor_works(hours=2, seed=3)
    (works,) = railway.works
    timetabled = [train for train in railway.trains if train.name not in works.trains]
    assert (len(timetabled), works.duration) == (48, 7200)
    assert cpsched.check(evolve(railway, trains=timetabled, works=[])).valid


def test_the_works_reroute_and_slow_trains_and_the_loss_is_bounded():
    result = cpsched.solve(generate_corridor_works(hours=0.5, seed=1), workers=1, work_limit=1)
    assert 0 < result.bound <= result.objective
    assert {note.split()[0] for note in result.notes} >= {"Works", "Delayed", "Rerouted", "Slowed"}
