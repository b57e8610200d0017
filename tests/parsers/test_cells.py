import datetime

import pytest

from cpsched.parsers.cells import folded, notation_of, parse_moment, parse_number, parse_time


@pytest.mark.parametrize(
    "text",
    [
        *("20:05", "20:05:00", "20:05:00.0", "20.05", "20h05", "8:05 PM", "8:05:00\u202fp.m."),
        *("0.836805555555556", "0,836805556", "1899-12-30 20:05:00", "12/31/1899 8:05:00 PM"),
        *(
            "00.01.1900 20:05",
            "0 days 20:05:00",
            "20:04:59.999",
            "1/0/00 20:05",
            "12/30/99 08:05 PM",
        ),
    ],
)
def test_spellings_of_five_past_eight_in_the_evening(text):
    assert parse_time(text) == 20 * 3600 + 5 * 60


@pytest.mark.parametrize(
    "text",
    ["25:10", "01:10+1", "1:10 (+1)", "1900-01-01 01:10:00", "1/1/1900 1:10 AM", "1.04861111"],
)
def test_spellings_of_ten_past_one_on_the_next_day(text):
    assert parse_time(text) == 25 * 3600 + 10 * 60


def test_twelve_o_clock():
    assert (parse_time("12:30 AM"), parse_time("12:30 PM")) == (1800, 45_000)


@pytest.mark.parametrize(
    "text", ["2025-03-14T08:00", "14.03.2025 08:00", "3/14/2025 8:00 AM", "14/03/25 08:00"]
)
def test_dates_that_can_be_read_one_way_only(text):
    assert parse_moment(text) == (datetime.date(2025, 3, 14), 8 * 3600)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.25", "could be a time or a fraction of a day"),
        ("01/02/2025 08:00", "ambiguous"),
        ("1/2/25 8:00", "ambiguous"),
        ("2025-02-30 08:00", "no such date"),
        ("2025-02-03 08:00", "has a date"),
        ("8:65", "not a time"),
        ("13:00 PM", "not a time"),
        ("805", "not a time"),
        ("99999:00", "beyond the limit"),
    ],
)
def test_doubtful_times_name_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text)


@pytest.mark.parametrize(
    ("text", "other", "moment"),
    [
        ("0.25", "0.3125", (None, 6 * 3600)),
        ("1", "0,9875", (None, 24 * 3600)),
        ("0.25", "23.50", (None, 25 * 60)),
        ("45730.25", "45730.3125", (datetime.date(2025, 3, 14), 6 * 3600)),
        ("3/12/25 0:01", "3/13/25 0:05", (datetime.date(2025, 3, 12), 60)),
        ("12/3/25 0:01", "13/3/25 0:05", (datetime.date(2025, 3, 12), 60)),
        ("12/3/25 0:01", "12/3/25 0:05", (datetime.date(2025, 3, 12), 60)),
    ],
)
def test_the_other_times_of_a_sheet_settle_a_doubtful_one(text, other, moment):
    assert parse_moment(text, notation_of([text, other])) == moment


def test_two_dates_that_could_be_a_day_or_a_month_apart_stay_ambiguous():
    times = ["3/4/25 23:50", "3/5/25 0:10"]
    with pytest.raises(ValueError, match="ambiguous"):
        parse_moment(times[0], notation_of(times))


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "1,2345E3"]
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == 1234.5


def test_the_decimal_mark_settles_three_digits_after_a_mark():
    assert [parse_number(text, ",") for text in ("1,234", "1.234")] == [1.234, 1234]
    assert [parse_number(text, ".") for text in ("1,234", "1.234")] == [1234, 1.234]
    with pytest.raises(ValueError, match=r"ambiguous; write 1234 or 1\.234"):
        parse_number("1,234")


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "1_000", "1,2,3", "12 m", "٣"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


def test_names_match_without_case_accents_and_punctuation():
    assert folded(" Brøkvik-CRESSÉ ") == folded("brokvik cresse\u0301") == "brokvikcresse"
