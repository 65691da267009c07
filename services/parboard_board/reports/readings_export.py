"""An incident's readings as CSV or JSON, a page at a time, so that a long fire takes no more memory than a short."""

from bisect import bisect_right
from collections.abc import AsyncIterator, Iterable
from datetime import datetime
from operator import itemgetter
from zoneinfo import ZoneInfo

import msgspec

from parboard.rules.log import IncidentLog
from parboard_board.apart import run_apart
from parboard_board.record import Record, RecordedReading
from parboard_board.reports.chronicle import Chronicle
from parboard_board.reports.source import Source
from parboard_board.reports.spreadsheet import csv_rows

READINGS_PER_PAGE = 50_000
READING_COLUMNS = (
    "at", "timezone", "pack", "member", "name", "station", "pressure_psi", "alarms", "battery_percent",
    "temperature_c", "link_lost", "off", "evacuation",
)  # fmt: skip


class ExportedReading(RecordedReading, kw_only=True):
    """`member` is who wore the pack at that time, if anyone did."""

    member: str | None


def with_wearers(log: IncidentLog, readings: Iterable[RecordedReading]) -> list[ExportedReading]:
    wearers, zone = _wearers(log), ZoneInfo(log.incident.timezone)
    exported = []
    for reading in readings:
        changes = wearers.get(reading.pack, [])
        known = bisect_right(changes, reading.at, key=itemgetter(0))
        fields = msgspec.structs.asdict(reading)
        fields["at"] = reading.at.astimezone(zone)
        exported.append(ExportedReading(**fields, member=changes[known - 1][1] if known else None))
    return exported


def _wearers(log: IncidentLog) -> dict[str, list[tuple[datetime, str | None]]]:
    """Each pack's changes of wearer, by time."""
    changes: dict[str, list[tuple[datetime, str | None]]] = {}
    for wearing in Chronicle(log).wearings:
        worn = changes.setdefault(wearing.pack, [])
        worn.append((wearing.start, wearing.member))
        if wearing.end:
            worn.append((wearing.end, None))
    return changes


def readings_csv(log: IncidentLog, readings: Iterable[ExportedReading]) -> bytes:
    timezone = log.incident.timezone
    names = {member.id: member.person.name for member in log.incident.members.values()}
    rows = (
        (
            each.at, timezone, each.pack, each.member, names.get(each.member or ""), each.station, each.pressure_psi,
            " ".join(each.alarms), each.battery_percent, each.temperature_c, each.link_lost, each.off, each.evacuation,
        )
        for each in readings
    )  # fmt: skip
    return csv_rows(rows, timezone)


async def reading_pages(source: Source, *, as_csv: bool, size: int = READINGS_PER_PAGE) -> AsyncIterator[bytes]:
    """CSV rows, or the inside of a JSON array. There is always a first page, though it may be empty."""
    after = None
    while True:
        page, after = await run_apart(_page, source, after, size, as_csv)
        yield page
        if after is None:
            return


async def _page(source: Source, after: datetime | None, size: int, as_csv: bool) -> tuple[bytes, datetime | None]:
    record = Record(source.database_url)
    try:
        found = await record.readings(source.log, after=after, limit=size)
    finally:
        await record.close()
    # A fire that is still burning always has another page.
    wanted = [reading for reading in found if reading.at <= source.made_at]
    readings = with_wearers(source.log, wanted)
    if as_csv:
        page = readings_csv(source.log, readings)
    else:
        page = (b"," if after and readings else b"") + msgspec.json.encode(readings)[1:-1]
    return page, wanted[-1].at if len(wanted) == len(found) >= size else None
