"""The places in a core problem where a train can lose time."""

from typing import Literal, NamedTuple

Cause = Literal["running", "dwell", "entry"]


class Site(NamedTuple):
    """One delay that a scenario sets: on a leg, at a stop, or as a train enters.

    `steps` are the job's steps that it hits, on any route, each with a number of seconds. For a
    leg, that is the step's running time. For an entry, it is the time that the train asks for,
    or `None` if the train already stands on the track and is held there.
    """

    cause: Cause
    job: int
    train: str
    station: str | None
    steps: tuple[tuple[int, int | None], ...]
