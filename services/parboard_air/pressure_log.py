"""Reads a pressure log as people save it. What cannot be settled from the file is refused, never guessed."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from parboard.messages.fields import MAX_PRESSURE_PSI
from parboard.tables.cells import Row, TableError
from parboard.tables.numbers import DecimalMark, number
from parboard.tables.reader import MAX_BYTES, NoHeader, Table, read_table
from parboard_air.log_columns import PSI_PER_UNIT, Columns, find_columns, is_header, seconds_per_unit, unit_in
from parboard_air.log_times import elapsed_seconds

MAX_SECONDS = 1e10
# Closer than this, plain numbers are in some larger unit, such as a spreadsheet's days.
_MIN_SPACING_S = 0.05
_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "nan"}
# A comment, a code fence or a total. A spreadsheet's #DIV/0! is none of these, and must not pass unnoticed.
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|#+$|\d+$)|```|(?i:total|sum|average):?$")
_WITH_UNIT = re.compile(r"(.*\d)\s*(psi|bar|kpa|mpa)g?", re.IGNORECASE)

_Cells = list[tuple[int, str]]
_Readings = dict[DecimalMark, list[float]]


class LogError(Exception):
    """Says where a log is wrong, and what it should hold."""


class Sample(NamedTuple):
    seconds: float
    pressure_psi: float | None  # None when the pack was off


class Log(NamedTuple):
    samples: list[Sample]
    skipped_rows: list[int]  # those with no pressure


def read_log(path: Path, unit: str | None = None, decimal: DecimalMark | None = None) -> Log:
    try:
        with path.open("rb") as file:
            return _log(read_table(file.read(MAX_BYTES + 1), is_header), unit, decimal)
    except OSError as error:
        raise LogError(f"Cannot read {path}: {error.strerror}.") from None
    except NoHeader as error:
        raise LogError(f"{path}: {error} It must name a time and a pressure, as `seconds,pressure_psi` does.") from None
    except TableError as error:
        raise LogError(f"{path}: {error}") from None


def _log(table: Table, unit: str | None, decimal: DecimalMark | None) -> Log:
    table = _with_units_row(table)
    columns = find_columns(table.header.cells, unit)
    rows, skipped = [], []
    for row in table.rows:
        if _REMARK.match(row.cells[0]):
            continue
        if row.cell(columns.pressure).lower() in _MISSING and not _is_off(row, columns):
            skipped.append(row.number)
        else:
            rows.append(row)
    if not rows:
        raise TableError("there are no readings under the header.")
    if columns.pack is not None and len(packs := sorted({row.cell(columns.pack) for row in rows} - {""})) > 1:
        raise TableError(f"it mixes packs {packs[0]!r} and {packs[1]!r}. Save one log for each pack.")

    cells = [(row.number, row.cell(columns.pressure)) for row in rows if not _is_off(row, columns)]
    cells, scale = _without_units(cells, table.header.cell(columns.pressure), unit)
    pressures = _readings(cells, "pressure", decimal, lambda value: 0 <= value * scale <= MAX_PRESSURE_PSI)
    if table.separator == "," and not any("." in cell for _, cell in cells) and "point" in pressures:
        pressures = {"point": pressures["point"]}
    time_cells = [(row.number, row.cell(columns.time)) for row in rows]
    time_name, marks = table.header.cell(columns.time), list(pressures)
    if ":" in time_cells[0][1]:
        if columns.date is not None and not re.search(r"\d[-/.]\w+[-/.]\d", time_cells[0][1]):
            time_cells = [(row.number, f"{row.cell(columns.date)} {row.cell(columns.time)}") for row in rows]
        times = elapsed_seconds(time_cells, time_name)
    else:
        readings = _readings(time_cells, "time", decimal, lambda value: abs(value) < MAX_SECONDS * 1000)
        plain = table.separator == "," and len(marks) > 1
        times = _in_seconds(_settled(readings, ["point"] if plain else marks, time_cells), time_name)
        marks = list(readings)
    psi_at = {row: round(v * scale, 1) for (row, _), v in zip(cells, _settled(pressures, marks, cells), strict=True)}

    samples: list[Sample] = []
    for (at_row, cell), seconds in zip(time_cells, times, strict=True):
        if abs(seconds) > MAX_SECONDS:
            raise TableError(f"row {at_row}: {cell} is too large for seconds. Name its unit in the header: `time_ms`.")
        if samples and seconds < samples[-1].seconds:
            raise TableError(f"row {at_row}: {cell} is earlier than the row before. Sort the log by time.")
        samples.append(Sample(seconds, psi_at.get(at_row)))
    return Log(samples, skipped)


def _with_units_row(table: Table) -> Table:
    """Data loggers put the units in a row of their own, under the names."""
    under = table.rows[0] if table.rows else Row(0, [])
    if re.search(r"\d", "".join(under.cells)) or not any(map(unit_in, under.cells)):
        return table
    names = [f"{name} {under.cell(column)}".strip() for column, name in enumerate(table.header.cells)]
    return table._replace(header=Row(table.header.number, names), rows=table.rows[1:]) if is_header(names) else table


def _is_off(row: Row, columns: Columns) -> bool:
    return any(
        column is not None and row.cell(column).lower() == "off" for column in (columns.pressure, columns.switch)
    )


def _without_units(cells: _Cells, name: str, flag: str | None) -> tuple[_Cells, float]:
    """The bare figures, and the psi in one of their unit."""
    sources = {unit: source for unit, source in ((unit_in(name), "the header"), (flag, "--pressure-unit")) if unit}
    bare = []
    for row, cell in cells:
        if found := _WITH_UNIT.fullmatch(cell):
            sources.setdefault(found[2].lower(), f"row {row}")
        bare.append((row, found[1] if found else cell))
    if not sources:
        raise TableError(f"{name!r} has no unit. Put psi, bar or kPa in the header, or give --pressure-unit.")
    if len(sources) > 1:
        raise TableError(" but ".join(f"{source} says {unit}" for unit, source in sources.items()) + ".")
    return bare, PSI_PER_UNIT[next(iter(sources))]


def _readings(cells: _Cells, what: str, decimal: DecimalMark | None, possible: Callable[[float], bool]) -> _Readings:
    """The column's values under each decimal mark that makes sense of all of them."""
    readings: _Readings = {}
    faults = []
    marks: tuple[DecimalMark, ...] = (decimal,) if decimal else ("point", "comma")
    for mark in marks:
        values = []
        for row, cell in cells:
            value = number(cell, mark)
            if value is None or not possible(value):
                faults.append((row, value is not None, cell))
                break
            values.append(value)
        else:
            readings[mark] = values
    if readings:
        return readings
    row, is_number, cell = max(faults)
    if is_number:
        raise TableError(f"row {row}: {cell[:40]} is not a possible {what}. Check the header's unit.")
    raise TableError(f"row {row}: the {what} must be a number, with one decimal mark throughout, not {cell[:40]!r}.")


def _settled(readings: _Readings, other_column: list[DecimalMark], cells: _Cells) -> list[float]:
    if len(readings) == 1:
        return next(iter(readings.values()))
    if len(other_column) == 1:
        return readings[other_column[0]]
    for (row, cell), point, comma in zip(cells, readings["point"], readings["comma"], strict=True):
        if point != comma:
            raise TableError(
                f"row {row}: {cell!r} is ambiguous. Give --decimal point ({point:g}) or --decimal comma ({comma:g})."
            )
    return readings["point"]


def _in_seconds(values: list[float], name: str) -> list[float]:
    scale = seconds_per_unit(name)
    if scale is None and 0 < values[-1] - values[0] < _MIN_SPACING_S * (len(values) - 1):
        raise TableError(
            f"{name!r} does not look like seconds. Name its unit in the header, or save it as clock times."
        )
    return [round(value * (scale or 1), 6) for value in values]
