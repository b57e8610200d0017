"""Attributes and references of a railML document, with errors that name the line."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.cells import parse_number
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.text import shown
from cpsched.parsers.xml import Element, place_of

_LARGEST_NUMBER = 1e8
_NEED_IDS = ("track", "trainPart", "netElement", "netRelation", "speedSection", "signalIS")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_DURATION = re.compile(
    r"P(?:0+Y)?(?:0+M)?(?:(\d{1,9})D)?(?:T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?)?"
)


class Document:
    """A parsed railML file, and the day for which it is read, if one is chosen."""

    def __init__(
        self, root: Element, findings: Findings, date: datetime.date | None = None
    ) -> None:
        self.date = date
        self.root = root
        self.findings = findings
        self.file = findings.file
        if root.tag.lower() not in ("railml", "infrastructure", "timetable"):
            raise InputError(f"not railML: the root element is {shown(root.tag)}", self.file)
        self.is_version_3 = next(root.iter("netElement"), None) is not None
        self.version = root.get("version", "3" if self.is_version_3 else "2").strip()[:10]
        if not re.match(r"[23]\b", self.version):
            raise self.error(root, f"railML {self.version} is not supported, only 2.x and 3.x")
        self.is_version_3 |= self.version.startswith("3")

    def error(self, element: Element, cause: str) -> InputError:
        """An error located at an element."""
        return InputError(cause, self.file, place_of(element))

    def each(self, *tags: str) -> Iterator[Element]:
        """The elements with these tags that define something, in the file's order."""
        for element in self.root.iter(*tags):
            if element.get("id"):
                yield element
            elif element.tag in _NEED_IDS and len(element):
                raise self.error(element, f"<{element.tag}> has no id")

    def by_id(self, *tags: str) -> dict[str, Element]:
        """The elements with these tags, by their ids."""
        found: dict[str, Element] = {}
        for element in self.each(*tags):
            if found.setdefault(self.text(element, "id"), element) is not element:
                raise self.error(element, f"the id {shown(element.get('id'))} is used twice")
        return found

    def text(self, element: Element, attribute: str) -> str:
        """An attribute that must be there."""
        if value := element.get(attribute, "").strip():
            return value
        raise self.error(element, f"<{element.tag}> has no {attribute}")

    def reference(self, element: Element, attribute: str, known: Collection[str]) -> str:
        """An attribute that must name one of the `known` ids."""
        value = self.text(element, attribute)
        if value not in known:
            cause = f"<{element.tag}> refers to {shown(value)}, which the file does not define"
            raise self.error(element, cause)
        return value

    def child(self, element: Element, path: str) -> Element:
        """A child that must be there."""
        found = element.find(path)
        if found is None:
            raise self.error(element, f"<{element.tag}> has no <{path.rpartition('/')[2]}>")
        return found

    def number(self, element: Element, attribute: str) -> float:
        """A number that must be there."""
        text = self.text(element, attribute)
        try:
            number = parse_number(text)
        except ValueError as error:
            raise self.error(element, f"{attribute}: {error}") from None
        if abs(number) > _LARGEST_NUMBER:
            raise self.error(element, f"{attribute}: {shown(text)} is too large")
        return number

    def optional(self, element: Element | None, attribute: str) -> float | None:
        """A number, if the element and the attribute are there."""
        if element is None or not element.get(attribute, "").strip():
            return None
        return self.number(element, attribute)

    def positive(self, element: Element | None, attribute: str) -> float | None:
        """A length or a speed. Exporters write 0 where they know none."""
        number = self.optional(element, attribute)
        return number if number and number > 0 else None

    def duration(self, element: Element | None, attribute: str) -> int | None:
        """The seconds in a duration such as PT1M30S, if it is there."""
        if element is None or not (text := element.get(attribute, "").strip()):
            return None
        return self._seconds(element, attribute, text)

    def offset(self, element: Element, attribute: str) -> int:
        """The seconds in a duration that may be negative; 0 if it is not there."""
        text = element.get(attribute, "").strip() or "PT0S"
        sign = -1 if text.startswith("-") else 1
        return sign * self._seconds(element, attribute, text.removeprefix("-"))

    def _seconds(self, element: Element, attribute: str, text: str) -> int:
        if not (found := _DURATION.fullmatch(text)):
            raise self.error(element, f"{attribute}: {shown(text)} is not a duration like PT90S")
        units = zip(found.groups(), (86400, 3600, 60, 1), strict=True)
        seconds = round(sum(float(count or 0) * unit for count, unit in units))
        limits.check_time(seconds, self.file, place_of(element))
        return seconds

    def day(self, element: Element | None, attribute: str) -> datetime.date | None:
        """A date, if the element and the attribute are there."""
        if element is None or not element.get(attribute):
            return None
        try:
            return datetime.date.fromisoformat(self.text(element, attribute)[:10])
        except ValueError:
            raise self.error(element, f"{attribute} is not a date") from None

    def assume(self, phrase: str) -> None:
        """Note an assumption, once."""
        if phrase not in self.findings.assumed:
            self.findings.assumed.append(phrase)

    def ignore(self, phrase: str) -> None:
        """Note something that is not read, once."""
        if phrase not in self.findings.ignored:
            self.findings.ignored.append(phrase)

    def note_ignored(self, elements: Iterable[Element], read: Collection[str]) -> None:
        """Say how many of these elements have a tag that we do not read."""
        counts = Counter(element.tag for element in elements if element.tag not in read)
        if counts:
            tags = (f"{count:,} <{tag}>" for tag, count in counts.items())
            self.findings.ignored.append(listed(tags, 30))


def label(element: Element) -> str:
    """What people call an element: its name, or else its code, or else its id."""
    names = element.findall("name")
    candidates = [element.get("name"), *(name.get("name") for name in names), code(element)]
    return next(filter(None, map(_tidy, candidates)), _tidy(element.get("id")))


def track_label(element: Element) -> str:
    """What a timetable calls a track: of its name and its code, the shorter is its number."""
    return min(filter(None, (label(element), code(element))), key=len, default="")


def flag(element: Element | None, attribute: str) -> bool | None:
    """A boolean in either of XML's spellings; None if it is not there."""
    return None if element is None else _BOOLEANS.get(element.get(attribute, "").strip().lower())


def code(element: Element) -> str:
    """An element's short code; empty if it has none."""
    entries = (designator.get("entry") for designator in element.findall("designator"))
    # railML 2.0 spelled the attribute this way.
    candidates = [element.get("code"), element.get("abbrevation"), *entries]
    return next(filter(None, map(_tidy, candidates)), "")


def references(element: Element, path: str) -> list[str]:
    """The ids that the children at `path` refer to."""
    return [child.get("ref", "").strip() for child in element.iterfind(path)]


def _tidy(text: str | None) -> str:
    return " ".join((text or "").split())
