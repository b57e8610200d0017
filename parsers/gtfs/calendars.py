"""The days on which a feed's services run."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from cpsched.base.errors import InputError
from cpsched.parsers.gtfs.feed import Feed
from cpsched.parsers.text import shown

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendars:
    """Days are numbered as by `date.toordinal`, in which day 1 is a Monday."""

    def __init__(self, feed: Feed) -> None:
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise InputError("the feed has neither calendar.txt nor calendar_dates.txt", feed.path)
        self._feed = feed
        self._weekly: dict[str, tuple[int, int, list[bool]]] = {}
        self._exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
        if feed.has(table := "calendar.txt"):
            columns = ("service_id", "start_date", "end_date", *WEEKDAYS)
            for line, (service, start, end, *flags) in feed.rows(table, columns):
                if bad := set(flags) - {"0", "1"}:
                    raise feed.error(table, line, f"a weekday is 0 or 1, not {shown(min(bad))}")
                first, last = self._day(start, table, line), self._day(end, table, line)
                entry = (first, last, [flag == "1" for flag in flags])
                if self._weekly.setdefault(service, entry) != entry:
                    raise feed.error(table, line, f"service {shown(service)} appears twice")
        if feed.has(table := "calendar_dates.txt"):
            rows = feed.rows(table, ("service_id", "date", "exception_type"))
            for line, (service, date, kind) in rows:
                if kind not in ("1", "2"):
                    raise feed.error(table, line, f"exception_type is 1 or 2, not {shown(kind)}")
                self._exceptions[service][self._day(date, table, line)] = kind == "1"

    def _day(self, text: str, table: str, line: int) -> int:
        try:
            if re.fullmatch(r"[0-9]{8}", text):
                return datetime.date(int(text[:4]), int(text[4:6]), int(text[6:])).toordinal()
        except ValueError:
            pass
        raise self._feed.error(table, line, f"{shown(text)} is not a date such as 20250331")

    def knows(self, service: str) -> bool:
        """Whether either table has this service."""
        return service in self._weekly or service in self._exceptions

    def runs(self, service: str, day: int) -> bool:
        """Whether a service runs on a day."""
        return self._exceptions.get(service, {}).get(day, self._runs_weekly(service, day))

    def _runs_weekly(self, service: str, day: int) -> bool:
        first, last, flags = self._weekly.get(service, (1, 0, []))
        return first <= day <= last and flags[(day - 1) % 7]

    def traffic(self, trips: Mapping[str, int]) -> dict[int, int]:
        """From each service's trips, those of the days on which their number changes.

        Any other day is like the same day of the week before. Days with no trips are left out.
        """
        changes: Counter[int] = Counter()
        for service, count in trips.items():
            first, last, flags = self._weekly.get(service, (1, 0, []))
            for day in range(first, min(first + 7, last + 1)):
                if flags[(day - 1) % 7]:
                    changes[day] += count
                    changes[day + ((last - day) // 7 + 1) * 7] -= count
            for day, runs in self._exceptions.get(service, {}).items():
                change = count * (runs - self._runs_weekly(service, day))
                changes[day] += change
                changes[day + 7] -= change
        by_weekday, found = [0] * 7, {}
        for day in sorted(changes):
            by_weekday[day % 7] += changes[day]
            found[day] = by_weekday[day % 7]
        return {day: count for day, count in found.items() if count}
