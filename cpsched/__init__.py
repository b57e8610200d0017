"""A constraint-programming railway scheduler: read a problem, solve it, check it, write it."""

from importlib import import_module
from typing import TYPE_CHECKING

from cpsched.errors import InputError, InputWarning, SolverError

if TYPE_CHECKING:
    from cpsched.api import check, example, read, read_solution, solve, write
    from cpsched.results import Progress, Result, Status, Verdict, Violation

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "InputWarning",
    "Progress",
    "Result",
    "SolverError",
    "Status",
    "Verdict",
    "Violation",
    "check",
    "example",
    "read",
    "read_solution",
    "solve",
    "write",
]

_PUBLIC_MODULES = (
    "depot",
    "displib",
    "generators",
    "plugins",
    "railway",
    "replanning",
    "report",
    "scenarios",
    "single_track",
    "testing",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that the command line starts at once."""
        if name in _PUBLIC_MODULES:
            return import_module(f"cpsched.{name}")
        if name not in __all__:
            raise AttributeError(f"module 'cpsched' has no attribute {name!r}")
        return getattr(import_module("cpsched.api" if name.islower() else "cpsched.results"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
