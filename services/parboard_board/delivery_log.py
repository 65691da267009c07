"""What became of each alert change that a webhook was owed, from Postgres."""

from datetime import datetime
from typing import Literal

import msgspec

from parboard.messages.alerts import AlertChange, AlertChangeType, AlertKind, Severity
from parboard.runtime.database import Database

READ_TIMEOUT_S = 4.0

Outcome = Literal["delivered", "failed", "given_up", "resent"]

_LATEST = """
SELECT d.change, d.at, d.outcome, d.attempts, d.status, d.detail,
       c.alert, c.incident, c.type, c.kind, c.severity, c.body
FROM deliveries d JOIN alert_changes c ON c.id = d.change
WHERE d.district = $1 AND d.webhook = $2 AND ($3::text IS NULL OR d.outcome = $3)
  AND ($4::timestamptz IS NULL OR (d.at, d.change) < ($4, $5))
  AND NOT EXISTS (SELECT FROM deliveries later WHERE later.change = d.change AND later.webhook = d.webhook
                  AND later.at > d.at)
ORDER BY d.at DESC, d.change DESC LIMIT $6
"""
_LIFE = """
SELECT c.body, (SELECT outcome FROM deliveries WHERE change = c.id AND webhook = $2 ORDER BY at DESC LIMIT 1)
FROM alert_changes c
WHERE c.district = $1 AND c.alert = (SELECT alert FROM alert_changes WHERE id = $3) ORDER BY c.position
"""

_changes = msgspec.json.Decoder(AlertChange)


class LoggedDelivery(msgspec.Struct, kw_only=True):
    """A delivery's latest outcome. One that is `failed` or `resent` is still being tried."""

    change: str
    at: datetime
    outcome: Outcome
    attempts: int
    status: int | None
    detail: str | None
    alert: str
    incident: str | None
    type: AlertChangeType
    kind: AlertKind
    severity: Severity
    text: str


class DeliveryLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def latest(
        self, district: str, webhook: str, *, outcome: Outcome | None, before: tuple[datetime | None, str], limit: int
    ) -> list[LoggedDelivery]:
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            rows = await connection.fetch(_LATEST, district, webhook, outcome, *before, limit)
        fields = [dict(row) | {"text": _changes.decode(row["body"]).alert.text} for row in rows]
        return msgspec.convert(fields, list[LoggedDelivery])

    async def life(self, district: str, webhook: str, change_id: str) -> list[tuple[AlertChange, Outcome | None]]:
        """Each change of that change's alert that the webhook was owed, in order, with its latest outcome."""
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            rows = await connection.fetch(_LIFE, district, webhook, change_id)
        changes = [(_changes.decode(row["body"]), row["outcome"]) for row in rows]
        return [(change, outcome) for change, outcome in changes if webhook in change.webhooks]
