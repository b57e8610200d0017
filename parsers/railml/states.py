"""Whether a part of the infrastructure is in use, on the day for which the file is read."""

from collections import defaultdict

from cpsched.parsers.findings import listed
from cpsched.parsers.railml.calendar import Calendar
from cpsched.parsers.railml.document import Document, flag, label
from cpsched.parsers.xml import Element

_OUT_OF_USE = ("disabled", "closed", "dismantled", "withdrawn")
_NOT_BUILT = ("planned", "conceptual", "underConstruction")
_FIRST_DAY = ("startDate", "startDateTime", "from", "fromDate")
_LAST_DAY = ("endDate", "endDateTime", "to", "toDate")


class States:
    """The states of railML 2, which are an element's children, and those of railML 3."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.calendar = Calendar(document)
        self._stated: dict[str, list[Element]] = defaultdict(list)
        for state in document.root.iter("elementState"):
            self._stated[state.get("refersToElement", "")].append(state)
        # A file in which all track is still to be built is a study of that track.
        self._is_study = all(
            any(_status(state) in _NOT_BUILT for state in self._of(track))
            for track in document.root.iter("track")
        )
        self._out: list[str] = []
        self._for_a_day: list[str] = []
        self._undated: list[str] = []

    def closures(self, element: Element) -> list[Element]:
        """The states that take an element out of use."""
        found = [s for s in self._of(element) if self._closes(s) and self.holds(s, element)]
        if found:
            self._out.append(f"<{element.tag}> {label(element)}")
        return found

    def in_use(self, element: Element) -> bool:
        """Whether no state takes an element out of use."""
        return not self.closures(element)

    def is_in_force(self, restriction: Element) -> bool:
        """Whether a speed limit holds: its states may switch it off, or on for some days."""
        spells = [state for state in self._of(restriction) if not self._closes(state)]
        return self.in_use(restriction) and (
            not spells or any(self.holds(state, restriction) for state in spells)
        )

    def holds(self, timed: Element, subject: Element) -> bool:
        """Whether something that may be limited to certain days holds on the chosen one."""
        spells = [each for each in (timed, *timed.iter("isValid", "period")) if self._days(each)]
        masks = [
            each for each in timed.iter("validityTime") if each.find("*[@bitmask]") is not None
        ]
        has_period = bool(timed.get("operatingPeriodRef"))
        if not spells and not masks and not has_period:
            return True
        day = self.document.date
        if day is None:
            self._undated.append(f"<{subject.tag}> {label(subject)}")
            return False
        if has_period:
            holds = self.calendar.includes(self.calendar.period(timed, "operatingPeriodRef"), day)
        elif masks:
            holds = any(self.calendar.includes(mask, day) for mask in masks)
        else:
            spans = (self._days(spell) or ("", "") for spell in spells)
            holds = any(first <= str(day) <= (last or "9") for first, last in spans)
        if holds:
            self._for_a_day.append(f"<{subject.tag}> {label(subject)}")
        return holds

    def note(self) -> None:
        """Say what is out of use, and what holds at certain times only."""
        findings = self.document.findings
        if self._out:
            findings.found.append(f"out of use: {listed(self._out)}")
        if self._for_a_day:
            findings.assumed.append(
                f"that these states and limits last all of {self.document.date}: "
                f"{listed(self._for_a_day)}"
            )
        if self._undated:
            findings.ignored.append(
                "states and limits of certain days, since no --date is given: "
                + listed(self._undated)
            )

    def _of(self, element: Element) -> list[Element]:
        own = [*element.iterfind("states/state"), *element.iterfind("state")]
        return own + self._stated.get(element.get("id") or "?", [])

    def _closes(self, state: Element) -> bool:
        if flag(state, "disabled") or _status(state) in _OUT_OF_USE:
            return True
        is_switched_on = flag(state, "disabled") is False
        return _status(state) in _NOT_BUILT and not is_switched_on and not self._is_study

    def _days(self, element: Element) -> tuple[str, str] | None:
        """The first and last day, in any namespace. Times of day alone name no day."""
        values = {str(key).rpartition("}")[2]: str(text)[:10] for key, text in element.items()}
        first, last = (
            next((values[key] for key in keys if "-" in values.get(key, "")[:5]), "")
            for keys in (_FIRST_DAY, _LAST_DAY)
        )
        return (first, last) if first or last else None


def _status(state: Element) -> str:
    return (state.get("status") or state.get("value") or "").strip().removeprefix("other:")
