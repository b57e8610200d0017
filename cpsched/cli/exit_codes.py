"""What the command's exit status means."""

from enum import IntEnum


class ExitCode(IntEnum):
    """The same for every command."""

    DONE = 0
    VIOLATIONS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_SOLUTION = 4
    INTERRUPTED = 130
    BROKEN_PIPE = 141
