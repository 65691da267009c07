"""Wires alerting together: the journal feeds each scope's writer, and what they write feeds the outbox."""

import asyncio
from datetime import UTC, datetime

from parboard.messages.entry import Entry, ScopedEntry
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Retired
from parboard.messages.requests import Accepted, AcknowledgeRequest, Refusal
from parboard.messages.settings import District, Webhook
from parboard.rules.directory import Directory
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard.runtime.service import Service
from parboard_alerting.scope import Scope
from parboard_alerting.webhooks.outbox import Outbox
from parboard_alerting.webhooks.outcomes import Outcomes
from parboard_alerting.writer import Writer

KINDS = (District, Webhook, Commit, AirConditions, AlertChanges, Deliveries, Retired)


class Alerting:
    """Only listens until `start`, since an old condition's effect may be further on in the journal."""

    _journal: Journal

    def __init__(self, service: Service) -> None:
        self._service = service
        self._started = False
        self._directory = Directory()
        self._outcomes = Outcomes()
        self._outbox = Outbox(self._directory, self._outcomes, service.spawn)
        self._scopes: dict[tuple[str, str], Scope] = {}
        self._writers: dict[tuple[str, str], tuple[Writer, asyncio.Task[None]]] = {}

    def start(self, journal: Journal) -> None:
        self._journal, self._started = journal, True
        for scope in self._scopes.values():
            self._writer(scope)
        self._outbox.start()
        self._service.spawn(self._outcomes.run(journal))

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
            raise Refusal("unknown_alert", "There is no such alert.", 404)
        await self._writer(scope).acknowledge(request.alert, request.by.name)
        return Accepted()

    def problem(self) -> str | None:
        faulty = any(writer.faulty for writer, _ in self._writers.values())
        return "cannot write an incident's alerts" if faulty else None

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
            writer = Writer(scope, self._directory, self._journal)
            self._writers[key] = (writer, self._service.spawn(writer.run()))
        return self._writers[key][0]


async def run(service: Service) -> None:
    alerting = Alerting(service)
    alerting.start(await service.follow_journal(KINDS, alerting.apply))
    service.cleanup.push_async_callback(alerting.stop)
    service.check(alerting.problem)
    await service.bus.answer(AcknowledgeRequest, alerting.acknowledge)
