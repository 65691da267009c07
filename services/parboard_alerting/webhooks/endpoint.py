"""Works through one webhook's backlog. It shares nothing with other webhooks, so a dead one delays none of them."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, Literal

from parboard.messages.alerts import DeliveryAttempt
from parboard.messages.settings import Webhook
from parboard.runtime import clock
from parboard_alerting.webhooks import retry
from parboard_alerting.webhooks.backlog import Backlog, Delivery
from parboard_alerting.webhooks.sender import Result, Sender

MAX_OWED = 10_000
MAX_IN_FLIGHT = 16
# The rest are kept for emergencies, which therefore never wait for a slow answer to something milder.
MAX_IN_FLIGHT_BELOW_EMERGENCY = 4

Spawn = Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]
Report = Callable[[Delivery, DeliveryAttempt], None]


class Endpoint:
    """Collects what is owed, and sends nothing until `configure` gives it a webhook."""

    def __init__(self, webhook_id: str, report: Report, spawn: Spawn) -> None:
        self._id = webhook_id
        self._report = report
        self._spawn = spawn
        self._webhook: Webhook | None = None
        self._backlog = Backlog()
        self._sender = Sender()
        self._in_flight: dict[str, asyncio.Task[None]] = {}  # by alert id, as are the next two
        self._below_emergency: set[str] = set()
        self._resting: dict[str, asyncio.TimerHandle] = {}

    def configure(self, webhook: Webhook) -> None:
        """New settings may be the cure for a failure, so whatever is waiting to be retried goes now."""
        self._webhook = webhook
        for alert_id in list(self._resting):
            self._release(alert_id)
        self.send_ready()

    def owe(self, delivery: Delivery) -> None:
        """Call `send_ready` once a batch is in, so that its emergencies go first."""
        alert_id = delivery.change.alert.id
        if self._backlog.add(delivery) and alert_id not in self._in_flight:
            self._release(alert_id)

    def recall(self, attempt: DeliveryAttempt) -> None:
        """Takes in an outcome from the journal."""
        if delivery := self._backlog.find(attempt.change):
            delivery.attempts = max(delivery.attempts, attempt.attempts)
            if attempt.outcome != "failed":
                self._backlog.remove(delivery)

    def forget(self, incident: str) -> None:
        for delivery in [each for each in self._backlog if each.incident == incident]:
            self._backlog.remove(delivery)

    def give_up_all(self, reason: str) -> None:
        for delivery in list(self._backlog):
            self._finish(delivery, "given_up", Result(None, reason))

    async def close(self) -> None:
        self._webhook = None
        for timer in self._resting.values():
            timer.cancel()
        for task in self._in_flight.values():
            task.cancel()
        await self._sender.close()

    def send_ready(self) -> None:
        if self._webhook is None:
            return
        while len(self._backlog) > MAX_OWED:
            self._finish(next(iter(self._backlog)), "given_up", Result(None, f"Over {MAX_OWED} deliveries waited."))
        while len(self._in_flight) < MAX_IN_FLIGHT:
            delivery = self._backlog.take(emergencies_only=len(self._below_emergency) >= MAX_IN_FLIGHT_BELOW_EMERGENCY)
            if delivery is None:
                return
            alert_id = delivery.change.alert.id
            if self._backlog.severity_of(alert_id) != "emergency":
                self._below_emergency.add(alert_id)
            self._in_flight[alert_id] = self._spawn(self._attempt(self._webhook, delivery))

    async def _attempt(self, webhook: Webhook, delivery: Delivery) -> None:
        change, alert_id = delivery.change, delivery.change.alert.id
        delivery.attempts += 1
        result = await self._sender.send(webhook, change)
        del self._in_flight[alert_id]
        self._below_emergency.discard(alert_id)
        if self._backlog.find(change.id) is None:
            self._release(alert_id)
        elif result.problem is None or clock.now() - change.at > retry.GIVE_UP_AFTER:
            self._finish(delivery, "given_up" if result.problem else "delivered", result)
            self._release(alert_id)
        else:
            self._tell(delivery, "failed", result)
            wait_s = retry.wait_s(delivery.attempts, self._backlog.severity_of(alert_id), result.retry_after_s)
            self._resting[alert_id] = asyncio.get_running_loop().call_later(wait_s, self._retry, alert_id)
        self.send_ready()

    def _retry(self, alert_id: str) -> None:
        self._release(alert_id)
        self.send_ready()

    def _release(self, alert_id: str) -> None:
        if timer := self._resting.pop(alert_id, None):
            timer.cancel()
        self._backlog.release(alert_id)

    def _finish(self, delivery: Delivery, outcome: Literal["delivered", "given_up"], result: Result) -> None:
        self._backlog.remove(delivery)
        self._tell(delivery, outcome, result)

    def _tell(self, delivery: Delivery, outcome: Literal["delivered", "failed", "given_up"], result: Result) -> None:
        attempt = DeliveryAttempt(
            delivery.change.id, self._id, outcome, clock.now(), delivery.attempts, result.status, result.problem
        )
        self._report(delivery, attempt)
