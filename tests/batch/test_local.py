"""Batches on this machine, and their saved results."""

import operator
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from cpsched import InputError, SolverError
from cpsched.base.batch import run_batch

TASKS = {str(number): -number for number in range(6)}
RESULTS = {key: -task for key, task in TASKS.items()}


def test_processes_give_each_result_in_the_order_of_the_tasks():
    assert list(run_batch(abs, TASKS, workers=2).items()) == list(RESULTS.items())


def test_fresh_processes_are_used_once():
    ids = run_batch(operator.call, dict.fromkeys("abc", os.getpid), fresh_processes=True)
    assert len({os.getpid(), *ids.values()}) == 4


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(ValueError, match="soon"):
        run_batch(int, {"a": "1", "b": "soon"}, workers=2)


def test_a_dead_worker_is_reported():
    with pytest.raises(SolverError, match="a worker process died"):
        run_batch(os._exit, {"a": 1, "b": 1}, workers=2)


def test_stopping_abandons_running_tasks():
    stop = threading.Event()
    tasks = {"quick": 0, "slow": 600}
    done = run_batch(time.sleep, tasks, workers=2, stop=stop, on_result=lambda *_: stop.set())
    assert done == {"quick": None}


def test_workers_end_when_their_parent_is_killed():
    script = (
        "import time; from cpsched.base.batch import run_batch; "
        "run_batch(time.sleep, dict(a=0, b=600, c=600), workers=2, "
        "on_result=lambda *_: print(flush=True))"
    )
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
        parent.stderr.read()  # The pipe closes only when every child has ended.
    assert len(children) >= 2


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from cpsched.base.batch import run_batch\n"
        "print(run_batch(abs, dict(a=-1, b=-2), workers=2))"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "{'a': 1, 'b': 2}\n"


def test_a_crash_in_the_middle_of_a_line_loses_only_that_result(tmp_path):
    file, ran = tmp_path / "saved.jsonl", []
    run_batch(abs, TASKS, save=file)
    file.write_bytes(file.read_bytes()[:-5])
    for _ in range(2):
        assert run_batch(lambda task: ran.append(task) or -task, TASKS, save=file) == RESULTS
    assert ran == [-5]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"one"', b'"two"', "another input or other settings"),
        (b'"version":1', b'"version":2', "a newer cpsched"),
        (b'{"key":"1"', b"{", "line 3: this saved result is damaged"),
        (b"{", b"", "not a file of saved results"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(tmp_path, old, new, words):
    file = tmp_path / "saved.jsonl"
    run_batch(abs, TASKS, save=file, identity="one")
    file.write_bytes(content := file.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=words):
        run_batch(abs, TASKS, save=file, identity="one")
    assert file.read_bytes() == content
