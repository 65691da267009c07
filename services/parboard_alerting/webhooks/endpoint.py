"""Works through one webhook's backlog. It shares nothing with other webhooks, so a dead one delays none of them."""

import asyncio
import math
import time
from collections.abc import Callable, Coroutine
from typing import Any, Literal

from parboard.messages.alerts import DeliveryAttempt
from parboard.messages.settings import Webhook
from parboard.runtime import clock
from parboard.runtime.bus import REQUEST_TIMEOUT_S
from parboard.runtime.presence import Outage
from parboard_alerting.health import Streak
from parboard_alerting.webhooks import payload, retry
from parboard_alerting.webhooks.backlog import Backlog, Delivery
from parboard_alerting.webhooks.sender import Result, Sender

MAX_OWED = 10_000
MAX_IN_FLIGHT = 16
BEAT_EARLY_S = 0.1  # or one that is due on the tick would miss it by a hair, and wait for the next
# The rest are kept for emergencies, which therefore never wait for a slow answer to something milder.
MAX_IN_FLIGHT_BELOW_EMERGENCY = 4
# The result has to reach the board before it stops waiting.
TEST_TIMEOUT_S = REQUEST_TIMEOUT_S - 1

Spawn = Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]
Report = Callable[[Delivery, DeliveryAttempt], None]


class Endpoint:
    """Collects what is owed, and sends nothing until `configure` gives it a webhook, or while `may_send` is false."""

    def __init__(self, webhook_id: str, report: Report, spawn: Spawn, may_send: Callable[[], bool]) -> None:
        self.streak = Streak()
        self._id = webhook_id
        self._report = report
        self._spawn = spawn
        self._may_send = may_send
        self._webhook: Webhook | None = None
        self._backlog = Backlog()
        self._sender = Sender()
        self._in_flight: dict[str, asyncio.Task[None]] = {}  # by alert id, as are the next two
        self._below_emergency: set[str] = set()
        self._resting: dict[str, asyncio.TimerHandle] = {}
        self._beat_s = -math.inf
        self._beating: asyncio.Task[None] | None = None

    def configure(self, webhook: Webhook) -> None:
        """New settings may be the cure for a failure, so whatever is waiting to be retried goes now."""
        self._webhook = webhook
        for alert_id in list(self._resting):
            self._release(alert_id)
        self.send_ready()

    def owe(self, delivery: Delivery) -> None:
        """Call `send_ready` once a batch is in, so that its emergencies go first."""
        alert_id = delivery.change.alert.id
        if self._backlog.find(delivery.change.id):
            return
        if self._backlog.add(delivery) and alert_id not in self._in_flight:
            self._release(alert_id)

    def refresh(self, delivery: Delivery) -> None:
        """Goes in the alert's lane, so that it cannot overtake the change that clears it."""
        if not self._backlog.holds(delivery.change.alert.id):
            self.owe(delivery)
            self.send_ready()

    def beat(self, down: list[Outage], now_s: float) -> None:
        """Sends a heartbeat if one is due. It is never queued or retried, since a late one would mislead."""
        webhook = self._webhook
        busy = self._beating is not None and not self._beating.done()
        if webhook and webhook.heartbeat_s and not busy and now_s - self._beat_s + BEAT_EARLY_S >= webhook.heartbeat_s:
            self._beat_s = now_s
            self._beating = self._spawn(self._send_heartbeat(webhook, down))

    async def test(self, webhook: Webhook, by: str) -> str | None:
        """Returns what went wrong. Only success counts toward the webhook's health: the tester sees a failure."""
        try:
            async with asyncio.timeout(TEST_TIMEOUT_S):
                result = await self._sender.send(webhook, payload.of_test(webhook, by, clock.now()))
        except TimeoutError:
            return f"The endpoint did not answer within {TEST_TIMEOUT_S:g} s."
        if result.problem is None:
            self._note(result)
        return result.problem

    def recall(self, attempt: DeliveryAttempt) -> None:
        """Takes in an outcome from the journal."""
        if attempt.outcome != "resent" and (delivery := self._backlog.find(attempt.change)):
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
        if self._beating:
            self._beating.cancel()
        await self._sender.close()

    def send_ready(self) -> None:
        if self._webhook is None or not self._may_send():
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

    async def _send_heartbeat(self, webhook: Webhook, down: list[Outage]) -> None:
        self._note(await self._sender.send(webhook, payload.of_heartbeat(webhook, down, clock.now())))

    def _note(self, result: Result) -> None:
        if result.problem:
            self.streak.fail(time.monotonic(), result.waited_s)
        elif not self._resting:
            # An endpoint that takes some alerts and keeps refusing another is still failing.
            self.streak.succeed()

    async def _attempt(self, webhook: Webhook, delivery: Delivery) -> None:
        change, alert_id = delivery.change, delivery.change.alert.id
        if self._backlog.find(change.id) is None or not self._may_send():
            # Before this task began, its outcome came in, as in a rebuilt journal, or the district moved.
            del self._in_flight[alert_id]
            self._below_emergency.discard(alert_id)
            self._retry(alert_id)
            return
        delivery.attempts += 1
        result = await self._sender.send(webhook, payload.of_change(webhook, change, clock.now()))
        # Word of one failing webhook must not be what makes another fail.
        if result.problem is None or change.alert.kind != "webhook_failing":
            self._note(result)
        expired = delivery.is_refresh or clock.now() - (delivery.resent_at or change.at) > retry.GIVE_UP_AFTER
        del self._in_flight[alert_id]
        self._below_emergency.discard(alert_id)
        if self._backlog.find(change.id) is None:
            self._release(alert_id)
        elif result.problem is None or expired:
            self._finish(delivery, "given_up" if result.problem else "delivered", result)
            self._release(alert_id)
        elif not self._may_send():
            self._release(alert_id)  # a freeze may be what failed it, and the district's owner has it in hand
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
        if delivery.in_journal and not delivery.is_refresh:
            self._report(delivery, attempt)
