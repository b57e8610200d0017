"""The bundled examples: each file or folder of `cpsched.instances`."""

from difflib import get_close_matches
from pathlib import Path

import cpsched.instances
from cpsched.base.errors import InputError

_FOLDER = Path(cpsched.instances.__file__).parent


def catalogue() -> dict[str, Path]:
    """Each example's file or folder, by name."""
    return {
        path.stem: path
        for path in sorted(_FOLDER.iterdir(), key=lambda path: path.stem)
        if path.suffix in {".toml", ".json"} or (path / "README.txt").is_file()
    }


def find(name: str) -> Path:
    """An example's file or folder."""
    examples = catalogue()
    if found := examples.get(Path(name).stem):
        return found
    close = get_close_matches(name, examples, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(examples)}"
    raise InputError(f"there is no example {name!r}; {hint}")


def problem_path(example: Path) -> Path:
    """What to read. In a folder of files to import, that is the one named after the folder."""
    return next(example.glob(f"{example.name}.*"), example)


def summary(example: Path) -> str:
    """One line on an example: the start of the text file that goes with it, or of itself."""
    for source in (example / "README.txt", example.with_suffix(".txt"), example):
        if source.is_file():
            return source.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
    return ""
