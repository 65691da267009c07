"""Splits a line of CSV or JSON into named cells of text, as far as it can be read."""

import csv
import json
import re
import unicodedata

from parboard_bridge.column_map import BridgeError, ColumnMap

MAX_TITLE_LINES = 20
_PAIR = re.compile(r'"([^"]+)"\s*:\s*(?:"([^"]*)"|\[([^\]]*)|([\w.+-]+)(?=\s*[,}])|(true))')

Cells = dict[str, str]


def plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def json_cells(text: str, columns: ColumnMap, faults: list[str]) -> Cells:
    try:
        record = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
        if isinstance(record, dict):
            return _flattened(record, "")
    except (ValueError, RecursionError):
        pass
    faults.append("it is not a JSON object")
    found = {plain(name): "".join(value).replace('"', "") for name, *value in _PAIR.findall(text)}
    # Nesting is lost in a broken line, so a nested field is known by its last name.
    return {name: found[last] for name in map(plain, columns.columns) if (last := name.split(".")[-1]) in found} | found


def _flattened(record: dict[str, object], prefix: str) -> Cells:
    cells: Cells = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flattened(value, f"{prefix}{name}.")
        else:
            text = ",".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
            cells[plain(prefix + name)] = text.strip()
    return cells


class Table:
    """Finds the header, and with it the separator. A record is one line, so a stray quote cannot swallow the next."""

    def __init__(self, columns: ColumnMap) -> None:
        self._wanted = {plain(column) for column in columns.columns}
        self._pack = plain(columns.pack)
        self._header: list[str] = []
        self._separator = ","
        self._titles = 0

    def cells(self, text: str, whole: bool, faults: list[str]) -> Cells | None:
        """None for a line that holds no record."""
        if whole and self._pack in plain(text) and self._take_header(text):
            return None
        if not self._header:
            self._titles += 1
            if self._titles > MAX_TITLE_LINES:
                raise BridgeError(f"No header with the column {self._pack!r} is in the first {MAX_TITLE_LINES} lines.")
            faults.append(f"it comes before any header with the column {self._pack!r}")
            return None
        row = _split(text, self._separator)
        if not any(row):
            return None
        if len(row) < len(self._header) or any(row[len(self._header) :]):
            faults.append(f"it has {len(row)} cells, and the header has {len(self._header)}")
        return dict(zip(self._header, row, strict=False))

    def _take_header(self, text: str) -> bool:
        for separator in ",;\t|":
            names = [plain(name) for name in _split(text, separator)]
            if self._pack in names and len(self._wanted.intersection(names)) > 1:
                if faulty := sorted(name for name in self._wanted if names.count(name) != 1):
                    raise BridgeError(f"The header must have the column {faulty[0]!r} once. It has: {names}.")
                while not names[-1]:
                    names.pop()
                self._header, self._separator = names, separator
                return True
        return False


def _split(text: str, separator: str) -> list[str]:
    balanced = text.replace('"', "") if text.count('"') % 2 else text
    return [cell.strip() for cell in next(csv.reader([balanced], delimiter=separator, skipinitialspace=True))]
