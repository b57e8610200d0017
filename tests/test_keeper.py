"""Solutions here are numbers: each costs itself, and odd ones fail their check."""

import queue
import time

import pytest

from cpsched.base.cores import cpu_quotas
from cpsched.base.results import Verdict, Violation
from cpsched.base.run import Run
from cpsched.solving.keeper import Keeper, KeeperParameters, Outputs

EAGER = KeeperParameters(saved_within=0, slowdown=0, interval=0.01, effort_share=1)


def check(number):
    return Verdict(objective=number, violations=(Violation("odd", ""),) * (number % 2))


def test_each_better_solution_is_saved_and_none_that_fails_its_check():
    run, saved, built = Run(), queue.Queue(), queue.Queue()
    with Keeper(run, check, Outputs(save=saved.put), parameters=EAGER):
        run.keep(10, lambda: 10)
        assert saved.get(timeout=60) == 10
        run.keep(7, lambda: built.put(7) or 7)
        built.get(timeout=60)
        run.keep(4, lambda: 4)
        assert saved.get(timeout=60) == 4
    assert saved.empty()


@pytest.mark.parametrize(("known", "expected"), [(None, [10]), (8, [])])
def test_a_crash_saves_the_best_solution_unless_the_start_was_better(known, expected):
    run, saved = Run(), []
    with pytest.raises(MemoryError), Keeper(run, check, Outputs(save=saved.append, below=known)):
        run.keep(10, lambda: 10)
        raise MemoryError
    assert saved == expected


def test_the_time_held_back_is_measured_and_not_guessed():
    """Reading took 100 s, so closing is guessed at 200 s. It turns out to take next to nothing."""
    now = time.monotonic()
    run = Run(started=now - 100, deadline=now + 1000)
    with Keeper(run, check, Outputs(), parameters=EAGER):
        assert run.deadline <= now + 800
        run.keep(10, lambda: 10)
        while run.deadline <= now + 800 and run.seconds() < 160:
            time.sleep(0.01)
        assert now + 990 < run.deadline < now + 1000


@pytest.mark.parametrize(
    ("groups", "files", "quotas"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [1.5]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "200000 100000"}, [2]),
        (
            "3:cpu,cpuacct:/docker/x",
            {"cpu/cpu.cfs_quota_us": "50", "cpu/cpu.cfs_period_us": "100"},
            [0.5],
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_a_containers_quota_is_found(tmp_path, groups, files, quotas):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(cpu_quotas(tmp_path)) == quotas
    assert list(cpu_quotas(tmp_path / "another system")) == []
