"""cpsched works away from its checkout. The dependencies are borrowed, so nothing is downloaded."""

import json
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from cpsched.base.kernels import SLOW_NOTE

ROOT = Path(__file__).parents[1]
FOLDERS = {
    "cpsched": "cpsched",
    "instances": "cpsched/instances",
    "models": "cpsched/models",
    "parsers": "cpsched/parsers",
}
BUILT = shutil.ignore_patterns("__pycache__", "_compiled.*")
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=BUILT)
    for name in ("pyproject.toml", "setup.py", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    return folder


def install_and_solve(requirement, tmp_path):
    venv.create(tmp_path / "venv", symlinks=True)
    (packages,) = (tmp_path / "venv" / "lib").glob("python*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    python, cpsched = (tmp_path / "venv" / "bin" / name for name in ("python", "cpsched"))
    run(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", requirement, cwd=tmp_path)
    shutil.rmtree(tmp_path / "source")

    where = run(python, "-c", "import cpsched.models as m; print(m.__file__)", cwd=tmp_path)
    assert Path(where.strip()).is_relative_to(packages)
    run(cpsched, "example", "junction", cwd=tmp_path)
    flags = ["--workers=1", "--report=plan.html", "--json"]
    result = json.loads(run(cpsched, "solve", "junction.toml", *flags, cwd=tmp_path))
    assert result["status"] == "optimal"
    assert "tc1" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    return result["notes"]


def test_the_wheel_is_compiled_and_complete_and_solves_an_example(source, tmp_path, monkeypatch):
    monkeypatch.setenv("CFLAGS", "-O0")  # Compiles in a fraction of the time.
    expected = {
        f"{package}/{file.relative_to(source / name).as_posix()}"
        for name, package in FOLDERS.items()
        for file in (source / name).rglob("*")
        if file.is_file()
    }
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("cpsched-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    compiled = {name for name in names if "/_compiled." in name}
    assert names - compiled == expected
    kernels = {Path(name).parent for name in expected if name.endswith("/kernel/__init__.py")}
    assert {Path(name).parent for name in compiled} == kernels
    assert SLOW_NOTE not in install_and_solve(wheel, tmp_path)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.skipif(find_spec("ziglang") is not None, reason="ziglang is a C compiler")
def test_a_git_url_installs_with_no_compiler_and_says_that_it_is_slow(
    source, tmp_path, monkeypatch
):
    monkeypatch.setenv("CC", str(tmp_path / "no-compiler"))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", "init", "--quiet", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *author, "-c", "commit.gpgsign=false", "commit", "-qm", "Source", cwd=source)
    assert SLOW_NOTE in install_and_solve(f"git+{source.as_uri()}", tmp_path)
