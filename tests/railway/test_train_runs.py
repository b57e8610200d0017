"""Running times against those of TrainRuns.jl, for three trains on four paths from rest to rest."""

import json
import math
from itertools import pairwise

import pytest

import cpsched


def railway_file(train, path, block_length):
    """A platform to start from, then the path in blocks of one section each."""
    end = path[-1][0]
    count = math.ceil(end / block_length)
    sections = [{"name": "start", "length": train["length_m"], "speed": path[0][1]}]
    for number, (start, stop) in enumerate(pairwise(end * at / count for at in range(count + 1))):
        _, speed, gradient = [row for row in path if row[0] <= start][-1]
        inside = [row for row in path if start < row[0] < stop]
        sections.append(
            {
                "name": f"s{number}",
                "length": stop - start,
                "speed": speed,
                "gradient": gradient,
                "speed_changes": [[row[0] - start, row[1]] for row in inside],
                "gradient_changes": [[row[0] - start, row[2]] for row in inside],
            }
        )
    stock = {
        "name": "stock",
        "length": train["length_m"],
        "max_speed": train["max_speed_kmh"],
        "braking": train["braking_ms2"],
        "mass": train["mass_kg"] / 1000,
        "rotating_mass_factor": train["rotating_mass_factor"],
        "tractive_effort": [[kmh, force / 1000] for kmh, force in train["tractive_effort_kmh_N"]],
        "resistance": [at / 1000 / 3.6**power for power, at in enumerate(train["resistance_N"])],
    }
    stops = [{"at": "start", "departure": 0}, sections[-1]["name"]]
    return {
        "format": "cpsched-railway",
        "version": 1,
        "sections": sections,
        "blocks": [
            {"entry": f"S{at}", "exit": f"S{at + 1}", "sections": [section["name"]]}
            for at, section in enumerate(sections)
        ],
        "rolling_stock": [stock],
        "trains": [{"name": "T", "stock": "stock", "stops": stops}],
    }


@pytest.mark.parametrize("block_length", [1500, 200_000])
@pytest.mark.parametrize("path", ["const", "slope", "speed", "realworld"])
@pytest.mark.parametrize("train", ["freight", "local", "longdistance"])
def test_running_times_are_within_one_per_cent(data, tmp_path, train, path, block_length):
    runs = json.loads((data / "running-times" / "trainruns.json").read_text())
    file = tmp_path / "railway.json"
    file.write_text(
        json.dumps(railway_file(runs["trains"][train], runs["paths"][path], block_length))
    )
    railway = cpsched.read(file)
    passages = railway.network.timetable_route(railway.trains[0]).passages
    running = sum(passage.running for passage in passages)
    assert running == pytest.approx(runs["seconds"][train][path], rel=0.01)
