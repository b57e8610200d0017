"""Nothing public is ever removed, renamed or moved.

public.txt has a line for each public name and command, with its parameters, members or flags.
Positional parameters carry their place. Lines are only added: `python tests/test_public.py`
appends what is new.
"""

import enum
import inspect
import re
from importlib import import_module
from pathlib import Path

import cpsched
from cpsched.cli import dispatch

PINNED = Path(__file__).with_name("public.txt")
MODULES = ["cpsched", *(f"cpsched.{name}" for name in cpsched._PUBLIC_MODULES)]


def words_of(value):
    if isinstance(value, enum.EnumMeta):
        return [f"{member.name}={member.value}".replace(" ", "_") for member in value]
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        p.name if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{place}:{p.name}"
        for place, p in enumerate(parameters, 1)
    ]


def flags_of(command):
    for action in dispatch._command_parser(command)._actions:
        name = action.option_strings[-1] if action.option_strings else action.dest
        yield from (flag for flag in action.option_strings if action.dest != "help")
        yield from (f"{name}={choice}" for choice in action.choices or ())


def surface():
    found = {f"cpsched {command}": list(flags_of(command)) for command in dispatch.COMMANDS}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = words_of(getattr(module, name))
    return found


def pinned():
    found = {}
    for name, _, words in (line.partition(" | ") for line in PINNED.read_text().splitlines()):
        found.setdefault(name, []).extend(words.split())
    return found


def test_everything_that_was_public_still_is():
    now = surface()
    assert [name for name in pinned() if name not in now] == []
    assert [
        (n, word) for n, words in pinned().items() for word in words if word not in now[n]
    ] == []


def test_the_manual_lists_the_public_modules_and_every_command():
    docs = Path(__file__).parents[1] / "docs"
    listed = re.findall(r"(?m)^\| `(cpsched[.\w]*)` \|", (docs / "api.md").read_text("utf-8"))
    assert sorted(listed) == sorted(MODULES)
    table = (docs / "cli.md").read_text("utf-8").partition("\n## ")[0]
    assert [command for command in dispatch.COMMANDS if f"`{command}`" not in table] == []


if __name__ == "__main__":
    known = pinned()
    with PINNED.open("a") as file:
        for name, words in surface().items():
            new = [word for word in words if word not in known.get(name, ())]
            if new or name not in known:
                print(f"{name} | {' '.join(new)}".strip(" |"), file=file)
