"""XML, read without ever resolving an entity or an external reference."""

import re
from typing import cast

from lxml import etree

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.text import StrPath, decode, marked_encoding, read_bytes

Element = etree._Element

_NO_ENTITIES = "XML entities are never resolved, nor attribute defaults; write their text in place"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


def is_xml(data: bytes) -> bool:
    """Whether these bytes start as XML does, in any encoding."""
    head = data[:8192].decode(marked_encoding(data) or "latin-1", errors="ignore")
    return head.lstrip("\ufeff \t\r\n").startswith("<")


def read_xml(path: StrPath) -> Element:
    """The root of an XML file. Tags lose their namespace, and comments are dropped."""
    return parse_xml(read_bytes(path), path)


def parse_xml(data: bytes, file: object = None) -> Element:
    """The root of an XML document. Tags lose their namespace, and comments are dropped."""
    root = parse_tree(data, file)
    for element in root.iter(etree.Element):
        name = element.tag.rpartition("}")[2]
        if name != element.tag and ":" not in name:
            element.tag = name
    return root


def parse_tree(data: bytes, file: object = None) -> Element:
    """The root of an XML document, with its namespaces and with elements only."""
    declared = _DECLARED.match(data)
    text = decode(data, file, declared=declared[1].decode() if declared else None)
    if not text or text.isspace():
        raise InputError("the file is empty", file)
    data = _without_declaration(text).encode(errors="replace")
    check_markup(data, file)
    # Leave collect_ids alone: turning it off makes libxml2 open an external DTD.
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        place = f"line {error.lineno}"
        if "depth" in error.msg:
            raise limits.too_deep(file, place) from None
        cause = re.sub(r", line \d+, column \d+$", "", error.msg).strip()[:200]
        raise InputError(f"not valid XML: {cause}", file, place) from None
    if deep := cast(list[Element], root.xpath("/".join("*" * limits.MAX_NESTING))):
        raise limits.too_deep(file, place_of(deep[0]))
    if b"<!DOCTYPE" in data:  # Then an undeclared entity is no syntax error.
        for entity in root.iter(etree.Entity):
            raise InputError(_NO_ENTITIES, file, place_of(entity))
    return root


def check_markup(data: bytes, file: object) -> None:
    """Refuse entity declarations, and more tags and attributes than fit in memory."""
    if found := re.search(rb"<!(ENTITY|ATTLIST)", data):
        line = data.count(b"\n", 0, found.start()) + 1
        raise InputError(_NO_ENTITIES, file, f"line {line}")
    count = data.count(b"<") - data.count(b"</") + data.count(b"=")
    limits.check_count(count, limits.MAX_ITEMS, "XML tags and attributes", file)


def place_of(element: Element) -> str:
    """Where an element stands, for a message."""
    return f"line {element.sourceline}"


def _without_declaration(text: str) -> str:
    """Drop `<?xml ...?>`, whose encoding no longer applies, and keep the line numbers."""
    declaration = re.match(r"\s*<\?xml\s[^>]*\?>", text)
    if not declaration:
        return text
    return "\n" * declaration[0].count("\n") + text[declaration.end() :]
