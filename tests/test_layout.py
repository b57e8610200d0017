"""The package declares what it needs. `scripts/typecheck` checks the layers."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import cpsched

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def imports(*folders):
    """Each module or name that the folders' files import, with the file."""
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        name = file.relative_to(ROOT).as_posix()
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((name, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_import_is_a_declared_dependency():
    extras = PROJECT["optional-dependencies"]
    wanted = [*PROJECT["dependencies"], *extras["dask"], *extras["testing"]]
    declared = {word for line in wanted for word in re.findall(r"[a-z][\w-]+", line)}
    providers = packages_distributions()
    tops = {name.partition(".")[0] for _, name in imports("cpsched", "models", "parsers")}
    missing = [
        top
        for top in sorted(tops - {"cpsched", *sys.stdlib_module_names})
        if not declared & {name.lower().replace("_", "-") for name in providers.get(top, ())}
    ]
    assert missing == []


def test_the_version_is_stated_alike():
    assert cpsched.__version__ == PROJECT["version"]
