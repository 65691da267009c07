"""A workbook's sheets as rows of text."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from parboard.tables.cells import NumberCell, Row, TableError
from parboard.tables.zero_padding import Widths, padded_cells

MAX_UNPACKED_BYTES = 128 << 20
MAX_CELLS = 5_000_000
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, RuntimeError, EOFError)


def sheets(content: bytes) -> Iterator[tuple[str, list[Row]]]:
    padded: dict[str, Widths] = {}
    cells = characters = 0
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise TableError(f"the workbook unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20} MiB.")
                padded = padded_cells(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible:
                continue
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            if cells > MAX_CELLS:
                raise TableError(f"sheet {about.name!r} takes the workbook over the limit of {MAX_CELLS:,} cells.")
            rows = sheet.to_python(skip_empty_area=False)
            texts = [Row(number, [_text(value) for value in row]) for number, row in enumerate(rows, 1)]
            # A text is stored once, however many cells show it.
            characters += sum(len(cell) for row in texts for cell in row.cells)
            if characters > MAX_UNPACKED_BYTES:
                raise TableError(f"the workbook's text is over the limit of {MAX_UNPACKED_BYTES >> 20} MiB.")
            for (number, column), width in padded.get(about.name, {}).items():
                cell = texts[number - 1].cell(column - 1) if 0 < number <= len(texts) else ""
                if isinstance(cell, NumberCell) and cell.isdigit():
                    texts[number - 1].cells[column - 1] = NumberCell(cell.zfill(width))
            yield about.name, texts
    except _DAMAGE as error:
        raise TableError(f"the workbook cannot be opened ({error}). Save it again, with no password.") from None


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return NumberCell(f"{value:.15g}")
    return str(value).strip()
