"""The days on which something holds: operating periods in railML 2, validities in railML 3."""

import datetime

from cpsched.parsers.railml.document import Document
from cpsched.parsers.xml import Element


class Calendar:
    """Says whether a day belongs to one of the file's periods."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.periods = document.by_id("operatingPeriod", "validity")
        self._seasons = document.by_id("timetablePeriod")
        self._holidays = {
            id: {document.day(holiday, "holidayDate") for holiday in season.iter("holiday")}
            for id, season in self._seasons.items()
        }
        self._known: dict[tuple[Element, datetime.date], bool] = {}

    def period(self, element: Element, attribute: str) -> Element:
        """The period that an attribute refers to."""
        return self.periods[self.document.reference(element, attribute, self.periods)]

    def includes(self, period: Element, day: datetime.date) -> bool:
        """By the period's bit mask, or else by its special days, weekdays and holidays."""
        if (period, day) not in self._known:
            includes = self._by_masks if period.tag.startswith("validity") else self._by_rules
            self._known[period, day] = includes(period, day)
        return self._known[period, day]

    def covers(self, element: Element | None, day: datetime.date) -> bool:
        """Whether a day lies between an element's dates, if it has any."""
        single = self.document.day(element, "singleDate")
        first = single or self.document.day(element, "startDate") or day
        return first <= day <= (single or self.document.day(element, "endDate") or day)

    def _by_masks(self, validity: Element, day: datetime.date) -> bool:
        masks = [mask for mask in validity.iter() if mask.get("bitmask") and mask.get("fromDate")]
        if not masks:
            self.document.assume("that a validity with no bit mask covers every day")
        return not masks or any(
            _is_set(mask.get("bitmask", ""), self.document.day(mask, "fromDate") or day, day)
            for mask in masks
        )

    def _by_rules(self, period: Element, day: datetime.date) -> bool:
        is_only = len(self._seasons) == 1 and period.tag == "operatingPeriod"
        season_id = period.get("timetablePeriodRef") or (
            next(iter(self._seasons)) if is_only else ""
        )
        season = self._seasons.get(season_id)
        if mask := period.get("bitMask", "").strip():
            starts = (self.document.day(each, "startDate") for each in (season, period))
            if first := next(filter(None, starts), None):
                return _is_set(mask, first, day)
            self.document.ignore("bit masks whose period has no start date")
        specials = period.findall("specialService")
        for special in specials:
            if self.covers(special, day):
                return special.get("type") == "include"
        if not (self.covers(period, day) and self.covers(season, day)):
            return False
        if rules := period.findall("operatingDay"):
            holidays = self._holidays.get(season_id, set())
            return any(self.covers(rule, day) and self._runs(rule, day, holidays) for rule in rules)
        return not any(special.get("type") == "include" for special in specials)

    def _runs(self, rule: Element, day: datetime.date, holidays: set[datetime.date | None]) -> bool:
        """Near a holiday, the deviations of the lowest rank replace the usual week."""
        ranked = []
        for deviance in rule.iterfind("operatingDayDeviance"):
            if not holidays:
                self.document.assume("that there are no holidays, since the file lists none")
            offset = self.document.optional(deviance, "holidayOffset") or 0
            if any(holiday and (day - holiday).days == offset for holiday in holidays):
                ranked.append((self.document.optional(deviance, "ranking") or 0, deviance))
        best = min((rank for rank, _ in ranked), default=0)
        weeks = [deviance for rank, deviance in ranked if rank == best] or [rule]
        return all(
            week.get("operatingCode", "").strip()[day.weekday() :][:1] == "1" for week in weeks
        )


def _is_set(mask: str, first: datetime.date, day: datetime.date) -> bool:
    index = (day - first).days
    return 0 <= index < len(mask) and mask[index] == "1"
