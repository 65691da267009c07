"""Records what became of deliveries, in batches. A crash before a batch is stored only means sending those again."""

import asyncio
import contextlib
from itertools import islice

import structlog

from parboard.messages.alerts import DeliveryAttempt
from parboard.messages.journal import Deliveries
from parboard.messages.requests import Unavailable
from parboard.runtime.journal import Journal
from parboard_alerting import metrics
from parboard_alerting.webhooks import retry
from parboard_alerting.webhooks.backlog import Delivery

BATCH_S = 0.1
MAX_ATTEMPTS_PER_ENTRY = 500

log = structlog.get_logger()


class Outcomes:
    def __init__(self) -> None:
        # By scope, then by change and webhook: only a delivery's latest outcome waits, which bounds this in an outage.
        self._unwritten: dict[tuple[str, str], dict[tuple[str, str], DeliveryAttempt]] = {}
        self._reported = asyncio.Event()

    def report(self, delivery: Delivery, attempt: DeliveryAttempt) -> None:
        change, alert = delivery.change, delivery.change.alert
        metrics.WEBHOOK_OUTCOMES.labels(alert.district, attempt.outcome).inc()
        if attempt.outcome == "failed" and not retry.worth_recording(attempt.attempts):
            return
        if attempt.outcome != "delivered":
            log.warning(f"webhook_{attempt.outcome}", webhook=attempt.webhook, change=change.id, detail=attempt.detail)
        elif change.type == "alert.raised" and not delivery.resent_at:
            metrics.ALERT_LATENCY.labels(alert.severity).observe(max(0, (attempt.at - change.at).total_seconds()))
        self._unwritten.setdefault((alert.district, delivery.incident), {})[change.id, attempt.webhook] = attempt
        self._reported.set()

    def forget(self, district: str, incident: str) -> None:
        self._unwritten.pop((district, incident), {}).clear()

    async def run(self, journal: Journal) -> None:
        while True:
            if not self._unwritten:
                self._reported.clear()
                await self._reported.wait()
            await asyncio.sleep(BATCH_S)
            await self.flush(journal)

    async def flush(self, journal: Journal) -> None:
        """What NATS cannot take now stays for the next flush."""
        with contextlib.suppress(Unavailable):
            if self._unwritten:
                # After a freeze their incident may have been retired, and an entry would bring it back.
                await journal.catch_up()
            for (district, incident), waiting in list(self._unwritten.items()):
                if batch := dict(islice(waiting.items(), MAX_ATTEMPTS_PER_ENTRY)):
                    entry = Deliveries(district=district, incident=incident, attempts=list(batch.values()))
                    await journal.append(entry, guarded=False, owner_only=False)
                for key, attempt in batch.items():
                    if waiting.get(key) is attempt:
                        del waiting[key]
        self._unwritten = {scope: waiting for scope, waiting in self._unwritten.items() if waiting}
