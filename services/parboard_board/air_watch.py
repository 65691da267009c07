"""The latest air status of each incident, and whether it is still live."""

import asyncio
import contextlib
import time
from dataclasses import dataclass
from datetime import datetime

from parboard.messages.live import AirStatus
from parboard.runtime import clock

LIVE_FOR_S = 3.0
WAIT_S = 0.5


@dataclass(frozen=True)
class _Heard:
    status: AirStatus | None
    at: datetime
    monotonic_s: float


class AirWatch:
    def __init__(self) -> None:
        self._heard: dict[str, _Heard] = {}
        self._news = asyncio.Event()

    def expect(self, incident_id: str) -> None:
        """Starts the clock, so that an incident whose air never comes goes stale too."""
        if incident_id not in self._heard:
            self._heard[incident_id] = _Heard(None, clock.now(), time.monotonic())

    def forget(self, incident_id: str) -> None:
        self._heard.pop(incident_id, None)

    def hear(self, status: AirStatus) -> None:
        self._heard[status.incident] = _Heard(status, clock.now(), time.monotonic())
        self._news.set()
        self._news.clear()

    def latest(self, incident_id: str) -> AirStatus | None:
        heard = self._heard.get(incident_id)
        return heard.status if heard else None

    def stale_since(self, incident_id: str) -> datetime | None:
        heard = self._heard.get(incident_id)
        return heard.at if heard and time.monotonic() - heard.monotonic_s > LIVE_FOR_S else None

    async def reach(self, incident_id: str, seq: int) -> None:
        """Waits a moment for a status that takes event `seq` into account, and then goes on without it."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(WAIT_S):
                while (status := self.latest(incident_id)) is None or status.incident_seq < seq:
                    await self._news.wait()
