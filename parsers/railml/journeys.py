"""A train as either version of railML describes it: stages, each with its own days."""

import re

from attrs import frozen

from cpsched.parsers.cells import DAY, parse_time
from cpsched.parsers.railml.document import Document, code, label
from cpsched.parsers.timetables.services import StationCall, Vehicle
from cpsched.parsers.xml import Element

_MOST_DAYS = 366


@frozen
class Part:
    """A unit that runs one stage, on the days that all its `periods` include."""

    calls: list[StationCall]
    vehicle: Vehicle
    periods: tuple[Element, ...] = ()
    is_cancelled: bool = False
    cancelled_in: tuple[Element, ...] = ()
    """The periods in which it does not run after all."""


@frozen
class Journey:
    """A train, with the parts that run coupled on each of its stages."""

    name: str
    place: str
    stages: list[list[Part]]


def names_of(point: Element | None, id: str) -> tuple[str, ...]:
    """The names and codes by which a railway may know an operational point. Its id is the last."""
    if point is None:
        return (id,)
    entries = (designator.get("entry", "").strip() for designator in point.iterfind("designator"))
    names = [label(point), code(point), *entries, point.get("description", "").strip()]
    return (*dict.fromkeys(name for name in names if name and name != id), id)


def time_of(document: Document, element: Element | None, clock: str, days: str) -> int | None:
    """The seconds from the operating day's midnight, given the attributes for time and day."""
    if element is None or not (text := element.get(clock, "").strip()):
        return None
    local = re.sub(r"[+-]\d\d:\d\d$", "", text)
    if local != text:
        document.ignore("the time zones of times")
    try:
        seconds = parse_time(local)
    except ValueError as error:
        raise document.error(element, f"{clock}: {error}") from None
    return seconds + day_offset(document, element, days)


def day_offset(document: Document, element: Element | None, attribute: str) -> int:
    """The seconds in an attribute that counts days, which may be negative."""
    days = document.optional(element, attribute) or 0
    if element is not None and abs(days) > _MOST_DAYS:
        raise document.error(element, f"{attribute} is beyond the limit of {_MOST_DAYS} days")
    return round(days) * DAY


def in_sequence(document: Document, elements: list[Element], attribute: str) -> list[Element]:
    """The elements by their numbers, if they all have one."""
    if all(element.get(attribute) for element in elements):
        return sorted(elements, key=lambda element: document.number(element, attribute))
    return elements
