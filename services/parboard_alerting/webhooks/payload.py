"""What a webhook is sent: a body in its format, and the Standard Webhooks headers that sign it."""

import secrets
from datetime import datetime
from typing import NamedTuple

import standardwebhooks
from msgspec.json import encode

from parboard.messages.alerts import AlertChange
from parboard.messages.settings import Webhook
from parboard.runtime.presence import Outage
from parboard_alerting.webhooks import alertmanager, slack

# Listed, so that a field added to `Alert` does not become a promise to dispatch systems by accident.
PUBLIC_FIELDS = (
    "id", "kind", "severity", "state", "district", "incident", "drill", "member", "unit", "pack", "station", "text",
    "estimated", "late", "raised_at", "escalations", "acknowledged_at", "acknowledged_by", "ended_at", "cleared_at",
)  # fmt: skip
TEST_LASTS_S = 120
HEARTBEATS_MISSED = 3
_SIGNAL_TYPES = {"test": "webhook.test", "heartbeat": "heartbeat"}


class Message(NamedTuple):
    id: str
    body: bytes


def of_change(webhook: Webhook, change: AlertChange, now: datetime) -> Message:
    if webhook.format == "alertmanager":
        return Message(change.id, encode(alertmanager.of_change(change, now)))
    if webhook.format == "slack":
        return Message(change.id, encode(slack.of_change(change)))
    data = {name: getattr(change.alert, name) for name in PUBLIC_FIELDS}
    return Message(change.id, encode({"type": change.type, "timestamp": change.at, "data": data}))


def of_test(webhook: Webhook, by: str, now: datetime) -> Message:
    text = f"Test from Parboard for {webhook.district}, sent by {by}. No action is needed."
    return _signal(webhook, "test", text, {}, now, TEST_LASTS_S)


def of_heartbeat(webhook: Webhook, down: list[Outage], now: datetime) -> Message:
    state = f"Down: {', '.join(outage.service for outage in down)}." if down else "Every service is up."
    text = f"Parboard heartbeat for {webhook.district}. {state}"
    # An outage's own wording stays inside, since it can name the database's address.
    named = [{"service": outage.service, "since": outage.since} for outage in down]
    data: dict[str, object] = {"heartbeat_s": webhook.heartbeat_s, "down": named}
    return _signal(webhook, "heartbeat", text, data, now, HEARTBEATS_MISSED * (webhook.heartbeat_s or 0))


def signed_headers(message: Message, webhook: Webhook, now: datetime) -> dict[str, str]:
    keys = [webhook.secret]
    if webhook.old_secret and webhook.old_secret_until and now < webhook.old_secret_until:
        keys.append(webhook.old_secret)
    signatures = [standardwebhooks.Webhook(key).sign(message.id, now, message.body.decode()) for key in keys]
    return {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _signal(webhook: Webhook, name: str, text: str, data: dict[str, object], now: datetime, lasts_s: int) -> Message:
    body: object
    if webhook.format == "alertmanager":
        body = alertmanager.of_signal(name, webhook.district, text, now, lasts_s)
    elif webhook.format == "slack":
        body = slack.of_text(text)
    else:
        body = {
            "type": _SIGNAL_TYPES[name],
            "timestamp": now,
            "data": {"district": webhook.district, "text": text, **data},
        }
    return Message(f"{name}-{secrets.token_hex(12)}", encode(body))
