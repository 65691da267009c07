"""Reads a pressure log: a CSV file with the columns `seconds` and `pressure_psi` or `pressure_bar`."""

import codecs
import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from parboard.messages.fields import MAX_PRESSURE_PSI, PSI_PER_BAR

MAX_LOG_BYTES = 64 << 20
MAX_SECONDS = 1e10
_PSI_PER_UNIT = {"pressure_psi": 1.0, "pressure_bar": PSI_PER_BAR}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class LogError(Exception):
    """Says where a log is wrong, and what it should hold."""


class Sample(NamedTuple):
    seconds: float
    pressure_psi: float


def read_log(path: Path) -> list[Sample]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_LOG_BYTES + 1)
    except OSError as error:
        raise LogError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_LOG_BYTES:
        raise LogError(f"{path} is over the limit of {MAX_LOG_BYTES >> 20} MiB.")
    try:
        text = content.decode("utf-16" if content[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
        return _samples(text)
    except UnicodeError:
        raise LogError(f"{path} is not UTF-8 text. Save it as CSV in UTF-8.") from None
    except (LogError, csv.Error) as error:
        raise LogError(f"{path}: {error}") from None


def _samples(text: str) -> list[Sample]:
    reader = csv.reader(io.StringIO(text, newline=""))
    rows = ([cell.strip() for cell in row] for row in reader if any(cell.strip() for cell in row))
    header = [name.lower() for name in next(rows, [])]
    pressures = [name for name in header if name in _PSI_PER_UNIT]
    if header.count("seconds") != 1 or len(pressures) != 1:
        raise LogError(
            f"the first line must be `seconds,pressure_psi` or `seconds,pressure_bar`, not {','.join(header)[:80]!r}."
        )
    samples: list[Sample] = []
    for row in rows:
        line = f"line {reader.line_num}"
        if any(row[len(header) :]):
            raise LogError(f"{line} has more values than the header has names. Write numbers without commas.")
        cells = dict(zip(header, row, strict=False))
        seconds = _number(cells, "seconds", line)
        pressure_psi = round(_number(cells, pressures[0], line) * _PSI_PER_UNIT[pressures[0]], 1)
        if not 0 <= pressure_psi <= MAX_PRESSURE_PSI:
            raise LogError(f"{line}: {pressure_psi:g} psi is outside 0 to {MAX_PRESSURE_PSI}. Check the header's unit.")
        if abs(seconds) > MAX_SECONDS:
            raise LogError(f"{line}: {seconds:g} is too large for a time in seconds.")
        if samples and seconds < samples[-1].seconds:
            raise LogError(f"{line}: {seconds:g} s is earlier than the line before. Sort the log by time.")
        samples.append(Sample(seconds, pressure_psi))
    if not samples:
        raise LogError("there are no readings under the header.")
    return samples


def _number(cells: dict[str, str], column: str, line: str) -> float:
    cell = cells.get(column, "")
    if not _NUMBER.fullmatch(cell):
        raise LogError(f"{line}: `{column}` must be a number, not {cell[:40]!r}.")
    return float(cell)
