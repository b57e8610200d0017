"""Runs the README and every page of the manual, as a reader would, in an empty folder.

`sh` and `python` blocks run in order, and a page's Python blocks share their names. A command
that ends in `# exits N` must give that exit code. A block whose fence says `title="NAME"` is saved
as that file, and not run. One that says `test="FILE"` is run by that test instead. `text` blocks
are left alone.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").glob("*.md"))
BLOCK = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", [README, *MANUAL], ids=lambda page: page.stem)


def blocks(page):
    for indent, language, attributes, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if test := re.search(r'test="([^"]+)"', attributes):
            assert page.name in (ROOT / test[1]).read_text(encoding="utf-8")
            continue
        title = re.search(r'title="([^"]+)"', attributes)
        yield language, title and title[1], re.sub(f"(?m)^{indent}", "", body)


def run_shell(script):
    script = re.sub(r"(?m)^scripts/run .*$", "", script)  # .ci/run runs these; see below.
    script = re.sub(r"(?m) +# exits (\d+).*$", r" && code=0 || code=$?; test $code = \1", script)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euxo", "pipefail", "-c", script],
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@each_page
def test_every_command_and_snippet_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "__main__"}
    for language, title, body in blocks(page):
        assert language not in {"", "bash", "shell", "console", "py"}, "say sh, python or text"
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "sh":
            run_shell(body)
        elif language == "python":
            exec(compile(body, f"a block of {page.name}", "exec"), names)


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *MANUAL], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_commands_that_set_themselves_up():
    scripts = [body for page in [README, *MANUAL] for kind, _, body in blocks(page) if kind == "sh"]
    commands = re.findall(r"(?m)^(scripts/run .*?)(?: +#.*)?$", "\n".join(scripts))
    assert len(commands) >= 2
    assert set(commands) <= set((ROOT / ".ci" / "run").read_text().splitlines())


def test_the_readme_lists_every_page():
    text = README.read_text(encoding="utf-8")
    assert [page.name for page in MANUAL if f"(docs/{page.name})" not in text] == []
