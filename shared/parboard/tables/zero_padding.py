"""Finds the cells of an xlsx file that store 7 and show 007. The workbook reader gives values without their formats."""

import re
import zipfile
from xml.etree import ElementTree

Widths = dict[tuple[int, int], int]  # digits shown, by row and column from 1

_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def padded_cells(archive: zipfile.ZipFile) -> dict[str, Widths]:
    """By sheet name."""
    if not {"xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    digits = {
        str(style): len(code)
        for style, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if re.fullmatch("0{2,30}", code := codes.get(each.get("numFmtId"), ""))
    }
    if not digits:
        return {}
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {each.get("Id"): each.get("Target", "").removeprefix("/xl/") for each in relations}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    return {each.get("name", ""): _widths(archive, f"xl/{parts[each.get(_RELATION)]}", digits) for each in sheets}


def _widths(archive: zipfile.ZipFile, part: str, digits: dict[str, int]) -> Widths:
    widths = {}
    with archive.open(part) as sheet:
        for _, element in ElementTree.iterparse(sheet):
            width = digits.get(element.get("s", ""))
            if width and (place := re.fullmatch(r"([A-Z]{1,3})([0-9]{1,7})", element.get("r", ""))):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
                widths[int(place[2]), column] = width
            element.clear()
    return widths
