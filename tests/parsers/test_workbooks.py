"""Workbooks whose parts are written out as Excel writes them."""

import pytest

from cpsched.base.errors import InputError
from cpsched.parsers.workbooks import read_sheets
from scripts.reading.files import zipped

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def links(**targets):
    entries = (
        f'<Relationship Id="{k}" Type="{TYPES}/{k}" Target="{v}"/>' for k, v in targets.items()
    )
    return f"<Relationships>{''.join(entries)}</Relationships>"


def read(rows):
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": links(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": links(
            worksheet="/xl/Sheet1.xml", sharedStrings="strings.xml", styles="../xl/styles.xml"
        ),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{TYPES}"><sheets>'
        '<sheet name="Old" state="hidden" r:id="gone"/><sheet name="Up" r:id="worksheet"/>'
        "</sheets></workbook>",
        "xl/strings.xml": f"<sst {MAIN}><si><t> Ambry </t></si>"
        "<si><r><t>Brøk</t></r><r><rPr/><t>vik_x0021_</t></r><rPh><t>brook</t></rPh></si></sst>",
        "xl/styles.xml": f'<styleSheet {MAIN}><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/>'
        """<numFmt numFmtId="165" formatCode='[Red]0" km/h"'/></numFmts><cellXfs>"""
        + "".join(f'<xf numFmtId="{id}"/>' for id in (0, 20, 164, 165))
        + "</cellXfs></styleSheet>",
        "xl/sheet1.xml": f"<worksheet {MAIN}><sheetData>{rows}</sheetData></worksheet>",
    }
    return read_sheets(zipped({name: text.encode() for name, text in parts.items()}), "a.xlsx")


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('t="s"><v>0</v>', "Ambry"),
        ('t="s"><v>1</v>', "Brøkvik!"),
        ('t="inlineStr"><is><t>Cressé</t></is>', "Cressé"),
        ('t="b"><v>1</v>', "true"),
        ('t="e"><f>1/0</f><v>#DIV/0!</v>', "#DIV/0!"),
        ('t="str"><f>""</f><v/>', ""),
        ("><f>1+1</f><v>2</v>", "2"),
        ("><f>1+1</f><v/>", "=1+1"),
        ("><v>4.25E1</v>", "42.5"),
        ('s="1"><v>0.33680555555555558</v>', "8:05:00"),
        ('s="1"><v>0</v>', "0:00:00"),
        ('s="2"><v>1.0486111111111112</v>', "25:10:00"),
        ('s="1"><v>45730.25</v>', "2025-03-14 06:00:00"),
        ('s="3"><v>120</v>', "120"),
        ('t="d"><v>08:04:59.99999999999680</v>', "8:05:00"),
        ('t="d"><v>1899-12-30T08:05:00Z</v>', "8:05:00"),
        ('t="d"><v>1900-01-01T01:10:00</v>', "25:10:00"),
        ('t="d"><v>2025-03-14T06:00:00.000</v>', "2025-03-14 06:00:00"),
        ('t="d"><v>PT25H10M0.000S</v>', "25:10:00"),
    ],
)
def test_each_type_of_cell(cell, text):
    assert read(f"<row><c {cell}</c><c><v>7</v></c></row>") == {"Up": [(1, [text, "7"])]}


def test_gaps_are_kept_and_the_far_corner_costs_nothing():
    rows = (
        '<row r="2"><c r="A2" s="1"/></row><row r="1048576"><c r="C1048576"><v>1</v></c>'
        '<c r="XFD1048576"><v>2</v></c></row>'
    )
    assert read(rows) == {"Up": [(1048576, ["", "", "1"])]}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('<row r="3"><c t="s"><v>9</v></c></row>', "sheet 'Up', row 3: damaged workbook"),
        ("<row>", "'xl/sheet1.xml': damaged workbook: not valid XML"),
        ('<!ENTITY a "b">', "never resolved"),
    ],
)
def test_damage_is_located(rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)
