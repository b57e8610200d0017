"""Sample files of every format, and what a user would do with each."""

import csv
import json
import re
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import openpyxl

import cpsched
from cpsched.models import milp
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_timetable
from cpsched.parsers.scenarios import read_scenarios
from cpsched.report import write_report
from cpsched.solving import examples
from cpsched.solving.kinds import kind_of
from cpsched.studies.benchmark.sheets import read_entries

from .mutations import mutate

SCENARIOS = """format = "cpsched-scenarios"
version = 1
scenarios = [
  { name = "calm", probability = 0.75 },
  { name = "snow", probability = 0.25, delays = [{ train = "A", running = 100 }] },
]
"""
SHEETS = {
    "grid.csv": "Valley line\nkm,Train,,L1,L3\n2,Ambry,dep,7:03,8:03a\n,platform,,1,2\n"
    "7.5,Brøkvik,arr,7:08,|\n,,dep,7:10,|\n14,Dalhead,arr,7:18,8:18\na: not on Sundays\n",
    "turned.csv": "Train,Ambry,Brøkvik,,Dalhead\n,dep,arr,dep,arr\nL1,703,708,710,718\n",
    "tables.csv": "L1,,,,L3\nStation,Arr,Dep,,Station,Arr,Dep\nAMB,,7.03,,AMB,,8:03\n"
    "DAL,7.18,,,DAL,8:18\n",
    "legs.csv": "date,train,seq,from,dep,to,arr\n2025-03-14,1,1,AMB,7:03,BRK,7:08\n"
    "2025-03-14,1,2,BRK,7:10,DAL,7:18\n",
}
RESULTS = """instance,solver,status,objective,bound,seconds
junction,cplex,optimal,115,115,1.5
terminal,cplex,unknown,,10.25,180
"""


@dataclass
class Target:
    """A scratch copy of a sample, and a use of it that may fail only with `InputError`."""

    path: Path
    use: Callable[[Path], object]

    def attempt(self, seed: int) -> bool:
        """Use the sample with one file damaged, and say whether it was accepted."""
        random = Random(f"{self.path.name} {seed}")
        files = sorted(filter(Path.is_file, self.path.rglob("*"))) or [self.path]
        file = random.choice(files)
        original = file.read_bytes()
        file.write_bytes(mutate(original, file.suffix, random))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", cpsched.InputWarning)
                self.use(self.path)
        except cpsched.InputError as error:
            str(error).encode()
            return False
        except BaseException as error:
            kept = self.path.parent / "failures" / f"{seed}-{self.path.name}"
            _copy(self.path, kept)
            error.add_note(f"seed {seed}; the input is kept as {kept}")
            raise
        finally:
            file.write_bytes(original)
        return True


def problem_target(sample: Path, folder: Path, *, solve: bool = False) -> Target:
    """Read a problem, write it again, and check its timetable or solve it."""

    def use(path: Path) -> None:
        problem = cpsched.read(path)
        kind = kind_of(problem)
        kind.describe(problem)
        kind.dump_problem(problem, ".csv" if kind.name == "depot" else ".json")
        _try(problem, folder, solve)

    return Target(_copy(sample, folder / sample.name), use)


def solution_targets(sample: Path, folder: Path, *, draw: bool = False) -> Iterator[Target]:
    """Read and check a damaged solution, in each form that can be read back."""
    problem = cpsched.read(sample)
    solution = cpsched.solve(problem, workers=1, work_limit=0.2).solution
    kind = kind_of(problem)

    def use(path: Path) -> None:
        damaged = cpsched.read_solution(path, problem)
        verdict = cpsched.check(problem, damaged)
        if draw:
            write_report(problem, damaged, folder / "report.html", verdict=verdict)

    for suffix in kind.solution_suffixes if solution else ():
        path = folder / f"{sample.stem}-solution{suffix}"
        cpsched.write(solution, path)
        try:
            cpsched.read_solution(path, problem)
        except cpsched.InputError:
            continue
        yield Target(path, use)


def other_targets(folder: Path, *, solve: bool = False) -> Iterator[Target]:
    """Timetables in each layout and as a workbook, scenarios, and results from another solver."""
    valley = examples.find("valley")
    tracks: Any = cpsched.read(valley / "valley.railml")
    sheet = _copy(valley / "timetable.csv", folder / "timetable.csv")
    book = openpyxl.Workbook()
    for row in csv.reader(sheet.read_text("utf-8").splitlines()):
        book.worksheets[0].append(row)
    book.save(folder / "timetable.xlsx")
    for name, text in SHEETS.items():
        (folder / name).write_text(text, "utf-8")
    for path in (sheet, *(folder / name for name in ("timetable.xlsx", *SHEETS))):
        yield Target(path, lambda at: _try(import_timetable(tracks, Findings(at)), folder, solve))
    (folder / "scenarios.toml").write_text(SCENARIOS)
    yield Target(folder / "scenarios.toml", read_scenarios)
    (folder / "results.csv").write_text(RESULTS)
    yield Target(folder / "results.csv", read_entries)


def milp_targets(folder: Path) -> Iterator[Target]:
    """Values for a MILP's variables, as Gurobi and CPLEX write them."""
    problem = cpsched.example("junction")
    milp.export(problem, folder / "model.lp")
    names = re.findall(r"(?m)^ 0 <= (\S+) <=", (folder / "model.lp").read_text())
    values = {name: index % 2 for index, name in enumerate(names)}
    entries = "".join(f'<variable name="{k}" value="{v}"/>' for k, v in values.items())
    forms = {
        "values.sol": "".join(f"{name} {value}\n" for name, value in values.items()),
        "values.json": json.dumps({"Vars": [{"VarName": k, "X": v} for k, v in values.items()]}),
        "values.xml": f"<CPLEXSolution><variables>{entries}</variables></CPLEXSolution>",
    }
    for name, text in forms.items():
        (folder / name).write_text(text)
        yield Target(
            folder / name, lambda at: cpsched.check(problem, milp.read_solution(problem, at))
        )


def _other_forms(folder: Path) -> Iterator[Path]:
    """The forms of a problem that no bundled example has."""
    folder.mkdir()
    for name in ("depot.zip", "inputData.csv"):
        cpsched.write(cpsched.example("depot"), folder / name)
        yield folder / name


def all_targets(folder: Path, more: Iterable[Path] = (), *, solve: bool = False) -> list[Target]:
    """The bundled examples with their solutions, and more problems."""
    bundled = [examples.problem_path(path) for path in examples.catalogue().values()]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cpsched.InputWarning)
        problems = (*bundled, *_other_forms(folder / "forms"), *more)
        targets = [problem_target(path, folder, solve=solve) for path in problems]
        for path in bundled:
            if path.suffix != ".railml":
                targets += solution_targets(path, folder, draw=solve)
        return [*targets, *other_targets(folder, solve=solve), *milp_targets(folder)]


def _try(problem: Any, folder: Path, solve: bool) -> None:
    if solve and (solution := cpsched.solve(problem, workers=1, work_limit=0.05).solution):
        write_report(problem, solution, folder / "report.html")
    if kind_of(problem).name == "railway" and problem.trains:
        cpsched.check(problem)


def _copy(source: Path, target: Path) -> Path:
    """A writable copy of a file or a folder."""
    for file in filter(Path.is_file, [source, *source.rglob("*")]):
        copy = target / file.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    return target
