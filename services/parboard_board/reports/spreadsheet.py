"""CSV that a spreadsheet opens without running any of it, or turning an id into a number."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

from parboard_board.reports.moments import iso_moment

Cell = str | float | bool | datetime | None

# Without it, Excel reads UTF-8 as the local code page and breaks every accent.
BYTE_ORDER_MARK = "\ufeff".encode()

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n']")
_NUMBER_OR_DATE = re.compile(r"\s*[\d.][\d\s.,:/%+-]*(?:[eE][+-]?\d+)?")
# Longer numbers are shown as 1.2E+11.
_UNHARMED_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")
# A spreadsheet that expects semicolons or tabs ignores our quotes, and starts a cell after one of those or a newline.
_INNER_FORMULA = re.compile(r"(?<=[;\t\r\n])(?=\"*[=+\-@])")


def csv_header(columns: Sequence[str]) -> bytes:
    return BYTE_ORDER_MARK + csv_rows([columns], "UTC")


def csv_rows(rows: Iterable[Sequence[Cell]], timezone: str) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_shown(cell, timezone) for cell in row] for row in rows)
    return text.getvalue().encode()


def _shown(cell: Cell, timezone: str) -> str | float | None:
    if isinstance(cell, str):
        text = _INNER_FORMULA.sub("'", cell)
        converted = _NUMBER_OR_DATE.fullmatch(text) and not _UNHARMED_NUMBER.fullmatch(text)
        return f"'{text}" if converted or _FORMULA.match(text) else text
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return iso_moment(cell, timezone) if isinstance(cell, datetime) else cell
