"""Opening incidents, finding them and watching their boards."""

from datetime import datetime
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from parboard.messages.alerts import Alert
from parboard.messages.commands import OpenIncident
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.fields import Input, Moment, Name
from parboard.messages.requests import CommandRequest, Refusal
from parboard.rules.state import Incident
from parboard.runtime import clock
from parboard_board.api.paging import cursor_time
from parboard_board.api.routing import OPERATORS, READERS, Call, Routes
from parboard_board.incident_ids import choose_id
from parboard_board.record import RecordedIncident
from parboard_board.region import Region
from parboard_board.view.build import status_of, worst_first
from parboard_board.view.crews import inside_count
from parboard_board.view.live_messages import LiveMessage
from parboard_board.view.shape import Board, IncidentStatus, Stale
from parboard_board.viewer import Viewer

PING_S = 10.0
MAX_CLIENT_MESSAGE_BYTES = 1024

routes = Routes()


class IncidentInput(Input):
    """Without `on_scene` the clock waits for a check-in.

    The same `number`, or without one the same `id`, gives the same incident again. `id` is not the incident's id.
    """

    name: Name
    id: Name | None = None
    address: Name | None = None
    kind: Name | None = None
    drill: bool = False
    at: Moment | None = None
    number: Name | None = None
    on_scene: bool = True


class NewIncident(Struct):
    id: str


class PastQuery(Input):
    """For the next page, give the last incident's `opened_at` as `before` and its id as `last_id`."""

    before: Moment | None = None
    last_id: Name | None = None
    limit: Annotated[int, Meta(ge=1, le=500)] = 100


class PastIncidents(Struct):
    incidents: list[RecordedIncident]
    more: bool


class IncidentSummary(Struct, kw_only=True):
    id: str
    district: str
    district_name: str
    name: str
    address: str | None
    kind: str | None
    number: str | None
    drill: bool
    status: IncidentStatus
    opened_at: datetime
    closed_at: datetime | None
    unit_count: int
    inside_count: int
    par_due_at: datetime | None
    par_open: bool
    alerts: list[Alert]


class IncidentList(Struct, kw_only=True):
    """`alerts` are the district's own, which belong to no incident."""

    incidents: list[IncidentSummary]
    alerts: list[Alert]
    stale: list[Stale]
    now: datetime


@routes.add("POST", "/districts/{district}/incidents", OPERATORS, status=201)
async def open_incident(call: Call, body: IncidentInput) -> NewIncident:
    """Open an incident."""
    incident_id, opened = await choose_id(
        call.backend, call.district, number=body.number, key=body.id, drill=body.drill
    )
    if opened:
        return NewIncident(incident_id)
    command = OpenIncident(
        id=f"open-{incident_id}",
        at=body.at,
        name=body.name,
        address=body.address,
        kind=body.kind,
        drill=body.drill,
        number=body.number,
        on_scene=body.on_scene,
    )
    await call.backend.bus.ask(
        CommandRequest(district=call.district, by=call.actor, incident=incident_id, command=command)
    )
    return NewIncident(incident_id)


@routes.add("GET", "/districts/{district}/incidents", READERS)
async def list_incidents(call: Call) -> IncidentList:
    """The district's open incidents and any just closed, with those to which it is invited, newest first."""
    region = call.backend.region
    # A regional token finds a shared incident under its host, and would otherwise count its alerts twice.
    aided = region.aided_by(call.district) if call.token.district == call.district else []
    incidents = sorted(
        region.incidents_in(call.district) + aided, key=lambda incident: incident.opened_at, reverse=True
    )
    return IncidentList(
        incidents=[_summary(region, each) for each in incidents if call.token.incident in (None, each.id)],
        alerts=worst_first(region.alerts.open_in(call.district, NO_INCIDENT)),
        stale=region.outages(),
        now=clock.now(),
    )


@routes.add("GET", "/districts/{district}/past-incidents", READERS)
async def list_past_incidents(call: Call, query: PastQuery) -> PastIncidents:
    """The district's retired incidents, newest first, from Postgres."""
    if query.last_id and query.before is None:
        raise Refusal("invalid_field", "`last_id` needs `before`.", 422)
    before = cursor_time(query.before)
    current = [incident.id for incident in call.backend.region.incidents_in(call.district)]
    found = await call.backend.record.incidents(
        call.district, before, query.limit + 1, last_id=query.last_id, skip=current
    )
    return PastIncidents(found[: query.limit], more=len(found) > query.limit)


@routes.add("GET", "/incidents/{incident}", READERS)
async def get_board(call: Call) -> Board:
    """The board.

    It shows every command acknowledged before the request, unless `stale` names `nats`.
    """
    region = call.backend.region
    if call.caught_up and not call.log.incident.closed_at:
        await region.air.reach(call.log.incident.id, call.log.incident.seq)
    return region.board(call.log.incident, caught_up=call.caught_up, for_guest=call.is_guest)


@routes.add("GET", "/incidents/{incident}/live", READERS, status=101, response=LiveMessage)
async def watch_board(call: Call) -> web.WebSocketResponse:
    """A WebSocket: the board, then its changes, and a heartbeat each second."""
    # Compression would be done again for each client, and the feed is encoded only once.
    socket = web.WebSocketResponse(heartbeat=PING_S, compress=False, max_msg_size=MAX_CLIENT_MESSAGE_BYTES)
    if not _is_handshake(socket, call.request):
        raise Refusal("websocket_required", "This route needs a WebSocket handshake (`Upgrade: websocket`).", 400)
    call.backend.feeds.require_room(call.token)
    viewer = Viewer(socket, call.token)
    leave = call.backend.feeds.join(call.log, viewer, is_guest=call.is_guest)
    try:
        await socket.prepare(call.request)
        await viewer.serve(call.request.transport)
    finally:
        leave()
    return socket


def _is_handshake(socket: web.WebSocketResponse, request: web.Request) -> bool:
    try:
        return socket.can_prepare(request).ok
    except ValueError:  # aiohttp lets this out for a key that is not ASCII
        return False


def _summary(region: Region, incident: Incident) -> IncidentSummary:
    units = incident.units_on_scene()
    host = region.directory.districts.get(incident.district)
    return IncidentSummary(
        id=incident.id,
        district=incident.district,
        district_name=host.name if host else incident.district,
        name=incident.name,
        address=incident.address,
        kind=incident.kind,
        number=incident.number,
        drill=incident.drill,
        status=status_of(incident),
        opened_at=incident.opened_at,
        closed_at=incident.closed_at,
        unit_count=len(units),
        inside_count=sum(inside_count(incident, unit) for unit in units),
        par_due_at=incident.timers.get("par"),
        par_open=incident.par is not None,
        alerts=worst_first(region.alerts.open_in(incident.district, incident.id)),
    )
