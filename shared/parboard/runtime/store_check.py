"""Tells a NATS that answers and cannot store, as on a full disk, from one write that happened to fail."""

import asyncio
import contextlib

import structlog

from parboard.messages.entry import NO_DISTRICT, journal_subject
from parboard.messages.live import CANNOT_STORE
from parboard.messages.requests import Unavailable
from parboard.messages.telemetry import checkpoint_subject, telemetry_subject
from parboard.runtime import clock
from parboard.runtime.bus import Bus

PROBE_KIND = "probe"
CHECK_EVERY_S = 1.0
FAILED_PROBES_BELIEVED = 2

# A disk block, so that it cannot fit in the end of one that is partly used.
_PROBE = bytes(4096)
# NATS can give up on one stream and keep the others, so a probe goes where the failure was.
_PROBE_SUBJECTS = {
    "journal": journal_subject(NO_DISTRICT, PROBE_KIND, "store"),
    "telemetry": telemetry_subject(NO_DISTRICT),
    "checkpoint": checkpoint_subject(NO_DISTRICT),
}

log = structlog.get_logger()


class StoreCheck:
    """Writes only after a write has failed, and until one succeeds: the user who was refused may not try again."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._failed_probes = 0

    def problem(self) -> str | None:
        if self._failed_probes >= FAILED_PROBES_BELIEVED and self._bus.unwritable:
            return f"{CANNOT_STORE}, and its disk may be full"
        return None

    async def run(self) -> None:
        while True:
            await asyncio.sleep(clock.until_tick_s(CHECK_EVERY_S))
            if self._bus.unwritable and await self._bus.answers():
                await asyncio.gather(*map(self._probe, list(self._bus.unwritable)))
                self._failed_probes += 1
                if self._failed_probes == FAILED_PROBES_BELIEVED and self._bus.unwritable:
                    log.error("store_failing", errors=self._bus.unwritable)
            if not self._bus.unwritable:
                self._failed_probes = 0

    async def _probe(self, stream: str) -> None:
        with contextlib.suppress(Unavailable):
            headers = {"Nats-Rollup": "sub"} if stream == "journal" else None
            await self._bus.store(_PROBE_SUBJECTS[stream], _PROBE, headers)
