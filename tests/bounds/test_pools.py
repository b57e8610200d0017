"""Equal parallel tracks as one resource give the optimum that single tracks give."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpsched.base.run import Run
from cpsched.core import Claim, Cost, Job, Problem, Resource, Step
from cpsched.engine.meter import Meter
from cpsched.engine.scopes import QUICK, Attempt
from cpsched.models.cpsat.model import Model
from tests.bounds.test_bounds import whole
from tests.engine import tiny


def train(places, durations, start=0, tail=0):
    """Each place is a line's one track, or a station's several."""
    steps, last = [], 0
    for tracks, duration in zip([[None], *places], [0, *durations], strict=True):
        steps = [
            step._replace(successors=tuple(range(len(steps), len(steps) + len(tracks))))
            if at >= last
            else step
            for at, step in enumerate(steps)
        ]
        last = len(steps)
        claims = [() if track is None else (Claim(track, tail=tail),) for track in tracks]
        steps += [Step((), duration, earliest=start, claims=own) for own in claims]
    steps[last:] = [step._replace(successors=(len(steps),)) for step in steps[last:]]
    return Job("train", (*steps, Step()))


def line(jobs, weights=None):
    """Every second until a train's arrival costs its weight."""
    weights = weights or [1] * len(jobs)
    costs = [Cost(at, len(job.steps) - 1, late=weights[at]) for at, job in enumerate(jobs)]
    return Problem(tuple(jobs), tuple(Resource(str(at)) for at in range(8)), costs=tuple(costs))


def solved(problem, *, pooled):
    floors = [0] * len(problem.jobs)
    settings = {"floors": floors, "meter": Meter(Run()), "parameters": QUICK, "pooled": pooled}
    return Attempt(scope=whole(problem), **settings).solve()


EAST = [[0], [1, 2], [3]]


def test_a_pool_takes_as_many_trains_as_it_has_tracks():
    """Two trains stand for 10 s at once, and the third ends at 20 s."""
    problem = line([train([[1, 2]], [10])] * 3)
    model = Model(whole(problem), [0] * 3, pooled=True)
    assert (model.pools.tracks, model.pairs) == ({1, 2}, {})
    attempt = solved(problem, pooled=True)
    assert (attempt.bound, attempt.pooled) == (10 + 10 + 20, True)
    tiny.assert_sound(problem, attempt.best)


def test_no_train_swaps_places_with_one_that_leaves_a_full_pool():
    """A train holds one track until 100 s, so the others cannot meet, and one waits for 20 s."""
    standing = train([[1, 2]], [100])
    meeting = [train(EAST, [10, 0, 10]), train(EAST[::-1], [10, 0, 10])]
    attempt = solved(line([standing, *meeting], [9, 1, 1]), pooled=True)
    assert (attempt.bound, attempt.pooled) == (900 + 20 + 40, True)


@pytest.mark.parametrize("other", [train([[1]], [10]), train([[1, 2, 3]], [10])])
def test_tracks_that_some_train_does_not_use_alike_are_no_pool(other):
    model = Model(whole(line([train([[1, 2]], [10]), other])), [0, 0], pooled=True)
    assert not model.pools.tracks


@st.composite
def trains(draw):
    places = [[0], [1, 2], [3], [4, 5, 6], [7]][:: draw(st.sampled_from([1, -1]))]
    places = places[draw(st.integers(0, 1)) : draw(st.integers(3, 5))]
    durations = [draw(st.sampled_from([0, 0, 2, 5])) for _ in places]
    return train(places, durations, draw(st.integers(0, 4)), draw(st.sampled_from([0, 0, 1])))


@tiny.seeded
@given(st.lists(trains(), min_size=3, max_size=5))
def test_pooling_keeps_the_optimum(jobs):
    problem = line(jobs)
    pooled, single = (solved(problem, pooled=pooled) for pooled in (True, False))
    assert (pooled.proven, pooled.bound, pooled.best.objective) == (True, *[single.bound] * 2)
    tiny.assert_sound(problem, pooled.best)
