"""Writes one scope's decisions to the journal, as soon as there is a cause or an escalation is due."""

import asyncio
import contextlib
from collections.abc import Callable

import structlog

from parboard.messages.journal import AlertChanges
from parboard.messages.requests import Unavailable
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard.runtime.bus import Conflict
from parboard.runtime.journal import Journal
from parboard_alerting import decisions, metrics
from parboard_alerting.health import Findings
from parboard_alerting.scope import Scope

RETRY_S = 0.2
RETRY_AFTER_FAULT_S = 2.0
ACKNOWLEDGE_TIMEOUT_S = 3.0

log = structlog.get_logger()


class Writer:
    def __init__(self, scope: Scope, directory: Directory, journal: Journal, findings: Callable[[], Findings]) -> None:
        self.faulty = False
        self._scope = scope
        self._directory = directory
        self._journal = journal
        self._findings = findings
        self._woken = asyncio.Event()
        self._turn = asyncio.Lock()

    def wake(self) -> None:
        self._woken.set()

    async def run(self) -> None:
        while True:
            self._woken.clear()
            try:
                wait_s = await self._write_next()
                self.faulty = False
            except Conflict:
                continue
            except Unavailable:
                wait_s = RETRY_S
            except Exception:
                # One incident's bad state must not stop the alarms of the others. Readiness reports it.
                log.exception("alerts_not_written", district=self._scope.district, incident=self._scope.incident)
                self.faulty, wait_s = True, RETRY_AFTER_FAULT_S
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(wait_s):
                    await self._woken.wait()

    async def acknowledge(self, alert_id: str, by: str) -> None:
        try:
            async with asyncio.timeout(ACKNOWLEDGE_TIMEOUT_S), self._turn:
                while entry := decisions.acknowledge(self._scope, self._directory, alert_id, by, clock.now()):
                    with contextlib.suppress(Conflict):
                        return await self._append(entry)
        except TimeoutError:
            raise Unavailable("The acknowledgement was not stored in time. Try again.") from None

    async def _write_next(self) -> float | None:
        """Returns how long there will be nothing more to write, unless woken."""
        async with self._turn:
            if not self._journal.owns(self._scope.district):
                return None
            scope, directory, now = self._scope, self._directory, clock.now()
            entry = decisions.reconcile(scope, directory, self._findings(), now)
            if entry := entry or decisions.decide(scope, directory, now):
                await self._append(entry)
                return 0
        due_at = decisions.next_escalation_at(self._scope, self._directory)
        # Timers count whole milliseconds, and one that fired a fraction early would spin.
        return max(0.002, (due_at - clock.now()).total_seconds()) if due_at else None

    async def _append(self, entry: AlertChanges) -> None:
        await self._journal.append(entry)
        for change in entry.changes:
            alert = change.alert
            if change.type == "alert.raised":
                metrics.ALERTS_RAISED.labels(alert.district, alert.kind, alert.severity).inc()
            log.info(change.type.replace(".", "_"), alert=alert.id, kind=alert.kind, incident=alert.incident)
