"""Tells webhooks that the journal cannot be written. This one alert therefore lives in memory alone."""

import secrets
from collections.abc import Iterable
from datetime import datetime

from msgspec.structs import asdict, replace

from parboard.messages.alerts import Alert, AlertChange
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.settings import Webhook
from parboard_alerting import health
from parboard_alerting.decisions import wants
from parboard_alerting.webhooks.backlog import Delivery


class StoreAlarm:
    def __init__(self) -> None:
        self._raised: dict[str, tuple[Alert, set[str]]] = {}  # by district, with the webhooks that were told

    def news(
        self, district: str, webhooks: Iterable[Webhook], now: datetime, *, failing: bool
    ) -> list[tuple[Webhook, Delivery]]:
        """What the district's webhooks have not been told yet."""
        if failing == (district in self._raised):
            return []
        if failing:
            alert = Alert(
                **asdict(health.STORE_FAILING),
                id=secrets.token_hex(12),
                state="active",
                district=district,
                incident=None,
                drill=False,
                raised_at=now,
            )
            told = [webhook for webhook in webhooks if wants(webhook, alert)]
            self._raised[district] = (alert, {webhook.id for webhook in told})
            change = AlertChange(f"{alert.id}-1", "alert.raised", now, alert)
        else:
            alert, told_ids = self._raised.pop(district)
            told = [webhook for webhook in webhooks if webhook.id in told_ids]
            cleared = replace(alert, state="cleared", ended_at=now, cleared_at=now)
            change = AlertChange(f"{alert.id}-2", "alert.cleared", now, cleared)
        return [(webhook, Delivery(NO_INCIDENT, change, in_journal=False)) for webhook in told]
