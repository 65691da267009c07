"""Records as files: an incident as CSV, JSON or NERIS fragments, and a district's exposure history."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import msgspec
from aiohttp import web

from parboard.messages.fields import Input, Name
from parboard.messages.requests import Refusal, Unavailable
from parboard.rules.log import EARLIEST
from parboard.runtime import clock
from parboard_board.apart import run_apart
from parboard_board.api.routing import OFFICERS, READERS, Call, Routes
from parboard_board.reports.csv_export import events_csv, members_csv
from parboard_board.reports.download import file_response, stream_file
from parboard_board.reports.exposure import ExposureHistory, Scope, exposure_file
from parboard_board.reports.json_export import IncidentExport, around_readings, incident_json
from parboard_board.reports.neris import NerisFragments, neris_json
from parboard_board.reports.readings_export import READING_COLUMNS, reading_pages
from parboard_board.reports.source import Source, load_source
from parboard_board.reports.spreadsheet import csv_header

DEFAULT_DAYS = 365
LAST_DAY = date(2999, 12, 31)

routes = Routes()


class ExportQuery(Input):
    readings: bool = True


class ExposureQuery(Input):
    first_day: date | None = msgspec.field(default=None, name="from")
    last_day: date | None = msgspec.field(default=None, name="to")
    member: Name | None = None


@routes.add("GET", "/incidents/{incident}/events.csv", READERS, response=str)
async def export_events(call: Call) -> web.Response:
    """Every event as CSV, struck ones too."""
    return file_response(_named(call, "events.csv"), await run_apart(events_csv, await _whole_log(call)))


@routes.add("GET", "/incidents/{incident}/members.csv", READERS, response=str)
async def export_members(call: Call) -> web.Response:
    """Everyone who was on the incident, and their time inside, as CSV."""
    return file_response(_named(call, "members.csv"), await run_apart(members_csv, await _whole_log(call)))


@routes.add("GET", "/incidents/{incident}/readings.csv", READERS, response=str)
async def export_readings(call: Call) -> web.StreamResponse:
    """Every pack's readings as CSV. A failure part-way breaks the connection."""
    pages = reading_pages(await _whole_log(call), as_csv=True)
    return await stream_file(call.request, _named(call, "readings.csv"), csv_header(READING_COLUMNS), pages)


@routes.add("GET", "/incidents/{incident}/export.json", READERS, response=IncidentExport)
async def export_incident(call: Call, query: ExportQuery) -> web.StreamResponse:
    """The whole incident. A failure part-way breaks the connection."""
    source, name = await load_source(call), _named(call, "export.json")
    document = await run_apart(incident_json, source)
    if not query.readings:
        return file_response(name, document)
    head, tail = around_readings(document)
    return await stream_file(call.request, name, head, reading_pages(source, as_csv=False), tail)


@routes.add("GET", "/incidents/{incident}/neris", READERS, response=NerisFragments)
async def export_neris(call: Call) -> web.Response:
    """Unit responses, tactic timestamps and maydays in NERIS's terms, and what is left to fill in."""
    return file_response(_named(call, "neris.json"), await run_apart(neris_json, await _whole_log(call)))


@routes.add("GET", "/districts/{district}/exposure", OFFICERS, response=ExposureHistory)
async def export_exposure(call: Call, query: ExposureQuery) -> web.Response:
    """Each member's stays in the hazard zone that began on these days. By default, the last year's."""
    return await _exposure(call, query, "json")


@routes.add("GET", "/districts/{district}/exposure.csv", OFFICERS, response=str)
async def export_exposure_csv(call: Call, query: ExposureQuery) -> web.Response:
    """The exposure history as CSV, one stay a row."""
    return await _exposure(call, query, "csv")


def _named(call: Call, suffix: str) -> str:
    return f"{call.log.incident.id}-{suffix}"


def _require_caught_up(call: Call) -> None:
    """These files have nowhere to say that their end may be missing."""
    if not call.caught_up:
        raise Unavailable("NATS is not answering, so the latest events may be missing. Try again shortly.")


async def _whole_log(call: Call) -> Source:
    if not call.log.incident.closed_at:
        _require_caught_up(call)
    return await load_source(call, with_alerts=False)


async def _exposure(call: Call, query: ExposureQuery, extension: str) -> web.Response:
    region, now = call.backend.region, clock.now()
    timezone = region.directory.districts[call.district].timezone
    if any(day and not EARLIEST.date() <= day <= LAST_DAY for day in (query.first_day, query.last_day)):
        raise Refusal("invalid_field", "`from` and `to` must be in the years 2000 to 2999.", 422)
    last_day = query.last_day or now.astimezone(ZoneInfo(timezone)).date()
    first_day = query.first_day or last_day - timedelta(days=DEFAULT_DAYS - 1)
    if first_day > last_day:
        raise Refusal("invalid_field", f"`from` is after `to`, which is {last_day}.", 422)
    _require_caught_up(call)
    live = {
        each.id: msgspec.json.encode(region.logs.by_id[each.id].commits) for each in region.incidents_in(call.district)
    }
    scope = Scope(call.district, timezone, first_day, last_day, now, query.member)
    body = await run_apart(exposure_file, scope, live, call.backend.record.database_url, extension == "csv")
    return file_response(f"{call.district}-exposure-{first_day}-to-{last_day}.{extension}", body)
