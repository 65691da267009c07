"""Which of a log's columns hold the time, the pressure and the pack's switch."""

import re
from typing import NamedTuple

from parboard.messages.fields import PSI_PER_BAR
from parboard.tables.cells import TableError

PSI_PER_UNIT = {"psi": 1.0, "bar": PSI_PER_BAR, "kpa": PSI_PER_BAR / 100, "mpa": PSI_PER_BAR * 10}
_UNIT_WORDS = {**{unit: unit for unit in PSI_PER_UNIT}, "psig": "psi", "barg": "bar", "bars": "bar"}
_SECONDS_PER_WORD = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), 3600.0),
}
_TIME_WORDS = {"time", "timestamp", "datetime", "elapsed", "clock", "zeit", "uhrzeit", "temps", "heure", "hora"}
_PRESSURE_WORDS = {"pressure", "press", "druck", "pression", "presión", "presion"}
_OTHER_FIGURES = {"remaining", "left", "to", "rate", "per", "rated", "ambient", "drop", "threshold"}


class Columns(NamedTuple):
    time: int
    date: int | None
    pressure: int
    switch: int | None
    pack: int | None


def words(name: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return set(re.findall(r"[^\W\d_]+", spaced.lower()))


def unit_in(name: str) -> str | None:
    units = {_UNIT_WORDS[word] for word in words(name) if word in _UNIT_WORDS}
    return units.pop() if len(units) == 1 else None


def seconds_per_unit(name: str) -> float | None:
    return next((seconds for word, seconds in _SECONDS_PER_WORD.items() if word in words(name)), None)


def is_header(names: list[str]) -> bool:
    times, pressures = _times(names), _pressures(names)
    return bool(times and pressures) and len({*times, *pressures}) > 1


def find_columns(names: list[str], unit: str | None) -> Columns:
    pressures, times = _pressures(names), _times(names)
    if len(pressures) > 1 and unit:
        pressures = [column for column in pressures if unit_in(names[column]) == unit] or pressures
    if len(pressures) > 1:
        found = " and ".join(repr(names[column]) for column in pressures)
        raise TableError(f"{found} could each be the pressure. Keep one, or choose between units with --pressure-unit.")
    time = min((column for column in times if column != pressures[0]), key=lambda c: _time_rank(names[c]))

    def named(*choices: str) -> int | None:
        wanted = [words(choice) for choice in choices]
        return next((column for column, name in enumerate(names) if words(name) in wanted and column != time), None)

    switch = named("status", "state", "power", "pack status", "pack state")
    return Columns(time, named("date", "datum"), pressures[0], switch, named("pack", "pack id"))


def _time_rank(name: str) -> int:
    return 0 if seconds_per_unit(name) == 1 else 1 if words(name) & _TIME_WORDS else 2


def _times(names: list[str]) -> list[int]:
    return [
        column
        for column, found in enumerate(map(words, names))
        if not found & _OTHER_FIGURES
        and (found & {*_TIME_WORDS, "seconds"} or (found and found <= {"t", "date", *_SECONDS_PER_WORD}))
    ]


def _pressures(names: list[str]) -> list[int]:
    return [
        column
        for column, found in enumerate(map(words, names))
        if found & {*_PRESSURE_WORDS, *_UNIT_WORDS} and not found & {*_OTHER_FIGURES, *_SECONDS_PER_WORD}
    ]
