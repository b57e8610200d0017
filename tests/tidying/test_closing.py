"""The keeper tidies what it saves, and leaves time for that. Solutions here are numbers."""

import queue
import time

import pytest

from cpsched.base.run import Run
from cpsched.solving.keeper import Keeper, Outputs
from tests.test_keeper import EAGER, check


def test_a_large_problem_gets_its_estimate_but_at_most_half_the_time():
    for estimate, left in ((300, 700), (900, 500)):
        run = Run(deadline=time.monotonic() + 1000)
        with Keeper(run, check, Outputs(), estimate=estimate):
            assert run.deadline - run.started == pytest.approx(left, abs=10)


def test_with_no_time_for_a_rehearsal_a_plan_is_still_saved_but_not_tidied():
    run, saved = Run(deadline=time.monotonic() + 1000), queue.Queue()
    options = {"parameters": EAGER, "tidy": lambda at, _: at - 2, "estimate": 400}
    with Keeper(run, check, Outputs(save=saved.put), **options):
        run.keep(10, lambda: 10)
        assert saved.get(timeout=60) == 10
        run.keep(6, lambda: 6)
        assert saved.get(timeout=60) == 6


def test_what_is_saved_has_been_tidied():
    run, saved = Run(), queue.Queue()
    with Keeper(run, check, Outputs(save=saved.put), parameters=EAGER, tidy=lambda at, _: at - 2):
        run.keep(10, lambda: 10)
        assert saved.get(timeout=60) == 8
