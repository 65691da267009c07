"""The TOML file that says what the source's columns mean."""

import codecs
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Meta, Struct

from parboard.messages.telemetry import PackAlarm
from parboard.toml_file import UnreadableToml, read_toml

Column = Annotated[str, Meta(min_length=1)]


class BridgeError(Exception):
    """The bridge cannot go on. The message says why."""


class Pressure(Struct, forbid_unknown_fields=True):
    column: Column
    unit: Literal["psi", "bar", "kPa"]


class Time(Struct, forbid_unknown_fields=True):
    column: Column
    format: str = "iso"
    zone: str | None = None

    def __post_init__(self) -> None:
        if self.zone is not None:
            try:
                ZoneInfo(self.zone)
            except (KeyError, ValueError, OSError):
                raise ValueError(f"{self.zone!r} is not a time zone such as America/Chicago") from None
        if self.format not in ("iso", "unix", "unix_ms"):
            if "%" not in self.format:
                raise ValueError("`format` must be iso, unix, unix_ms or a pattern such as %H:%M:%S")
            try:
                sample = datetime.strptime(datetime.now(UTC).strftime(self.format), self.format)  # noqa: DTZ007
            except re.error:
                raise ValueError("`format` names one part of the time twice") from None
            if sample.tzinfo is None and not self.zone:
                raise ValueError("this `format` has no offset, so `zone` is required")


class Alarms(Struct, forbid_unknown_fields=True):
    column: Column | None = None
    values: dict[str, PackAlarm | Literal["none"]] = {}
    flags: dict[PackAlarm, Column] = {}

    def __post_init__(self) -> None:
        if not self.column and (self.values or not self.flags):
            raise ValueError("give `column`, or `flags` alone")


class ColumnMap(Struct, forbid_unknown_fields=True):
    format: Literal["csv", "jsonl"]
    pack: Column
    pressure: Pressure
    alarms: Alarms
    time: Time | None = None
    battery_percent: Column | None = None
    temperature_c: Column | None = None
    off: Column | None = None
    link_lost: Column | None = None
    evacuation: Column | None = None
    decimal: Literal[".", ","] = "."
    encoding: str = "utf-8"
    source_silent_s: Annotated[float, Meta(gt=0, le=300)] = 15

    def __post_init__(self) -> None:
        try:
            b"ab".decode(self.encoding, "replace")
            codecs.getincrementaldecoder(self.encoding)
        except LookupError:
            raise ValueError(f"`encoding` {self.encoding!r} is not one such as utf-8 or cp1252") from None

    @property
    def alarm_columns(self) -> list[str]:
        return [*filter(None, [self.alarms.column]), *self.alarms.flags.values()]

    @property
    def columns(self) -> list[str]:
        optional = self.battery_percent, self.temperature_c, self.off, self.link_lost, self.evacuation
        time = [self.time.column] if self.time else []
        return [self.pack, self.pressure.column, *self.alarm_columns, *time, *filter(None, optional)]


def load_map(path: Path) -> ColumnMap:
    try:
        return msgspec.convert(read_toml(path), ColumnMap)
    except UnreadableToml as error:
        raise BridgeError(f"{path} {error}.") from None
    except msgspec.ValidationError as error:
        raise BridgeError(f"{path}: {error}.") from None
