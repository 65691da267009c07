"""A file's bytes to checked rows, each with only the fields that the file has columns for."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from parboard.messages.requests import Refusal
from parboard.rules.unit_names import UnitNames
from parboard.tables.cells import Row, TableError
from parboard.tables.reader import NoHeader, read_table
from parboard_board.roster_import import values
from parboard_board.roster_import.columns import SheetKind, columns_of, is_header, kind_of, letter

MAX_FILE_BYTES = 16 << 20
MAX_ROWS = 50_000
MAX_ERRORS_SHOWN = 20

_FOOTER = re.compile(r"(grand |sub)?totals?(:.*)?|[-=_`]{3,}", re.IGNORECASE)
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbf]")


class Line(NamedTuple):
    row: int
    fields: dict[str, Any]


@dataclass
class Sheet:
    kind: SheetKind
    header: list[str]
    columns: dict[str, int]
    encoding: str | None
    lines: list[Line] = field(default_factory=list)
    errors: list[tuple[int, str]] = field(default_factory=list)
    unknown_columns: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def complain(self, row: int, name: str, problem: str) -> None:
        column = self.columns.get(name)
        where = "" if column is None else f", column {letter(column)} ({self.header[column]})"
        self.errors.append((row, f"Row {row}{where}: {problem}."))

    def refuse_if_wrong(self) -> None:
        if self.errors:
            shown = [text for _, text in sorted(self.errors)[:MAX_ERRORS_SHOWN]]
            more = [f"And {hidden:,} more."] if (hidden := len(self.errors) - len(shown)) else []
            raise Refusal("invalid_roster", "\n".join(["Nothing was imported.", *shown, *more]), 422)


def read_sheet(content: bytes, kind: SheetKind | None, encoding: str | None, names: UnitNames) -> Sheet:
    try:
        table = read_table(content, is_header, encoding=encoding, max_bytes=MAX_FILE_BYTES, max_rows=MAX_ROWS)
        if table.encoding == "windows-1252" and not encoding and _UTF8_ACCENT.search(content):
            raise TableError("it mixes UTF-8 with another encoding. Save it again as CSV in UTF-8.")
        header = table.header.cells
        kind = kind or kind_of(header)
        sheet = Sheet(kind, header, columns_of(header, kind), table.encoding)
    except TableError as error:
        # The reader's own words quote the first line, which may hold medical notes.
        headless = "it has no header. Head a column `Name` for members, `Unit` for units or `Pack` for packs."
        cause = headless if isinstance(error, NoHeader) else error
        raise Refusal("invalid_roster", f"The file was not imported: {cause}", 422) from None
    sheet.unknown_columns = [
        title or f"column {letter(column)}"
        for column, title in enumerate(header)
        if column not in sheet.columns.values() and (title or any(row.cell(column) for row in table.rows))
    ]
    written = cache(names.written)
    for row in table.rows:
        if _is_footer(row):
            sheet.notices.append(f"Row {row.number} was left out, as a footer.")
            continue
        fields = {}
        for name, column in sheet.columns.items():
            try:
                fields[name] = values.PARSERS.get(name, values.name)(row.cell(column))
            except ValueError as error:
                sheet.complain(row.number, name, str(error))
        if len(fields) == len(sheet.columns):
            unit = "id" if kind == "units" else "unit"
            if fields.get(unit):
                fields[unit] = written(fields[unit])
            _add_line(sheet, Line(row.number, fields))
    sheet.refuse_if_wrong()
    return sheet


def _is_footer(row: Row) -> bool:
    """A dash may also stand for a missing id, so a row with words in it is never one."""
    first, *rest = filter(None, row.cells)
    return bool(_FOOTER.fullmatch(first)) and not any(letter.isalpha() for letter in "".join(rest))


def _add_line(sheet: Sheet, line: Line) -> None:
    required = column = "name" if sheet.kind == "members" else "id"
    if "last" in line.fields:
        column = "last"
        parts = [line.fields.pop(part, None) for part in ("first", "last", "suffix")]
        try:
            line.fields["name"] = values.name(" ".join(filter(None, parts)))
        except ValueError as error:
            return sheet.complain(line.row, column, f"the whole name {error}")
    if line.fields[required] is None:
        return sheet.complain(line.row, column, "must not be empty")
    return sheet.lines.append(line)
