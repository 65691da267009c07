"""Clock times and date-times, as seconds from the first."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from parboard.tables.cells import TableError

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:(?P<date>[^:]{5,30}?)(?:t|,? +))?(?P<first>\d{1,3}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?"
    r"(?P<fraction>[.,]\d+)? *(?:(?P<half>[ap])\.?m\.?)? *"
    r"(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_min>\d\d)?)?)"
)


def elapsed_seconds(cells: Sequence[tuple[int, str]], column_name: str) -> list[float]:
    stamps: list[re.Match[str]] = []
    for row, cell in cells:
        stamp = _STAMP.fullmatch(" ".join(cell.lower().split()))
        if stamp is None:
            raise TableError(f"row {row}: {cell[:40]!r} is not a time such as 14:05:30 or 2026-03-01 14:05:30.")
        if stamps and any(bool(stamp[part]) != bool(stamps[0][part]) for part in ("date", "zone", "half")):
            raise TableError(f"row {row}: {cell[:40]!r} is not written like the first time, {cells[0][1]!r}.")
        stamps.append(stamp)
    name = column_name.lower()
    of_day = any(stamp["date"] or stamp["half"] for stamp in stamps) or "h:mm" in name
    in_minutes = not of_day and (
        "m:ss" in name or any(not each["third"] and (int(each["first"]) > 23 or each["fraction"]) for each in stamps)
    )
    for (row, cell), stamp in zip(cells, stamps, strict=True):
        if not (stamp["third"] or of_day or in_minutes):
            raise TableError(f"row {row}: {cell!r} could be hours or minutes. Put mm:ss or hh:mm in the header.")
    times = [_clock_s(stamp, in_minutes) for stamp in stamps]
    if stamps[0]["date"]:
        days = _days([(row, stamp["date"]) for (row, _), stamp in zip(cells, stamps, strict=True)])
    else:
        days = [0]
        for before, after in pairwise(times):
            # A row out of order just after midnight would otherwise look like a gap of nearly a day.
            days.append(days[-1] + (0 if in_minutes else (before - after > DAY_S / 2) - (after - before > DAY_S / 2)))
    return [round(day * DAY_S + time - times[0], 6) for day, time in zip(days, times, strict=True)]


def _clock_s(stamp: re.Match[str], in_minutes: bool) -> float:
    first, second = int(stamp["first"]), int(stamp["second"])
    if stamp["half"]:
        first = first % 12 + (12 if stamp["half"] == "p" else 0)
    whole = first * 60 + second
    if stamp["third"] or not in_minutes:
        whole = whole * 60 + int(stamp["third"] or 0)
    offset = int(stamp["zone_h"] or 0) * 3600 + int(stamp["zone_min"] or 0) * 60
    return whole + float((stamp["fraction"] or "0").replace(",", ".")) + (offset if stamp["sign"] == "-" else -offset)


def _days(dates: list[tuple[int, str]]) -> list[int]:
    """Only the days between rows matter, so 01/02 need not be settled unless the date changes."""
    readings = []
    for day_first in (True, False):
        known = {text: _ordinal(text, day_first) for text in {text for _, text in dates}}
        if all(known.values()):
            readings.append([known[text] - known[dates[0][1]] for _, text in dates])
    if not readings:
        row, text = next(
            (each for each in dates if not (_ordinal(each[1], True) or _ordinal(each[1], False))), dates[0]
        )
        raise TableError(f"row {row}: cannot read the dates, such as {text!r}. Write them as 2026-03-01.")
    if readings[0] != readings[-1]:
        readings = [days for days in readings if all(abs(b - a) <= 1 for a, b in pairwise(days))]
        if len(readings) != 1:
            row, text = dates[-1]
            raise TableError(f"row {row}: {text!r} could have the day or the month first. Write it as 2026-03-01.")
    return readings[0]


def _ordinal(text: str, day_first: bool) -> int:
    """Zero if it is no date."""
    parts = re.findall(r"\d+", text)
    month = next((number for number, name in enumerate(_MONTHS, 1) if name in text), None)
    if month and len(parts) == 2:
        parts.insert(1, str(month))
        day_first = True
    if len(parts) != 3:
        return 0
    a, b, c = map(int, parts)
    year, month, day = (a, b, c) if len(parts[0]) == 4 else (c, b, a) if day_first else (c, a, b)
    try:
        return date(year if year > 99 else 2000 + year, month, day).toordinal()
    except (ValueError, OverflowError):
        return 0
