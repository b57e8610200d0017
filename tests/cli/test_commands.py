import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import cpsched
from cpsched.cli import dispatch, terminal
from cpsched.displib import DisplibProblem, DisplibSolution, Event, Operation, ResourceUse
from cpsched.solving import examples


def test_help_loads_nothing_heavy():
    code = "import sys, cpsched.cli; cpsched.cli.main(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "usage: cpsched" in printed
    loaded = {name.partition(".")[0] for name in printed.splitlines()[-1].split()}
    assert not loaded & {"attrs", "lxml", "networkx", "cython", "numpy", "ortools", "rich"}


@pytest.mark.parametrize("command", dispatch.COMMANDS)
def test_each_help_has_examples_that_parse(cli, command):
    shown = cli(command, "--help")
    assert shown.code == 0
    lines = shown.out.partition("examples:")[2].replace("\\\n", " ").splitlines()
    calls = [words[1:] for line in lines if (words := shlex.split(line, True))[:1] == ["cpsched"]]
    assert command in [call[0] for call in calls]
    for call in calls:
        dispatch._parse(call, 0)


def test_no_command_and_an_unknown_one_are_bad_usage(cli):
    assert cli().code == 2
    assert "usage: cpsched" in cli().out
    assert cli("slove") == (2, "", "error: there is no command 'slove'; did you mean solve?\n")
    assert cli("help", "solve") == cli("solve", "--help")
    assert cli("--version") == (0, f"cpsched {cpsched.__version__}\n", "")


@pytest.mark.filterwarnings("ignore::cpsched.InputWarning")
@pytest.mark.parametrize("name", examples.catalogue())
def test_each_example_is_listed_and_its_copy_reads_alike(cli, name):
    listed = {each["name"]: each for each in cli("example", "--json").json["examples"]}
    assert len(listed[name]["summary"].split()) >= 3
    copy = Path(cli("example", name, "--json").json["path"])
    assert cpsched.read(examples.problem_path(copy)) == cpsched.example(name)


def test_an_edited_example_is_replaced_only_on_request(cli):
    assert cli("example", "dispatch").code == cli("example", "dispatch").code == 0
    Path("dispatch.json").write_text("my work")
    assert cli("example", "dispatch").code == 2
    assert Path("dispatch.json").read_text() == "my work"
    assert cli("example", "dispatch", "--force").code == 0
    assert "trains" in json.loads(Path("dispatch.json").read_text())


def test_flags_may_stand_between_files(cli):
    cli("example", "dispatch")
    cli("solve", "dispatch.json", "--workers=1", "-o", "plan.json")
    assert cli("check", "dispatch.json", "--json", "plan.json").json["objective"] > 0


def test_a_misspelt_example_gets_a_suggestion(cli):
    assert "did you mean dispatch?" in cli("example", "dispach").err
    assert "`cpsched example junction` writes junction.toml" in cli("solve", "junction").err


def test_check_exits_1_and_shows_names_as_text(cli):
    name = "[red]\x1b[2J"
    stays = (Operation(resources=(ResourceUse(name),)),)
    cpsched.write(DisplibProblem((stays, stays)), "problem.json")
    cpsched.write(DisplibSolution((Event(0, 0, 0), Event(7, 1, 0))), "plan.json")
    checked = cli("check", "problem.json", "plan.json", "--report", "conflicts.html")
    assert checked.code == 1
    assert "while train 0 still holds [red]\\x1b[2J" in checked.out
    assert Path("conflicts.html").is_file()
    (found,) = cli("check", "problem.json", "plan.json", "--json").json["violations"]
    assert (found["trains"], found["resource"], found["time"]) == (["1", "0"], name, 7)


def test_a_terminal_takes_no_name_for_markup(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    terminal.say("[red]IC1[/red]", style="bold")
    terminal.print_table(["[b]Train"], [["[/red]:train:"]])
    shown = capsys.readouterr().out
    assert "[red]IC1[/red]" in shown and "[b]Train" in shown and "[/red]:train:" in shown


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("times.csv", b"train,station,arrival,departure\n", "a timetable sheet needs tracks"),
        ("photo.png", b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not one that cpsched reads"),
        ("letter.txt", b"Dear planner,", "not one that cpsched reads"),
    ],
)
def test_a_file_that_is_no_problem_is_explained(cli, name, content, message):
    Path(name).write_bytes(content)
    checked = cli("check", name)
    assert checked.code == 2
    assert message in checked.err
