"""The words that head the columns and rows of a timetable, in the languages that we know."""

import re
from functools import lru_cache

from cpsched.parsers.cells import folded


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


HEADINGS = {
    "train": _words(
        "train number, train no, train nr, train num, train id, train code, headcode, zugnummer, "
        "zugnr, zug, tognummer, tognr, tog, tågnummer, tågnr, tåg, treinnummer, trein, "
        "numéro de train, numéro train, n° train, numero treno, treno, tren, comboio, junanumero, "
        "juna, vlak, pociąg, trip id, trip, service id, service number, service, run, trains, "
        "train name, trip short name"
    ),
    "station": _words(
        "station name, stop name, stop, location, location name, at, bahnhof, betriebsstelle, "
        "haltestelle, halt, ort, gare, arrêt, stasjon, stazione, fermata, località, estación, "
        "parada, estação, asema, stanice, stacja, timing point, place, stations, stops, "
        "station code, station short code, station id, stop id, stop code, location code, tiploc, "
        "crs, ds100, ril100, ocp"
    ),
    "arrival": _words(
        "arr, arrive, arrives, arriving, ar, ankunft, ankunftszeit, ank, an, arrivée, "
        "heure d'arrivée, ankomst, ankomsttid, aankomst, arrivo, llegada, chegada, saapuminen, "
        "příjezd, przyjazd, sta"
    ),
    "departure": _words(
        "dep, dept, depart, departs, departing, leave, leaves, lv, dp, abfahrt, abfahrtszeit, abf, "
        "ab, heure de départ, avgang, avgangstid, afgang, avg, vertrek, partenza, salida, partida, "
        "lähtö, odjezd, odjazd, std"
    ),
    "time": _words("zeit, uhrzeit, heure, horaire, tid, tijd, ora, orario, hora, aika"),
    "passing": _words("passing time, pass time, durchfahrt, passage, transito"),
    "event": _words("event type, arr/dep, an/ab, a/d"),
    "origin": _words(
        "from, from station, origin station, departure station, departure city, von, fra, van, da"
    ),
    "destination": _words(
        "to, to station, destination station, arrival station, arrival city, nach, til, naar"
    ),
    "sequence": _words("stop sequence, seq, stop number, stop no, stop order, lfd nr"),
    "date": _words("service date, operating date, datum, dato, data, fecha, betriebstag"),
    "platform": _words(
        "track, plat, pl, platform number, platform no, platform code, gleis, voie, quai, spor, "
        "spår, spoor, binario, vía, andén, raide, kolej"
    ),
    "passes": _words("pass"),
    "reverses": _words("reverse"),
    "cancelled": _words("canceled, ausfall"),
    "min_dwell": _words("min dwell (s), minimum dwell"),
    "delay": _words("delay (s)"),
    "stock": _words("rolling stock"),
    "length": _words("length (m), train length"),
    "max_speed": _words("max speed (km/h), maximum speed"),
}
"""Each column with its other headings. Of two that a sheet has, the earlier one is the better."""

TIMES = ("arrival", "departure", "time", "passing")

_RANKS = {
    folded(heading): (column, rank)
    for column, others in HEADINGS.items()
    for rank, heading in enumerate((column, *others))
}
_PLANNED = re.compile(r"\b(scheduled?|sched|planned|plan|booked|timetabled?|soll|wtt|hh?|mm|ss)\b")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|_")
_SUMS = re.compile(
    r"(?i)(grand |sub)?(totals?|totale|sum|summe|gesamt|average|count)\b|(journey|travel|running|"
    r"trip) time|duration|fahrzeit|reisezeit|durée|number of|anzahl"
)
_DISTANCES = frozenset(("km", "kms", "mi", "mile", "miles", "distance", "distancekm", "pk", "zone"))
_EVENT_LETTERS = {"a": "arrival", "d": "departure", "v": "departure", "p": "departure"}
_LAST_WORD = re.compile(r"(.*?\S)[\s_,:(\[-]+(\w+)\.?[)\]]?")
_FIRST_WORD = re.compile(r"(\w+)[\s_.:]+(.+)")


@lru_cache(4096)
def ranked(heading: str) -> tuple[str, int]:
    """The column that a heading names, or "", and its place among that column's headings."""
    plain = _PLANNED.sub("", _WORD_BREAK.sub(" ", heading[:100]).lower())
    for key in (folded(heading), folded(plain)):
        if key in _RANKS:
            return _RANKS[key]
    column, rank = _RANKS.get(folded(plain).removesuffix("time"), ("", 0))
    return (column, rank) if column in TIMES else ("", 0)


def column_of(heading: str) -> str:
    """The column that a heading names; empty if it names none."""
    return ranked(heading)[0]


def event_of(text: str) -> str:
    """`arrival` or `departure`, for a mark such as "arr", "ab" or "d"; otherwise empty."""
    column = column_of(text)
    return column if column in TIMES[:2] else _EVENT_LETTERS.get(text.lower().strip(".()"), "")


def without_event(label: str) -> tuple[str, str]:
    """The station and the event in a label such as "Ambry (arr)" or "ab Ambry"."""
    if (found := _LAST_WORD.fullmatch(label[:200])) and (event := event_of(found[2])):
        return found[1], event
    if (found := _FIRST_WORD.fullmatch(label[:200])) and column_of(found[1]) in TIMES[:2]:
        return found[2], column_of(found[1])
    return label, ""


def is_sum(label: str) -> bool:
    """Whether a row or a column holds totals, or running times."""
    return bool(_SUMS.match(label))


def is_distance(heading: str) -> bool:
    """Whether a column holds kilometres, which may look like times."""
    return folded(heading) in _DISTANCES
