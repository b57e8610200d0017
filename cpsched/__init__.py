"""A constraint-programming railway scheduler: read a problem, solve it, check it, write it."""

from importlib import import_module
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError, InputWarning, SolverError
from cpsched.base.version import VERSION

if TYPE_CHECKING:
    from cpsched.base.results import Progress, Result, Status, Verdict, Violation
    from cpsched.solving.api import check, example, read, read_solution, solve, write

__version__ = VERSION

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
    "capacity",
    "depot",
    "displib",
    "generators",
    "gtfs",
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
        from cpsched.base import results
        from cpsched.solving import api

        return getattr(results, name, None) or getattr(api, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
