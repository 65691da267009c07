"""Writes the audit trail. Every write that only an admin may make is covered, so a new route needs no line here."""

import secrets
from typing import Any

import msgspec

from parboard.messages.audit import AuditEntry
from parboard.runtime import clock
from parboard_board.api.routing import ADMINS, Call, Route

# Named one by one, so that medical notes, a webhook's URL and any secret added later stay out.
_SHOWN_FIELDS = (
    "name", "role", "expires_at", "timezone", "pressure_unit", "policy", "unit", "seat", "cylinder", "low_air_psi",
    "vehicle", "link_lost_s", "min_severity", "kinds", "drills", "format", "heartbeat_s", "overlap_s", "same_as",
)  # fmt: skip


async def audit(call: Call, action: str, **details: Any) -> None:
    """Returns once the entry is on disk."""
    entry = AuditEntry(
        district=call.district,
        id=secrets.token_hex(12),
        at=clock.now(),
        by=call.actor,
        token_id=call.token.id,
        action=action,
        details=msgspec.to_builtins({name: value for name, value in details.items() if value is not None}),
    )
    await call.backend.journal.append(entry, guarded=False)


async def audit_change(route: Route, call: Call, body: object, query: object) -> None:
    if route.method == "GET" or getattr(query, "dry_run", False) or not (route.roles == ADMINS or call.audit_details):
        return
    named = {name: value for name, value in call.request.match_info.items() if name != "district"}
    given = {name: value for name in _SHOWN_FIELDS if (value := getattr(body, name, None)) is not msgspec.UNSET}
    await audit(call, route.name, **(named | given | call.audit_details))
