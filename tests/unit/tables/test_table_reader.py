import io
import zipfile

import pytest

from parboard.tables.cells import TableError
from parboard.tables.reader import read_table


def has_name(cells):
    return "name" in [cell.lower() for cell in cells]


def workbook(rows):
    relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    related = f'<Relationships><Relationship Id="a" Type="{relation}/%s" Target="%s"/></Relationships>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("_rels/.rels", related % ("officeDocument", "xl/workbook.xml"))
        archive.writestr("xl/_rels/workbook.xml.rels", related % ("worksheet", "worksheets/s.xml"))
        sheets = '<sheets><sheet name="Crew" sheetId="1" r:id="a"/></sheets>'
        archive.writestr("xl/workbook.xml", f'<workbook xmlns:r="{relation}">{sheets}</workbook>')
        archive.writestr("xl/worksheets/s.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "windows-1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_zeros_accents_and_row_numbers_survive(encoding, separator):
    text = 'Roster, fictional\r\n\r\nBadge~ Name \r\n~\r\n007~ "Muñoz, José"\r\n'.replace("~", separator)

    assert read_table(text.encode(encoding), has_name).rows == [(5, ["007", "Muñoz, José"])]


def test_a_workbook_keeps_its_text_and_gives_whole_numbers_no_point():
    text = '<c r="%s" t="inlineStr"><is><t>%s</t></is></c>'
    header = text % ("A2", "Name") + text % ("B2", "Badge") + text % ("C2", "Unit")
    row = text % ("A4", "José ") + text % ("B4", "007") + '<c r="C4"><v>23</v></c>'

    table = read_table(workbook(f'<row r="2">{header}</row><row r="4">{row}</row>'), has_name)

    assert table.rows == [(4, ["José", "007", "23"])]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x01\x02", "Save it as CSV"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (b'name,id\nA,"1\nB,2\n', "row 2 opens a quotation mark"),
        (b"name\nA\nB\nC\n", "limit of 2 rows"),
        (b"name\n" + b"A" * 100, "MiB"),
    ],
)
def test_a_bad_file_gets_a_message_that_names_the_cause(content, cause):
    with pytest.raises(TableError, match=cause):
        read_table(content, has_name, max_rows=2, max_bytes=100)
