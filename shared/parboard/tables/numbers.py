"""Numbers with a decimal point or a decimal comma, and thousands marks."""

import re
from typing import Literal

from parboard.tables.cells import NumberCell

DecimalMark = Literal["point", "comma"]

_FORMS = {
    name: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}'\u2019 \xa0\u202f\u2009]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_TO_ASCII = {0x2212: "-", **{0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}}  # a true minus, and full width
_GROUPING = "'\u2019 \xa0\u202f\u2009"
_TO_PLAIN = {"point": str.maketrans("", "", "," + _GROUPING), "comma": str.maketrans(",", ".", "." + _GROUPING)}


def number(cell: str, decimal: DecimalMark) -> float | None:
    """None if the cell is no number when written that way."""
    if isinstance(cell, NumberCell):
        return float(cell)
    cell = cell.translate(_TO_ASCII)
    return float(cell.translate(_TO_PLAIN[decimal])) if _FORMS[decimal].fullmatch(cell) else None
