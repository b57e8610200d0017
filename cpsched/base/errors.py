"""The errors that cpsched raises on purpose."""

import warnings


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place in it and the cause."""

    def __init__(self, cause: str, file: object = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputWarning(UserWarning):
    """Something that a reader assumed or ignored."""


class SolverError(RuntimeError):
    """A fault in cpsched or a solver, such as a schedule that fails its checker."""


def warn(cause: str, file: object = None, place: str | None = None) -> None:
    """Tell the user of something that a reader assumed or ignored."""
    warnings.warn(InputWarning(str(InputError(cause, file, place))), stacklevel=2)
