"""Decides which services are down, without blaming them for a time when alerting itself could not hear."""

import time

from parboard.messages.live import Heartbeat
from parboard.runtime import clock
from parboard.runtime.presence import SILENT_S, Outage, Presence
from parboard_alerting import health

# A service that has not been ready since this one started may be starting too, on a slow machine.
START_GRACE_S = 60.0


class ServiceWatch:
    def __init__(self, down_after_s: float) -> None:
        self.findings: health.Findings = {}
        self.down: list[Outage] = []
        self.store_failing = False
        self._down_after_s = down_after_s
        self._presence = Presence()
        self._seen_ready: set[str] = set()
        self._started_s = self._looked_s = self._listening_since_s = time.monotonic()
        self._connected_at = clock.now()

    def hear(self, heartbeat: Heartbeat) -> None:
        self._presence.hear(heartbeat)
        if heartbeat.problem is None:
            self._seen_ready.add(heartbeat.service)

    def look(self, *, connected: bool) -> None:
        """Call each second. A longer gap means that this process was stalled."""
        now_s = time.monotonic()
        if not connected or now_s - self._looked_s > SILENT_S:
            self._listening_since_s = now_s
        self._looked_s = now_s
        if not connected:
            self.findings, self.down = {}, [Outage("nats", self._connected_at, "not connected")]
            return
        self._connected_at = clock.now()
        # The heartbeat to dispatch is a report and not an alarm, so it names a silent service without waiting.
        self.down = self._presence.outages()
        ready = self._seen_ready - {outage.service for outage in self.down}
        self.findings = dict.fromkeys(map(health.service_key, ready))
        if store := self._presence.store_outage():
            self.down.insert(0, store)
            self.store_failing |= bool(self._presence.store_outage(self._down_after_s))
        elif now_s - self._listening_since_s > SILENT_S:
            self.store_failing = False
        if now_s - self._listening_since_s > self._down_after_s:
            for outage in self._presence.outages(self._down_after_s):
                if outage.service in self._seen_ready or now_s - self._started_s > START_GRACE_S:
                    self.findings[health.service_key(outage.service)] = health.service_down(outage.service)
