"""Which frames go first, which wait and which are turned away."""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Literal

from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame

FRESH_S = 90  # some stations poll a pack only once a minute
FRAMES_PER_S = 500
BURST_FRAMES = 1000
READINGS_PER_FRAME = 100  # a larger frame counts as several
BACKLOG_READINGS_PER_S = 5000
MAX_STATION_BACKLOG = 45_000  # an hour of twelve packs, in a frame each second
MAX_BACKLOG = 100_000
SMALLEST_BACKLOG_FRAME = 10  # so that the bounds hold the number of frames down too


def urgency(frame: Frame) -> Literal["alarm", "live", "backlog"]:
    fresh_since = frame.received_at - FRESH_S
    live = not frame.readings
    for reading in frame.readings:
        if reading.at >= fresh_since:
            if reading.alarms:
                return "alarm"
            live = True
    return "live" if live else "backlog"


class RateLimit:
    """A token bucket for each station."""

    def __init__(self) -> None:
        self._buckets: dict[tuple[str, str], tuple[float, float]] = {}

    def spend(self, frame: Frame, now_s: float) -> None:
        station = frame.district, frame.station
        left, then_s = self._buckets.get(station, (BURST_FRAMES, now_s))
        left = min(BURST_FRAMES, left + (now_s - then_s) * FRAMES_PER_S)
        left -= max(1, len(frame.readings) / READINGS_PER_FRAME)
        if left < 0:
            raise Refusal("rate_limited", f"A station may send {FRAMES_PER_S} frames a second. Try again.", 429)
        self._buckets[station] = left, now_s


class Backlog:
    """Lets old frames through one at a time, and slowly enough that no queue builds up in front of the air service."""

    def __init__(self) -> None:
        self._waiting: dict[tuple[str, str], int] = defaultdict(int)
        self._all_waiting = 0
        # Only each station's first frame queues for the gate, so stations take turns.
        self._lines: dict[tuple[str, str], asyncio.Lock] = defaultdict(asyncio.Lock)
        self._gate = asyncio.Lock()
        self._opens_at_s = 0.0

    @asynccontextmanager
    async def turn(self, frame: Frame) -> AsyncIterator[None]:
        station, size = (frame.district, frame.station), max(len(frame.readings), SMALLEST_BACKLOG_FRAME)
        if self._waiting[station] + size > MAX_STATION_BACKLOG or self._all_waiting + size > MAX_BACKLOG:
            raise Refusal("backlog_full", "Too many old readings are waiting. Send this frame again later.", 429)
        self._waiting[station] += size
        self._all_waiting += size
        try:
            async with self._lines[station], self._gate:
                await asyncio.sleep(max(0, self._opens_at_s - time.monotonic()))
                self._opens_at_s = time.monotonic() + len(frame.readings) / BACKLOG_READINGS_PER_S
                yield
        finally:
            self._waiting[station] -= size
            self._all_waiting -= size
