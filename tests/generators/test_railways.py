"""The generated terminal and corridor have the published scale, and are congested."""

from statistics import mean

import pytest
from attrs import evolve

import cpsched
from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.terminal import generate_terminal
from tests.rules.layouts import ruled


def routes_a_train(railway):
    return mean(map(railway.network.route_count, railway.trains))


def conflicts(railway):
    return [at for at in cpsched.check(railway).violations if at.rule == "conflict"]


def test_the_terminal():
    railway = generate_terminal(seed=1)
    assert len(railway.stations[0].platforms) == 17
    assert 280 <= len(railway.sections) <= 320
    assert len(railway.trains) == 45
    assert 8 <= routes_a_train(railway) <= 12
    assert {turn.kind for turn in railway.turns} == {"turnaround", "join", "split"}
    delays = [train.delay for train in railway.trains if train.delay]
    assert len(delays) == 9
    assert all(300 <= delay <= 900 for delay in delays)
    on_time = evolve(railway, trains=[evolve(train, delay=0) for train in railway.trains])
    assert len(conflicts(railway)) > len(conflicts(on_time)) > 0


def test_the_corridor():
    railway = generate_corridor(seed=1)
    assert len(railway.stations) == 10
    assert 480 <= len(railway.sections) <= 520
    assert len(railway.trains) == 76
    assert 13 <= routes_a_train(railway) <= 17
    starts = [train.stops[0].departure for train in railway.trains]
    assert max(starts) - min(starts) == pytest.approx(4 * 3600, rel=0.05)
    through = next(train for train in railway.trains if train.name.startswith("IC"))
    passages = railway.network.timetable_route(through).passages
    assert sum(passage.length for passage in passages) == pytest.approx(70_000, rel=0.01)
    assert len(conflicts(railway)) > len(railway.trains)


@pytest.mark.parametrize(
    ("generate", "size"),
    [(generate_terminal, {"trains": 10}), (generate_corridor, {"trains": 4, "hours": 0.1})],
)
def test_rerouting_helps(generate, size):
    railway = generate(seed=1, **size)
    fixed = cpsched.solve(ruled(railway, routes="timetable"), workers=1, solver="milp")
    free = cpsched.solve(railway, workers=1, work_limit=0.5, start_from=fixed.solution)
    assert fixed.status == "optimal"
    assert free.objective < fixed.objective


@pytest.mark.parametrize("kind", ["terminal", "corridor"])
def test_the_seed_decides_the_file(cli, tmp_path, kind):
    def content(seed):
        assert cli("generate", kind, "--trains", 3, "--seed", seed, "-o", "made.json").code == 0
        return evolve(cpsched.read(tmp_path / "made.json"), name="")

    assert content(1) == content(1) != content(2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("terminal --trains 1 -o x.toml", "must be 2 to 5,000"),
        ("corridor --hours 1000 -o x.toml", "at most 168"),
        ("terminal --days 2 -o x.toml", "--days does not apply to terminal"),
        ("terminal --works -o x.toml", "--works does not apply to terminal"),
        ("terminal --trains 2 -o x.csv", "use .toml or .json"),
    ],
)
def test_bad_flags_are_refused(cli, tmp_path, arguments, cause):
    outcome = cli("generate", *arguments.split())
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [])
    assert cause in outcome.err
