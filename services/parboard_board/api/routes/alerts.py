"""Acknowledging alerts. The alerting service decides what that changes."""

from msgspec import Struct

from parboard.messages.requests import AcknowledgeRequest
from parboard_board.api.routing import OPERATORS, Call, Routes

routes = Routes()


class Acknowledged(Struct):
    id: str


@routes.add("POST", "/alerts/{alert}/acknowledge", OPERATORS)
async def acknowledge_alert(call: Call) -> Acknowledged:
    """Say that someone has seen an alert."""
    alert_id = call.request.match_info["alert"]
    await call.backend.bus.ask(AcknowledgeRequest(district=call.district, by=call.actor, alert=alert_id))
    return Acknowledged(alert_id)
