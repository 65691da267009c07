"""What a webhook is sent: the body, and the Standard Webhooks headers that sign it."""

from datetime import datetime

import msgspec
import standardwebhooks

from parboard.messages.alerts import AlertChange

# Listed, so that a field added to `Alert` does not become a promise to dispatch systems by accident.
PUBLIC_FIELDS = (
    "id", "kind", "severity", "state", "district", "incident", "drill", "member", "unit", "pack", "station", "text",
    "estimated", "late", "raised_at", "escalations", "acknowledged_at", "acknowledged_by", "ended_at", "cleared_at",
)  # fmt: skip


def json_body(change: AlertChange) -> bytes:
    data = {name: getattr(change.alert, name) for name in PUBLIC_FIELDS}
    return msgspec.json.encode({"type": change.type, "timestamp": change.at, "data": data})


def signed_headers(message_id: str, body: bytes, secret: str, now: datetime) -> dict[str, str]:
    return {
        "content-type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": standardwebhooks.Webhook(secret).sign(message_id, now, body),
    }
