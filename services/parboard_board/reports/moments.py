"""Instants and durations as a record shows them. A time never appears without its zone."""

from datetime import datetime
from zoneinfo import ZoneInfo


def moment(at: datetime, timezone: str) -> str:
    """`2026-03-08 03:05:00 PDT`. A second is cut short and never rounded up, as on the board."""
    return f"{at.astimezone(ZoneInfo(timezone)):%Y-%m-%d} {time_of_day(at, timezone)}"


def time_of_day(at: datetime, timezone: str) -> str:
    """`03:05:00 PDT`, for where the date stands nearby."""
    local = at.astimezone(ZoneInfo(timezone))
    name = local.tzname() or ""
    # Some zones have no letters, and some keep theirs through the hour that a change of offset repeats.
    twin = local.replace(fold=1 - local.fold)
    if not name.isalpha() or (twin.utcoffset() != local.utcoffset() and twin.tzname() == name):
        name = f"UTC{local.isoformat(timespec='seconds')[19:]}"
    return f"{local:%H:%M:%S} {name}"


def iso_moment(at: datetime, timezone: str) -> str:
    """`2026-03-08T03:05:00-07:00`, with any fraction of a second, for programs."""
    return at.astimezone(ZoneInfo(timezone)).isoformat()


def duration(seconds: float) -> str:
    """`45 s`, `12 min 05 s` or `1 h 02 min 05 s`, which cannot be mistaken for a time of day."""
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minute:02} min {second:02} s"
    return f"{minute} min {second:02} s" if minute else f"{second} s"
