"""What a timetable prints where a time belongs: times, marks for passing, and footnotes."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from cpsched.parsers.cells import Number, notation_of, parse_moment
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.sheets.entries import unquoted

_NO_TIME = re.compile(
    r"(?i)[-–—−.…·_:* ]*|n/?a|na[nt]|none|null|start|starts|end|ends|source|origin|destination"
)
_PASSES = re.compile(r"(?i)[|│┃¦‖ǀ⎮↓↑⇣⇓▼→←<>(){}~≀⸾Il]{1,2}|pass(es)?|durchf(ahrt|\.)?")
_DIGITS = r"\d{1,3} ?[:.h][:.]? ?\d\d(?:[:.]\d\d)?(?: ?[ap]\.?m\.?)?"
_TIME = re.compile(rf"(?i){_DIGITS}|^\d\d?[ /,]\d\d\b|^[01][.,]\d{{3}}|^[3-6]\d{{4}}[.,]\d")
_PAIR = re.compile(rf"(?i)({_DIGITS})\s*[-–/\s]\s*({_DIGITS})")
_BARE = re.compile(r"(\d{1,2})([0-5]\d)([0-5]\d)?")
_MARK = r"(?:[^\W\d_]{1,2}|[*†‡#§°¹²³⁴⁵⁶⁷⁸⁹^◆●■○]{1,3}|\(\w{1,2}\)|\[\w{1,2}\])"
_NOTED = re.compile(rf"(?i)({_MARK})? ?[(\[]?({_DIGITS}|\d{{3,4}})[)\]]? ?({_MARK})?")
_ZONED = re.compile(r"(.*\d:\d\d:\d\d(?:\.\d+)?) ?[+-]\d\d:?\d\d")
_HALF_DAY = re.compile(r"(?i)\d ?([ap])$")


class Reading(NamedTuple):
    """What a cell says. `seconds` count from the midnight that starts `date`, if it has one."""

    seconds: int | None = None
    date: datetime.date | None = None
    passes: bool = False


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds a dash or a word that stands for no time."""
    return not text or (len(text) < 20 and bool(_NO_TIME.fullmatch(text)))


def is_passing_mark(text: str) -> bool:
    """Whether a cell holds the bar or the arrow of a train that runs through."""
    return bool(_PASSES.fullmatch(text))


@lru_cache(1 << 17)
def looks_like_time(text: str, bare: bool = False) -> bool:
    """Whether a cell seems to hold a time. With `bare`, 703 and 0703 count too."""
    if bare and re.fullmatch(r"\D?[0-2]?\d[0-5]\d\D?", text):
        return True
    return len(text) < 40 and bool(_TIME.search(text)) and sum(map(str.isalpha, text)) < 5


def both_times(text: str) -> tuple[str, str] | None:
    """The arrival and the departure in a cell such as "7:08/7:10"."""
    found = _PAIR.fullmatch(text) if 8 < len(text) < 40 else None
    return (found[1], found[2]) if found else None


class Clock:
    """Reads the times of one sheet, whose other cells settle those that have two readings."""

    def __init__(self, cells: Iterable[str]) -> None:
        texts = {text for text in cells if not is_blank(text) and not is_passing_mark(text)}
        self._notation = notation_of(texts)
        halves = [found[1].lower() for text in texts if (found := _HALF_DAY.search(text))]
        # On a few times, "a" and "p" are footnotes.
        self._half_days = 2 * len(halves) > len(texts)
        self._bare = not any(re.search(r"\d[:.,h]\d", text) for text in texts)
        self._read: dict[str, Reading] = {}
        self._footnotes: dict[str, None] = {}
        self._guesses: dict[str, str] = {}

    def read(self, text: str) -> Reading:
        """What a cell says. Raises ValueError with the cause."""
        if text not in self._read:
            self._read[text] = self._reading(text)
        return self._read[text]

    def note(self, findings: Findings) -> None:
        """Say which spellings were guessed at, and which footnotes were passed over."""
        findings.assumed += self._guesses.values()
        if self._footnotes:
            findings.ignored.append(f"the footnote marks beside times: {listed(self._footnotes)}")

    def _reading(self, text: str) -> Reading:
        text = unquoted(text)
        if found := _ZONED.fullmatch(text[:60]):
            self._guess("zone", "that times are local, whatever their time zone")
            text = found[1]
        if is_blank(text):
            return Reading()
        if is_passing_mark(text):
            return Reading(passes=True)
        if text.endswith("½") and text.count("½") == 1:
            whole = self._reading(text[:-1].strip())
            return whole._replace(seconds=None if whole.seconds is None else whole.seconds + 30)
        if found := re.fullmatch(r"(\d\d)/(\d\d)", text):
            self._guess("slash", f"that a time such as {text} is a passing time")
            return self._moment(f"{found[1]}:{found[2]}")._replace(passes=True)
        try:
            return self._moment(text)
        except ValueError:
            found = _NOTED.fullmatch(text[:40])
            if not found or found[2] == text:
                raise
        self._footnotes[" ".join(filter(None, (found[1], found[3]))) or "brackets"] = None
        return self._moment(found[2])

    def _moment(self, text: str) -> Reading:
        date, seconds = parse_moment(self._respelled(text), self._notation)
        return Reading(seconds, date)

    def _respelled(self, text: str) -> str:
        """A time that is printed in a way of the timetable's own, as hours:minutes."""
        if self._half_days and _HALF_DAY.search(text):
            return f"{text}m"
        found = _BARE.fullmatch(text.zfill(3) if self._bare and text.isdigit() else text)
        if found and len(text) != 5 and int(found[1]) < 48 and (self._bare or text[0] == "0"):
            time = ":".join(filter(None, found.groups()))
            self._guess("bare", f"that a time such as {text} means {time}")
            return time
        is_pointed = self._notation.fractions is False
        if is_pointed and re.fullmatch(
            r"\d\d?\.\d" if isinstance(text, Number) else r"\d\d?", text
        ):
            return f"{float(text):.2f}"  # A spreadsheet has dropped the zeros of 6.40 or 7.00.
        if found := re.fullmatch(r"(\d\d?)(:\.|\.:|::|;| |,(?=\d\d$))(\d\d)", text):
            if found[2] == "," and int(found[1]) < 2 and not is_pointed:
                return text
            self._guess(found[2], f"that {shown(text)} means {found[1]}:{found[3]}")
            return f"{found[1]}:{found[3]}"
        return text

    def _guess(self, kind: str, phrase: str) -> None:
        self._guesses.setdefault(kind, phrase)
