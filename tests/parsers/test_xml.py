import pytest

from cpsched.base.errors import InputError
from cpsched.parsers.xml import parse_xml


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8"), ("ISO-8859-2", "iso8859-2")],
)
def test_the_bytes_decide_the_encoding_before_the_declaration_does(declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n<a name="Plzeň"/>'
    root = parse_xml(text.encode(actual))
    assert (root.get("name"), root.sourceline) == ("Plzeň", 2)


def test_namespaces_and_comments_are_dropped():
    root = parse_xml(b'<r:a xmlns:r="urn:r" xmlns="urn:s"><!-- note --><b/></r:a>')
    assert [element.tag for element in root.iter()] == ["a", "b"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("definition", ['"text"', 'SYSTEM "{uri}"'])
def test_entities_are_refused(tmp_path, definition, encoding):
    other = tmp_path / "other.txt"
    other.write_text("private")
    text = f"<!DOCTYPE a [\n<!ENTITY e {definition.format(uri=other.as_uri())}>]><a>&e;</a>"
    with pytest.raises(InputError, match="line 2: XML entities are never resolved"):
        parse_xml(text.encode(encoding))


def test_an_external_dtd_and_an_xinclude_are_not_opened(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY e "private"><!ATTLIST a name CDATA "private">')
    root = parse_xml(
        f'<!DOCTYPE a SYSTEM "{other.as_uri()}"><a><include parse="text" '
        f'xmlns="http://www.w3.org/2001/XInclude" href="{other.as_uri()}"/></a>'.encode()
    )
    assert root.get("name") is None
    assert "private" not in "".join(root.itertext())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"<a>\n<b></a>", "line 2: not valid XML"),
        (b'<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', "never resolved"),
        (b"<a>" * 65 + b"</a>" * 65, "nested deeper"),
        (b"<a>" * 5000 + b"</a>" * 5000, "nested deeper"),
        (b'<?xml version="1.0" encoding="klingon"?><a b="\xe9"/>', "declared encoding 'klingon'"),
    ],
    ids=range(6),
)
def test_bad_xml_names_the_place_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        parse_xml(data)
