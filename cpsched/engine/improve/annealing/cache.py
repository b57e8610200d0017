"""Whether a kind of moves is compiled yet, which can be asked without loading numba."""

from pathlib import Path

from cpsched.engine.code_cache import cache_folder

_PACKAGE = Path(__file__).parent


def folder_of(moves: str) -> Path | None:
    """Where these moves are kept once compiled, if anywhere."""
    return cache_folder(_PACKAGE / moves, _PACKAGE / "compiling.py")


def is_compiled(moves: str) -> bool:
    """Whether these moves can be loaded without compiling them."""
    folder = folder_of(moves)
    return folder is not None and (folder / "complete").exists()


def mark_compiled(moves: str) -> None:
    """Tell other processes that these moves are ready."""
    if folder := folder_of(moves):
        (folder / "complete").touch()
