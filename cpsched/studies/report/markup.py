"""Text and lines as they are written in SVG."""

import re
from collections.abc import Iterable
from html import escape

from cpsched.studies.report.lettering import Pixel

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def plain(text: str) -> str:
    """Any text, made safe inside an element or an attribute."""
    return escape(_NOT_XML.sub("\ufffd", text))


def path_data(lines: Iterable[Iterable[Pixel]]) -> str:
    """The `d` of a path that draws these lines."""
    return "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in lines)
