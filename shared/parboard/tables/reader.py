"""Finds the table in a file. The caller says what a header looks like, and that settles the separator."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from parboard.tables.cells import Row, TableError
from parboard.tables.decoding import decode
from parboard.tables.workbook_process import read_sheets

MAX_BYTES = 64 << 20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384  # as many as a spreadsheet has
HEADER_WITHIN_ROWS = 100
_SEPARATORS = "\t;,|"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n])"?[\r\n]', re.IGNORECASE)

HeaderTest = Callable[[list[str]], bool]


class NoHeader(TableError):
    """The caller knows which names it wanted, and should say so."""


class Table(NamedTuple):
    header: Row
    rows: list[Row]  # trimmed, without empty rows or repeats of the header
    separator: str | None = None  # None for a workbook
    encoding: str | None = None


def read_table(
    content: bytes,
    is_header: HeaderTest,
    *,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_rows: int = MAX_ROWS,
) -> Table:
    """Cells stay text, so leading zeros survive. Rows above the header are titles, and are dropped."""
    if len(content) > max_bytes:
        raise TableError(f"it is over the limit of {max_bytes / (1 << 20):g} MiB.")
    if content.startswith(_WORKBOOK_STARTS):
        return _from_workbook(content, is_header, max_rows)
    text, encoding = decode(content, encoding)
    if not text.strip():
        raise TableError("it is empty.")
    declared = _SEPARATOR_LINE.match(text)
    for separators in [declared[1]] if declared else [_SEPARATORS, " "]:
        headers = {each: header for each in separators if (header := _header(_split(text, each), is_header))}
        if headers:
            separator = max(headers, key=lambda each: (_width(headers[each]), -headers[each].number))
            header = headers[separator]
            return Table(header, _body(_split(text, separator, header.number), header, max_rows), separator, encoding)
    raise NoHeader(f"no header was found. The file begins {text.strip().splitlines()[0][:80]!r}.")


def _from_workbook(content: bytes, is_header: HeaderTest, max_rows: int) -> Table:
    tables = {
        name: Table(header, _body(rows, header, max_rows))
        for name, rows in read_sheets(content).items()
        if (header := _header(rows, is_header))
    }
    filled = [name for name, table in tables.items() if table.rows]
    if len(filled) > 1:
        raise TableError(f"sheets {filled[0]!r} and {filled[1]!r} both hold a table. Save the one you want by itself.")
    if not tables:
        raise NoHeader("no header was found on any sheet.")
    return tables[(filled or list(tables))[0]]


def _lines(text: str, separator: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) >= MAX_COLUMNS and line.count(separator) >= MAX_COLUMNS:
            raise TableError(f"line {number} is over the limit of {MAX_COLUMNS:,} columns.")
        yield line.strip(" \r\n") + "\n"


def _split(text: str, separator: str, header_number: int | None = None) -> Iterator[Row]:
    reader = csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            # An open quote swallows every later row into one cell. Only then can a file's last cell end a line.
            if header_number and cells and cells[-1].endswith("\n") and not text.rstrip().endswith('"'):
                last_line = text.rstrip().rpartition("\n")[2].strip()
                if cells[-1].rstrip().endswith(last_line):
                    raise TableError(f"row {number} opens a quotation mark that is never closed.")
            yield Row(number, [cell.strip() for cell in cells])
    except csv.Error as error:
        if header_number:
            raise TableError(f"row {number + 1} cannot be read ({error}). Check its quotation marks.") from None


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header(rows: Iterable[Row], is_header: HeaderTest) -> Row | None:
    """A title may use a header's words, so a single cell counts only if no wider row will do."""
    found = [row for row in islice(rows, HEADER_WITHIN_ROWS) if any(row.cells) and is_header(row.cells)]
    return next((row for row in found if _width(row) > 1), found[0] if found else None)


def _body(rows: Iterable[Row], header: Row, max_rows: int) -> list[Row]:
    body: list[Row] = []
    for row in rows:
        if row.number <= header.number or not any(row.cells) or row.cells == header.cells:
            continue
        if any(row.cells[len(header.cells) :]):
            raise TableError(
                f"row {row.number} has more values than the header has names. "
                "Put quotation marks round any value that holds the separator."
            )
        if len(body) == max_rows:
            raise TableError(f"it is over the limit of {max_rows:,} rows.")
        body.append(row)
    return body
