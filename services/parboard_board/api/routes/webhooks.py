"""Where a district's alerts are sent."""

import base64
import secrets
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace
from yarl import URL

from parboard.messages.alerts import AlertKind, Severity
from parboard.messages.fields import Input
from parboard.messages.requests import Refusal
from parboard.messages.settings import Webhook
from parboard_board.api.routing import ADMINS, Call, Routes

MAX_WEBHOOKS = 50

routes = Routes()


class WebhookInput(Input):
    """`kinds` narrows it to some kinds of alert, and `drills` adds the alerts of drills."""

    url: Annotated[str, Meta(max_length=2000)]
    min_severity: Severity = "notice"
    kinds: Annotated[list[AlertKind], Meta(min_length=1, max_length=100)] | None = None
    drills: bool = False


class NewWebhook(Struct):
    """`secret` signs each delivery, and is shown this once."""

    id: str
    secret: str


class WebhookView(Struct):
    id: str
    url: str
    min_severity: Severity
    kinds: list[AlertKind] | None
    drills: bool


class WebhookList(Struct):
    webhooks: list[WebhookView]


@routes.add("POST", "/districts/{district}/webhooks", ADMINS, status=201)
async def create_webhook(call: Call, body: WebhookInput) -> NewWebhook:
    """Send the district's alerts to a URL."""
    if not _is_web_address(body.url):
        raise Refusal("invalid_field", "`url` must be an http or https address with a host and no spaces.", 422)
    if len(_webhooks(call)) >= MAX_WEBHOOKS:
        raise Refusal("too_many_webhooks", f"A district may have {MAX_WEBHOOKS} webhooks. Remove one first.")
    webhook = Webhook(
        district=call.district,
        id=secrets.token_hex(8),
        url=body.url,
        secret="whsec_" + base64.b64encode(secrets.token_bytes(32)).decode(),
        min_severity=body.min_severity,
        kinds=body.kinds,
        drills=body.drills,
        changed_by=call.token.name,
    )
    await call.backend.save(webhook)
    return NewWebhook(webhook.id, webhook.secret)


@routes.add("GET", "/districts/{district}/webhooks", ADMINS)
async def list_webhooks(call: Call) -> WebhookList:
    """The district's webhooks, without their secrets."""
    webhooks = _webhooks(call).values()
    return WebhookList(
        [WebhookView(each.id, each.url, each.min_severity, each.kinds, each.drills) for each in webhooks]
    )


@routes.add("DELETE", "/districts/{district}/webhooks/{webhook_id}", ADMINS, status=204)
async def remove_webhook(call: Call) -> None:
    """Stop sending to a webhook."""
    await call.backend.journal.catch_up()
    webhook = _webhooks(call).get(call.request.match_info["webhook_id"])
    if webhook is None:
        raise Refusal("webhook_not_found", "The district has no webhook with that `webhook_id`.", 404)
    await call.backend.save(replace(webhook, removed=True, secret="", changed_by=call.token.name))


def _webhooks(call: Call) -> dict[str, Webhook]:
    return call.backend.region.directory.of(call.district).webhooks


def _is_web_address(text: str) -> bool:
    if " " in text or not text.isprintable():
        return False
    try:
        url = URL(text)
        return url.scheme in ("http", "https") and bool(url.host) and url.port != 0
    except (ValueError, IndexError):
        return False
