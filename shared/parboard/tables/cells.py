"""What every kind of table file is read into."""

from typing import NamedTuple


class TableError(Exception):
    """Says where a file is wrong, and how to put it right."""


class NumberCell(str):
    """A workbook's own number, whose point is a decimal point in any country."""

    __slots__ = ()


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it, from 1
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""
