"""The audit trail, for admins."""

from datetime import datetime
from typing import Annotated, Any

from msgspec import Meta, Struct

from parboard.messages.fields import Actor, Input, Moment
from parboard.messages.requests import Unavailable
from parboard_board.api.paging import cursor_time
from parboard_board.api.routing import ADMINS, Call, Routes

routes = Routes()


class AuditQuery(Input):
    """For the next page, give the last entry's `at` as `before` and its `id` as `last_id`."""

    before: Moment | None = None
    last_id: Annotated[str, Meta(pattern=r"^[0-9a-f]*$", max_length=64)] = ""
    limit: Annotated[int, Meta(ge=1, le=1000)] = 100


class AuditEntryView(Struct):
    """`action` is the route's operation id. `token_id` is null for a change made at the command line."""

    id: str
    at: datetime
    by: Actor
    token_id: str | None
    action: str
    details: dict[str, Any]


class AuditTrail(Struct):
    """`complete` is false while Postgres or NATS is out of reach, when entries may be missing from the answer."""

    entries: list[AuditEntryView]
    more: bool
    complete: bool


@routes.add("GET", "/districts/{district}/audit", ADMINS)
async def list_audit(call: Call, query: AuditQuery) -> AuditTrail:
    """Each admin change and each look at medical notes, newest first."""
    before = cursor_time(query.before)
    found, complete = call.backend.region.audit.before(call.district, before, query.last_id), call.caught_up
    try:
        found += await call.backend.record.audit.before(call.district, before, query.last_id, query.limit + 1)
    except Unavailable:
        complete = False
    entries = sorted({each.id: each for each in found}.values(), key=lambda each: (each.at, each.id), reverse=True)
    views = [
        AuditEntryView(each.id, each.at, each.by, each.token_id, each.action, each.details)
        for each in entries[: query.limit]
    ]
    return AuditTrail(views, len(entries) > query.limit, complete)


@routes.add("GET", "/region/audit", ADMINS)
async def list_regional_audit(call: Call, query: AuditQuery) -> AuditTrail:
    """Each change to the regional tokens, newest first."""
    return await list_audit(call, query)
