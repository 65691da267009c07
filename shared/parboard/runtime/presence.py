"""Which services are alive and ready, from the heartbeats that each sends every second."""

import math
import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from parboard import SERVICES
from parboard.messages.live import CANNOT_STORE, HEARTBEAT_SUBJECT, Heartbeat
from parboard.runtime import clock
from parboard.runtime.bus import Bus

SILENT_S = 3.0


@dataclass(frozen=True)
class Outage:
    service: str
    since: datetime
    problem: str


class Presence:
    def __init__(self) -> None:
        self._ready_at = dict.fromkeys(SERVICES, time.monotonic())
        self._problems: dict[str, tuple[float, str]] = {}
        self._store_failing_s = (-math.inf, -math.inf)  # when it was first and last said
        self._store_problem = ""

    async def listen(self, bus: Bus) -> None:
        await bus.listen(HEARTBEAT_SUBJECT, Heartbeat, self.hear)

    def hear(self, heartbeat: Heartbeat) -> None:
        if heartbeat.problem is None:
            self._ready_at[heartbeat.service] = time.monotonic()
        else:
            self._problems[heartbeat.service] = (time.monotonic(), heartbeat.problem)
            if heartbeat.problem.startswith(CANNOT_STORE):
                now, (first, last) = time.monotonic(), self._store_failing_s
                self._store_failing_s = (first if now - last < SILENT_S else now, now)
                self._store_problem = heartbeat.problem

    def store_outage(self, longer_than_s: float = 0) -> Outage | None:
        """One replica's word is enough, since one that has had nothing to write still calls itself ready."""
        now, (first, last) = time.monotonic(), self._store_failing_s
        if now - last < SILENT_S and now - first >= longer_than_s:
            return Outage("nats", clock.now() - timedelta(seconds=now - first), self._store_problem)
        return None

    def outages(self, longer_than_s: float = SILENT_S) -> list[Outage]:
        """The services of which no replica has been ready for that long."""
        now = time.monotonic()
        outages = []
        for service, ready_at in self._ready_at.items():
            if now - ready_at > longer_than_s:
                said_at, problem = self._problems.get(service, (ready_at, ""))
                since = clock.now() - timedelta(seconds=now - ready_at)
                outages.append(Outage(service, since, problem if now - said_at < SILENT_S else "not running"))
        return outages
