"""Wires alerting together: the journal feeds each scope's writer, and what they write feeds the outbox."""

import asyncio
import contextlib
import shutil
import time
from datetime import UTC, datetime

from parboard.messages.entry import NO_INCIDENT, Entry, ScopedEntry
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Retired
from parboard.messages.live import HEARTBEAT_SUBJECT, Heartbeat
from parboard.messages.requests import Accepted, AcknowledgeRequest, Refusal, WebhookTestRequest
from parboard.messages.settings import District, Webhook
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard.runtime.ownership import Ownership
from parboard.runtime.service import Service
from parboard_alerting import health
from parboard_alerting.scope import Scope
from parboard_alerting.service_watch import ServiceWatch
from parboard_alerting.store_alarm import StoreAlarm
from parboard_alerting.webhooks.outbox import Outbox
from parboard_alerting.webhooks.outcomes import Outcomes
from parboard_alerting.writer import Writer

KINDS = (District, Webhook, Commit, AirConditions, AlertChanges, Deliveries, Retired)
WATCH_EVERY_S = 1.0
# Alertmanager forgets its alerts when it restarts.
REFRESH_EVERY_S = 60.0


class Alerting:
    """Only listens until `start`, since an old condition's effect may be further on in the journal."""

    _journal: Journal
    _ownership: Ownership

    def __init__(self, service: Service) -> None:
        self._service = service
        self._started = False
        self._failing_after_s = service.config.number("WEBHOOK_FAILING_S", 15, 1, 3600)
        self.services = ServiceWatch(service.config.number("SERVICE_DOWN_S", 15, 3, 3600))
        self._disk_path = service.config.optional("DISK_PATH")
        self._disk_low_mb = service.config.number("DISK_LOW_MB", 500, 0, 10_000_000)
        self._disk: health.Findings = {} if self._disk_path else {health.DISK_KEY: None}
        self._store_alarm = StoreAlarm()
        self._directory = Directory()
        self._outcomes = Outcomes()
        self._outbox = Outbox(self._directory, self._outcomes, service.spawn)
        self._scopes: dict[tuple[str, str], Scope] = {}
        self._writers: dict[tuple[str, str], tuple[Writer, asyncio.Task[None]]] = {}

    def start(self, journal: Journal, ownership: Ownership) -> None:
        self._journal, self._ownership, self._started = journal, ownership, True
        ownership.on_change(self._follow_ownership)
        for scope in self._scopes.values():
            self._writer(scope)
        self._outbox.start(ownership.owns_or_is_stranded_with)
        self._service.spawn(self._outcomes.run(journal))
        self._service.spawn(self._watch())
        self._service.spawn(self._refresh())

    async def stop(self) -> None:
        await self._outbox.close()
        await self._outcomes.flush(self._journal)

    def apply(self, entry: Entry, stored: Stored) -> None:
        self._directory.apply(entry)
        self._outbox.apply(entry)
        match entry:
            case Retired():
                self._scopes.pop((entry.district, entry.incident), None)
                if running := self._writers.pop((entry.district, entry.incident), None):
                    running[1].cancel()
            case Commit() | AirConditions() | AlertChanges():
                self._apply_to_scope(entry, stored)
            case District():
                for (district, _), (writer, _) in self._writers.items():
                    if district == entry.district:
                        writer.wake()

    async def acknowledge(self, request: AcknowledgeRequest) -> Accepted:
        if self._scope_of(request) is None:
            # The board may have read the alert from the journal a moment before this service did.
            await self._journal.catch_up()
        scope = self._scope_of(request)
        if scope is None:
            raise Refusal("alert_not_found", "There is no such alert.", 404)
        await self._writer(scope).acknowledge(request.alert, request.by.name)
        return Accepted()

    async def test_webhook(self, request: WebhookTestRequest) -> Accepted:
        await self._journal.catch_up()
        webhook = self._directory.of(request.district).webhooks.get(request.webhook)
        if webhook is None:
            raise Refusal("webhook_not_found", "The district has no webhook with that `webhook_id`.", 404)
        if problem := await self._outbox.endpoint(webhook).test(webhook, request.by.name):
            raise Refusal(request.FAILED, problem, 502)
        return Accepted()

    def problem(self) -> str | None:
        faulty = any(writer.faulty for writer, _ in self._writers.values())
        return "cannot write an incident's alerts" if faulty else None

    def _follow_ownership(self) -> None:
        self._outbox.follow_ownership()
        for writer, _ in self._writers.values():
            writer.wake()

    async def _watch(self) -> None:
        """Looks each second, and wakes a district's writer only when its alerts differ from what is found."""
        while True:
            self.services.look(connected=self._service.bus.connected)
            self._look_at_disk()
            for district in filter(self._ownership.owns_or_is_stranded_with, self._directory.districts):
                self._tell_of_store(district)
                key = (district, NO_INCIDENT)
                scope = self._scopes.get(key) or Scope(*key)
                if any(bool(found) != (name in scope.open) for name, found in self._findings(scope).items()):
                    self._writer(self._scopes.setdefault(key, scope)).wake()
                for webhook in self._directory.of(district).webhooks.values():
                    if webhook.heartbeat_s:
                        self._outbox.endpoint(webhook).beat(self.services.down, time.monotonic())
            await asyncio.sleep(clock.until_tick_s(WATCH_EVERY_S))

    def _look_at_disk(self) -> None:
        if self._disk_path:
            with contextlib.suppress(OSError):
                self._disk = health.of_disk(shutil.disk_usage(self._disk_path).free / 1e6, self._disk_low_mb)

    def _tell_of_store(self, district: str) -> None:
        webhooks, failing = self._directory.of(district).webhooks.values(), self.services.store_failing
        for webhook, delivery in self._store_alarm.news(district, webhooks, clock.now(), failing=failing):
            endpoint = self._outbox.endpoint(webhook)
            endpoint.owe(delivery)
            endpoint.send_ready()

    async def _refresh(self) -> None:
        while True:
            await asyncio.sleep(REFRESH_EVERY_S)
            for scope in self._scopes.values():
                if self._ownership.owns_or_is_stranded_with(scope.district):
                    self._outbox.refresh(scope)

    def _findings(self, scope: Scope) -> health.Findings:
        if scope.incident != NO_INCIDENT:
            return {}
        webhooks = self._directory.of(scope.district).webhooks.values()
        failing_s = [(webhook, self._outbox.failing_s(webhook)) for webhook in webhooks]
        return self.services.findings | self._disk | health.of_webhooks(failing_s, scope.open, self._failing_after_s)

    def _apply_to_scope(self, entry: ScopedEntry, stored: Stored) -> None:
        key = (entry.district, entry.incident)
        scope = self._scopes.get(key) or self._scopes.setdefault(key, Scope(*key))
        scope.apply(entry, stored.seq, datetime.fromtimestamp(stored.at, UTC))
        if self._started:
            self._writer(scope).wake()

    def _scope_of(self, request: AcknowledgeRequest) -> Scope | None:
        in_district = (scope for scope in self._scopes.values() if scope.district == request.district)
        return next((scope for scope in in_district if request.alert in scope.keys), None)

    def _writer(self, scope: Scope) -> Writer:
        key = (scope.district, scope.incident)
        if key not in self._writers:
            writer = Writer(scope, self._directory, self._journal, lambda: self._findings(scope))
            self._writers[key] = (writer, self._service.spawn(writer.run()))
        return self._writers[key][0]


async def run(service: Service) -> None:
    alerting = Alerting(service)
    await service.bus.listen(HEARTBEAT_SUBJECT, Heartbeat, alerting.services.hear)
    journal = await service.follow_journal(KINDS, alerting.apply)
    ownership = await service.share_districts(journal)
    alerting.start(journal, ownership)
    service.cleanup.push_async_callback(alerting.stop)
    service.check(alerting.problem)
    await service.bus.answer(AcknowledgeRequest, alerting.acknowledge, ownership.owns)
    await service.bus.answer(WebhookTestRequest, alerting.test_webhook, ownership.owns)
