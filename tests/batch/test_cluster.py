"""A real Dask scheduler and two workers on loopback, started as the manual says."""

import json
import os
import re
import shlex
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import cpsched
from cpsched.base.batch import cluster as cluster_module
from cpsched.base.batch import run_batch
from cpsched.scenarios import Uncertainty, study_scenarios

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
MANUAL = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")


def documented(start, address=""):
    """The arguments of the manual's command for a cluster that starts with these words."""
    line = re.search(rf"(?m)^{start} .*HOST.*$", MANUAL)[0].replace("tcp://HOST:8786", address)
    return shlex.split(line.replace("HOST", "127.0.0.1"), comments=True)[1:]


@pytest.fixture
def cluster(tmp_path):
    """A client of the scheduler, and the processes by their ids."""
    file, processes = tmp_path / "scheduler.json", {}

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
        processes[process.pid] = process
        return process

    try:
        scheduler = start(*documented("dask scheduler"), "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start(*documented("dask worker", address), "--no-nanny", "--local-directory", tmp_path)
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def test_a_study_survives_a_killed_worker_and_equals_the_local_one(cli, cluster):
    client, processes = cluster
    process_ids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(progress):
        if progress.done > 1 and not killed:
            for worker, tasks in client.processing().items():
                if tasks and not killed:
                    killed.append(processes[process_ids[worker]])
                    killed[0].kill()

    def study(**where):
        line, delays = cpsched.example("single-track"), Uncertainty(entry=(0, 40))
        return study_scenarios(line, delays, count=80, fresh=30, seed=3, **where)

    remote = study(scheduler=client.scheduler.address, on_progress=kill_a_busy_worker)
    assert killed[0].wait() != 0
    assert len(client.nthreads()) == 1
    assert remote.complete
    assert remote == study(workers=1)

    cli("example", "single-track")
    for command in ("cpsched scenarios", "cpsched bench"):
        assert cli(*documented(command, client.scheduler.address)).code == 0


def test_an_address_with_no_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(cpsched.InputError, match="cannot reach a Dask scheduler"):
            run_batch(abs, {"a": 1}, scheduler=address)


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cpsched.InputError, match=r"cpsched\[dask\]"):
        run_batch(abs, {"a": 1}, scheduler="unused")
