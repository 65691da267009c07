"""Where a district's alerts are sent."""

import base64
import secrets
from datetime import datetime, timedelta
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from parboard.messages.alerts import AlertKind, Severity
from parboard.messages.fields import Input
from parboard.messages.requests import Refusal, WebhookTestRequest
from parboard.messages.settings import Webhook, WebhookFormat
from parboard.runtime import clock
from parboard.webhook_address import url_problem
from parboard_board.api.routing import ADMINS, Call, Routes

MAX_WEBHOOKS = 50
DAY_S = 86_400
WEBHOOK_PATH = "/districts/{district}/webhooks/{webhook_id}"

routes = Routes()


class WebhookInput(Input):
    """`kinds` narrows it to some kinds of alert, `drills` adds the alerts of drills, and `heartbeat_s` a heartbeat."""

    url: Annotated[str, Meta(max_length=2000)]
    min_severity: Severity = "notice"
    kinds: Annotated[list[AlertKind], Meta(min_length=1, max_length=100)] | None = None
    drills: bool = False
    format: WebhookFormat = "json"
    heartbeat_s: Annotated[int, Meta(ge=5, le=DAY_S)] | None = None


class RotationInput(Input):
    """For `overlap_s` the old secret signs each delivery as well. Give 0 for a secret that has leaked."""

    overlap_s: Annotated[int, Meta(ge=0, le=30 * DAY_S)] = DAY_S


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
    format: WebhookFormat
    heartbeat_s: int | None
    old_secret_until: datetime | None


class WebhookList(Struct):
    webhooks: list[WebhookView]


class WebhookTestResult(Struct):
    delivered: bool
    detail: str | None = None


@routes.add("POST", "/districts/{district}/webhooks", ADMINS, status=201)
async def create_webhook(call: Call, body: WebhookInput) -> NewWebhook:
    """Send the district's alerts to a URL."""
    _check_url(body.url)
    if len(call.resources.webhooks) >= MAX_WEBHOOKS:
        raise Refusal("too_many_webhooks", f"A district may have {MAX_WEBHOOKS} webhooks. Remove one first.")
    made = NewWebhook(secrets.token_hex(8), _new_secret())
    await call.backend.save(Webhook(district=call.district, changed_by=call.token.name, **asdict(made), **asdict(body)))
    return made


@routes.add("GET", "/districts/{district}/webhooks", ADMINS)
async def list_webhooks(call: Call) -> WebhookList:
    """The district's webhooks, without their secrets."""
    return WebhookList([_view(each) for each in call.resources.webhooks.values()])


@routes.add("PUT", WEBHOOK_PATH, ADMINS)
async def edit_webhook(call: Call, body: WebhookInput) -> WebhookView:
    """Replace a webhook's settings. It keeps its secret, and whatever it is owed goes to the new URL."""
    _check_url(body.url)
    await call.backend.revise(lambda: replace(webhook_of(call), **asdict(body), changed_by=call.token.name))
    return _view(webhook_of(call))


@routes.add("DELETE", WEBHOOK_PATH, ADMINS, status=204)
async def remove_webhook(call: Call) -> None:
    """Stop sending to a webhook."""
    await call.backend.revise(
        lambda: replace(webhook_of(call), removed=True, secret="", old_secret=None, changed_by=call.token.name)
    )


@routes.add("POST", WEBHOOK_PATH + "/rotate", ADMINS)
async def rotate_webhook_secret(call: Call, body: RotationInput) -> NewWebhook:
    """Give a webhook a new secret."""
    secret = _new_secret()

    def rotated() -> Webhook:
        webhook = webhook_of(call)
        return replace(
            webhook,
            secret=secret,
            old_secret=webhook.secret if body.overlap_s else None,
            old_secret_until=clock.now() + timedelta(seconds=body.overlap_s),
            changed_by=call.token.name,
        )

    await call.backend.revise(rotated)
    return NewWebhook(call.request.match_info["webhook_id"], secret)


@routes.add("POST", WEBHOOK_PATH + "/test", ADMINS)
async def send_webhook_test(call: Call) -> WebhookTestResult:
    """Send one test message now, and say what became of it."""
    await call.backend.journal.catch_up()
    request = WebhookTestRequest(district=call.district, by=call.actor, webhook=webhook_of(call).id)
    try:
        await call.backend.bus.ask(request)
    except Refusal as refusal:
        if refusal.code != request.FAILED:
            raise
        return WebhookTestResult(delivered=False, detail=refusal.detail)
    return WebhookTestResult(delivered=True)


def webhook_of(call: Call) -> Webhook:
    webhook = call.resources.webhooks.get(call.request.match_info["webhook_id"])
    if webhook is None:
        raise Refusal("webhook_not_found", "The district has no webhook with that `webhook_id`.", 404)
    return webhook


def _view(webhook: Webhook) -> WebhookView:
    view = WebhookView(*(getattr(webhook, name) for name in WebhookView.__struct_fields__))
    overlapping = view.old_secret_until and clock.now() < view.old_secret_until
    return view if overlapping else replace(view, old_secret_until=None)


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def _check_url(url: str) -> None:
    if problem := url_problem(url):
        raise Refusal("invalid_field", f"`url` {problem}.", 422)
