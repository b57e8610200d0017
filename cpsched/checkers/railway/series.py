"""Checks that the trains of a series keep the same minutes."""

from collections.abc import Iterator, Mapping

from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import Journey
from cpsched.domain.railway.series import first_time


def check_series(journeys: Mapping[str, Journey]) -> Iterator[Violation]:
    """Each train against the first of its series. One with a past or a primary delay is free."""
    models: dict[str, Journey] = {}
    for journey in journeys.values():
        train = journey.train
        is_late = any(train.primary_delay(at) for at in range(len(train.stops)))
        if train.series is not None and train.past is None and not is_late:
            yield from _compare(models.setdefault(train.series, journey), journey)


def _compare(model: Journey, journey: Journey) -> Iterator[Violation]:
    """The first time that differs, from the first departure to the last arrival."""
    later = (first_time(journey.train) or 0) - (first_time(model.train) or 0)
    events = [
        (stop.at, verb, time, due + later)
        for stop, own, wanted in zip(journey.train.stops, journey.times, model.times, strict=True)
        for verb, time, due in zip(("reaches", "leaves"), own, wanted, strict=True)
    ]
    for place, verb, time, due in events[1:-1]:
        if time != due:
            yield Violation(
                "series",
                f"{journey.name} {verb} {place} at {clock(time)}, but must do so at {clock(due)} "
                f"to keep the same minutes as {model.name}",
                trains=(model.name, journey.name),
                time=time,
                duration=abs(time - due),
            )
            return
