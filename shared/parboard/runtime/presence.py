"""Which services are alive and ready, from the heartbeats that each sends every second."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from parboard import SERVICES
from parboard.messages.live import HEARTBEAT_SUBJECT, Heartbeat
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

    async def listen(self, bus: Bus) -> None:
        await bus.listen(HEARTBEAT_SUBJECT, Heartbeat, self.hear)

    def hear(self, heartbeat: Heartbeat) -> None:
        if heartbeat.problem is None:
            self._ready_at[heartbeat.service] = time.monotonic()
        else:
            self._problems[heartbeat.service] = (time.monotonic(), heartbeat.problem)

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
