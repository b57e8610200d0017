import codecs
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpsched.base.errors import InputError, InputWarning
from cpsched.parsers import limits
from cpsched.parsers.text import decode, parse_json, parse_toml, read_bytes

TEXT = 'name = "Brøkvik–Cressé"\nvalue = 1\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_encodings_and_line_ends_give_the_same_text(mark, encoding, newline):
    assert decode(mark + TEXT.replace("\n", newline).encode(encoding)) == TEXT


def test_accents_stored_apart_from_their_letters_give_the_same_text():
    assert decode(TEXT.replace("é", "e\u0301").encode()) == TEXT


def test_windows_1252_is_read_with_a_note_that_shows_the_guess():
    with pytest.warns(InputWarning, match="a.toml: line 1: .*Windows-1252.*'ø'"):
        assert decode(TEXT.encode("cp1252"), "a.toml") == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é\n".encode() + "é".encode("cp1252"), "line 2: mixes UTF-8 with another encoding"),
        ("é\n".encode("cp1252") + "é".encode(), "line 1: mixes UTF-8 with another encoding"),
        ("Москва".encode("cp1251"), "not UTF-8, UTF-16 or Windows-1252"),
        (b"a\x81", "not UTF-8, UTF-16 or Windows-1252"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 50, "not a text file"),
        (TEXT.encode("utf-16")[:-1], "damaged UTF-16"),
    ],
)
def test_undecodable_bytes_name_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        decode(data)


def test_unreadable_paths_name_the_cause(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_bytes(tmp_path / "missing")
    with pytest.raises(InputError, match="a folder"):
        read_bytes(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        ('{"a":\n [1,', "line 2.*ends too early"),
        ('{"a":\n [1 2]}', "line 2, column 5: not valid JSON"),
        ('{"a": 1, "a": 2}', "'a' appears twice"),
        ("[1,\nNaN]", "line 2: 'NaN' is not a finite number"),
        ("[1e999]", "not a finite number"),
        ("[" + "9" * 5000 + "]", "too many digits"),
        ('["\\ud800"]', "half of a character"),
        ("[" * 5000, "nested deeper"),
    ],
    ids=range(9),
)
def test_bad_json_names_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nb = \n", "line 2, column 5: not valid TOML"),
        ("a = 1\nb = nan", "line 2: 'nan' is not a finite number"),
        ("a." * 100_000 + "b = 1", "nested deeper"),
        ("[" + '"a" . ' * 100 + "b]", "nested deeper"),
        ("a = " + "[" * 5000, "nested deeper"),
    ],
    ids=range(5),
)
def test_bad_toml_names_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_toml(text)


@pytest.mark.parametrize(("parse", "start", "own"), [(parse_json, "", 0), (parse_toml, "a = ", 1)])
def test_nesting_is_refused_just_past_the_limit(parse, start, own):
    depth = limits.MAX_NESTING - own
    assert parse(start + "[" * depth + "]" * depth)
    with pytest.raises(InputError, match="nested deeper"):
        parse(start + "[" * (depth + 1) + "]" * (depth + 1))


@given(st.lists(st.text('[]{}"\\a')))
def test_brackets_and_quotes_inside_strings_do_not_count_as_nesting(strings):
    value = [*strings, "[" * 100 + "]" * 100, "🚂"]
    assert parse_json(json.dumps(value)) == value
