"""A webhook's delivery log, and resending what was given up."""

import contextlib
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from parboard.messages.alerts import AlertChange, DeliveryAttempt
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.fields import Input, Moment, Name
from parboard.messages.journal import Deliveries
from parboard.messages.requests import Refusal, Unavailable
from parboard.runtime import clock
from parboard.runtime.bus import Conflict
from parboard_board.api.paging import cursor_time
from parboard_board.api.routes.webhooks import WEBHOOK_PATH, webhook_of
from parboard_board.api.routing import ADMINS, Call, Routes
from parboard_board.backend import MAX_CONFLICTS
from parboard_board.delivery_log import LoggedDelivery, Outcome

routes = Routes()


class DeliveryQuery(Input):
    """For the next page, give the last delivery's `at` as `before` and its `change` as `last_id`."""

    outcome: Outcome | None = None
    before: Moment | None = None
    last_id: Name | None = None
    limit: Annotated[int, Meta(ge=1, le=500)] = 100


class DeliveryPage(Struct):
    deliveries: list[LoggedDelivery]
    more: bool


class ResendInput(Input):
    change: Name


class Resent(Struct):
    changes: list[str]


@routes.add("GET", WEBHOOK_PATH + "/deliveries", ADMINS)
async def list_deliveries(call: Call, query: DeliveryQuery) -> DeliveryPage:
    """What became of each delivery, newest first, from the permanent record."""
    before = (cursor_time(query.before), query.last_id or "")
    found = await call.backend.record.deliveries.latest(
        call.district, webhook_of(call).id, outcome=query.outcome, before=before, limit=query.limit + 1
    )
    return DeliveryPage(found[: query.limit], more=len(found) > query.limit)


@routes.add("POST", WEBHOOK_PATH + "/resend", ADMINS)
async def resend_delivery(call: Call, body: ResendInput) -> Resent:
    """Send a given-up delivery again. Its alert's latest change follows, so that old news is never the last word."""
    await call.backend.journal.catch_up()
    webhook_id = webhook_of(call).id
    life = await call.backend.record.deliveries.life(call.district, webhook_id, body.change)
    change, outcome = next((each for each in life if each[0].id == body.change), (None, None))
    if change is None:
        raise Refusal("delivery_not_found", "The record has no delivery of that `change` to this webhook.", 404)
    if outcome != "given_up":
        raise Refusal("not_given_up", "Only a delivery that was given up can be resent.")
    latest, latest_outcome = life[-1]
    if latest_outcome not in ("delivered", "given_up"):
        raise Refusal("still_delivering", "A later change of this alert is still being sent. Resend once it has gone.")
    changes = [change]
    if latest is not change:
        former = change.alert.severity if change.alert.severity != latest.alert.severity else latest.former_severity
        changes.append(replace(latest, former_severity=former))
    await _owe_again(call, webhook_id, changes)
    return Resent([each.id for each in changes])


async def _owe_again(call: Call, webhook_id: str, changes: list[AlertChange]) -> None:
    detail = f"Resent by {call.token.name}."
    entry = Deliveries(
        district=call.district,
        incident=NO_INCIDENT,
        attempts=[DeliveryAttempt(each.id, webhook_id, "resent", clock.now(), 0, detail=detail) for each in changes],
        resent=[replace(each, webhooks=[webhook_id]) for each in changes],
    )
    for _ in range(MAX_CONFLICTS):
        with contextlib.suppress(Conflict):
            await call.backend.journal.append(entry)
            return
    raise Unavailable("Other deliveries kept being recorded first. Try again.")
