"""Turns lines into readings of the ingest protocol. A bad line is reported, and an alarm on it still goes."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, get_args
from zoneinfo import ZoneInfo

from parboard.messages.telemetry import PackAlarm
from parboard_bridge.cells import Cells, Table, json_cells, plain
from parboard_bridge.column_map import ColumnMap, Time
from parboard_bridge.source import Line

MAX_AHEAD_S = 5
MAX_PACK_CHARS = 120
MAX_SOUNDING_PACKS = 10_000
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_YES = {"1", "1.0", "true", "yes", "y", "on", "x"}
_NO = {"", "0", "0.0", "false", "no", "n", "off"}

Reading = dict[str, Any]


class Reader:
    def __init__(self, columns: ColumnMap, say: Callable[[str], None]) -> None:
        self._map = columns
        self._say = say
        self._table = Table(columns)
        self._words: dict[str, str] = {"": "none", "none": "none"} | {alarm: alarm for alarm in get_args(PackAlarm)}
        self._words |= {plain(word): alarm for word, alarm in columns.alarms.values.items()}
        self._sounding: dict[str, set[str]] = {}

    def read(self, line: Line, now: datetime) -> Reading | None:
        if not (text := _COLOUR.sub("", line.text).strip(" \ufeff\x1a")).strip():
            return None
        faults = [] if line.whole else ["it is unfinished or too long"]
        is_csv = self._map.format == "csv"
        cells = self._table.cells(text, line.whole, faults) if is_csv else json_cells(text, self._map, faults)
        if line.forwarded:
            return None
        reading = None if cells is None else self._reading(cells, text, now, faults)
        if faults:
            kept = "Skipped" if not reading else "Its alarms were kept" if reading["alarms"] else "The rest was kept"
            self._say(f"Line {line.number}: {'; '.join(faults)}. {kept}.")
        return reading

    def _reading(self, cells: Cells, text: str, now: datetime, faults: list[str]) -> Reading | None:
        damaged = bool(faults)

        def cell(column: str, parse: Callable[[str], Any]) -> Any:
            value = cells.get(plain(column))
            try:
                if value is None:
                    raise ValueError("is missing")
                return parse(value)
            except (ValueError, OverflowError, OSError) as error:
                faults.append(f"`{column}` {error}" + (f": {value[:40]!r}" if value is not None else ""))
                return None

        if not (pack := cell(self._map.pack, _pack)):
            return None
        if "\ufffd" in pack:
            faults.append(f"`{self._map.pack}` is not in {self._map.encoding}, so set `encoding` in the map")
        alarms = {alarm for alarm, column in self._map.alarms.flags.items() if cell(column, _flag)}
        sounding: set[str] = set(alarms)
        if column := self._map.alarms.column:
            cell(column, lambda value: self._name_alarms(value, sounding))
            if damaged and self._map.format == "csv":
                # Cells may have shifted. A bare number elsewhere on the line is no evidence of an alarm code.
                words = (plain(word) for word in re.split(r'[,;|\t"]', text))
                sounding |= {self._words.get(word, "none") for word in words if not word.isdigit()} - {"none"}
        if doubtful := bool(faults):
            if not sounding:
                return None
            # What could not be read must not end an alarm.
            sounding |= self._sounding.get(pack, set())
        self._sounding.pop(pack, None)
        if sounding and len(self._sounding) < MAX_SOUNDING_PACKS:
            self._sounding[pack] = sounding

        time = self._map.time
        at = cell(time.column, lambda value: _moment(value, time, now)) if time else now
        reading: Reading = {"pack": pack, "at": at or now, "alarms": sorted(sounding)}
        if damaged or at is None:
            return reading if sounding else None
        pressure = self._map.pressure
        stated = {
            "pressure_psi" if pressure.unit == "psi" else "pressure_bar": (pressure.column, self._pressure),
            "battery_percent": (self._map.battery_percent, lambda value: self._number(value.rstrip("% "), 0, 100)),
            "temperature_c": (self._map.temperature_c, lambda value: self._number(value, -100, 2000)),
            "off": (None if doubtful else self._map.off, lambda value: _flag(value) or None),
            "link": (self._map.link_lost, lambda value: "lost" if _flag(value) else None),
            "evacuation": (self._map.evacuation, _evacuation),
        }
        for field, (source, parse) in stated.items():
            if source and cells.get(plain(source)) and (found := cell(source, parse)) is not None:
                reading[field] = found
        if sounding or reading.keys() & {"pressure_psi", "pressure_bar", "off", "link", "evacuation"}:
            return reading
        if not faults:
            faults.append(f"`{pressure.column}` is missing")
        return None

    def _name_alarms(self, value: str, sounding: set[str]) -> None:
        value = plain(value)
        words = [value] if value in self._words else [word.strip() for word in re.split(r"[,;|+/]", value)]
        named = {self._words.get(part) for word in words for part in ([word] if word in self._words else word.split())}
        sounding.update(alarm for alarm in named if alarm and alarm != "none")
        if None in named:
            raise ValueError("has a value that is not in [alarms.values]")

    def _pressure(self, value: str) -> float:
        unit = self._map.pressure.unit
        value = plain(value).removesuffix(unit.lower()).strip()
        if unit != "bar" and re.fullmatch(r"[1-9]\d?[.,]\d{3}", value):
            raise ValueError("may have a thousands separator, and must be written without")
        return self._number(value, 0, {"psi": 7000, "bar": 482, "kPa": 48_200}[unit]) / (100 if unit == "kPa" else 1)

    def _number(self, value: str, low: float, high: float) -> float:
        mark = self._map.decimal
        if not re.fullmatch(rf"[+-]?\d+([{mark}]\d*)?([eE][+-]?\d+)?", value):
            raise ValueError(f"is not a number with `decimal` = {mark!r}")
        if not low <= (number := float(value.replace(",", "."))) <= high:
            raise ValueError(f"is not from {low} to {high}")
        return number


def _pack(value: str) -> str:
    if not 0 < len(value) <= MAX_PACK_CHARS or re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", value):
        raise ValueError(f"must be 1 to {MAX_PACK_CHARS} printable characters")
    return value


def _flag(value: str) -> bool:
    if plain(value) not in _YES | _NO:
        raise ValueError("is neither true nor false")
    return plain(value) in _YES


def _evacuation(value: str) -> str:
    if plain(value) not in ("received", "confirmed"):
        raise ValueError("is neither received nor confirmed")
    return plain(value)


def _moment(value: str, time: Time, now: datetime) -> datetime:
    try:
        if time.format in ("unix", "unix_ms"):
            at = datetime.fromtimestamp(float(value) / (1000 if time.format == "unix_ms" else 1), UTC)
        elif time.format == "iso":
            if len(value) <= len("2000-01-01"):
                raise ValueError
            at = datetime.fromisoformat(value)
        else:
            at = datetime.strptime(value, time.format)  # noqa: DTZ007
    except ValueError:
        raise ValueError(f"is not a time in the format {time.format}") from None
    if at.tzinfo is None and not time.zone:
        raise ValueError("has no offset, so the map needs `zone`")
    zone = at.tzinfo or ZoneInfo(time.zone or "UTC")
    days = [at.date()]
    if at.year == 1900:  # the pattern has no year, or no date at all
        today = now.astimezone(zone).date()
        days = [today + timedelta(days=shift) for shift in (-1, 0, 1)]
        if "%d" in time.format:
            days = [at.date().replace(year=year) for year in (today.year - 1, today.year)]
    # When the clocks go back, a local time happens twice. The latest that has passed is the one meant.
    meant = [datetime.combine(day, at.time(), zone).replace(fold=n).astimezone(UTC) for day in days for n in (0, 1)]
    if not (passed := [each for each in meant if (each - now).total_seconds() <= MAX_AHEAD_S]):
        raise ValueError("is in the future, so check the source's clock and `zone`")
    return min(max(passed), now)
