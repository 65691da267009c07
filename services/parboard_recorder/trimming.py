"""Removes from NATS what is in Postgres and no service needs, so that start-up does not grow with history."""

import asyncio
import contextlib
import time

import msgspec
import nats.errors
import structlog

from parboard.messages.audit import AuditEntry
from parboard.messages.entry import journal_subject
from parboard.messages.journal import Retired
from parboard.messages.requests import Unavailable
from parboard.messages.telemetry import CHECKPOINT_SEQ_HEADER, checkpoint_subject, telemetry_subject
from parboard.runtime.bus import CHECKPOINTS, JOURNAL, TELEMETRY, Bus, Conflict
from parboard_recorder.copying import JournalCopy, TelemetryCopy
from parboard_recorder.scopes import ScopeKey

MAX_TRIM_EVERY_S = 10.0
MIN_TRIM_EVERY_S = 0.1
AUDIT_QUIET_S = 60.0
# A service that was frozen for up to this long still learns that it should forget the scope.
RETIRED_TTL = "24h"

log = structlog.get_logger()


class Trimmer:
    def __init__(self, bus: Bus, journal: JournalCopy, telemetry: TelemetryCopy, retire_after_s: float) -> None:
        self._bus = bus
        self._journal = journal
        self._telemetry = telemetry
        self._retire_after_s = retire_after_s
        self._trimmed: dict[str, int] = {}

    async def run(self) -> None:
        """A round with nothing to trim asks NATS nothing."""
        while True:
            await asyncio.sleep(min(MAX_TRIM_EVERY_S, max(MIN_TRIM_EVERY_S, self._retire_after_s / 4)))
            try:
                await self.trim()
            except (Unavailable, nats.errors.Error) as error:
                log.warning("trim_failed", error=str(error))

    async def trim(self) -> None:
        scopes, writer = self._journal.scopes, self._journal.writer
        for key, last_seq in scopes.due(time.time() - self._retire_after_s, writer.recorded_seq):
            await self._retire(key, last_seq)
        for key, retired_seq in list(scopes.unpurged.items()):
            if retired_seq <= writer.recorded_seq:
                await self._purge(JOURNAL, _subjects(key), retired_seq - 1)
                log.info("retired", district=key[0], incident=key[1])
                if scopes.unpurged[key] == retired_seq:
                    del scopes.unpurged[key]
        for district in list(self._telemetry.untrimmed):
            await self._trim_telemetry(district)
        await self._trim_audit()

    async def _trim_audit(self) -> None:
        latest = self._journal.untrimmed_audit
        if latest and latest.seq <= self._journal.writer.recorded_seq and latest.at <= time.time() - AUDIT_QUIET_S:
            # The latest stays, because it may be the journal's last entry, which services catch up to.
            await self._purge(JOURNAL, journal_subject(kind=AuditEntry.KIND), latest.seq - 1)
            if self._journal.untrimmed_audit is latest:
                self._journal.untrimmed_audit = None

    async def _retire(self, key: ScopeKey, last_seq: int) -> None:
        retired = Retired(district=key[0], incident=key[1])
        headers = {
            "Nats-TTL": RETIRED_TTL,
            "Nats-Expected-Last-Subject-Sequence": str(last_seq),
            "Nats-Expected-Last-Subject-Sequence-Subject": _subjects(key),
        }
        # A conflict means that something has been added to the scope, which is then judged afresh.
        with contextlib.suppress(Conflict):
            await self._bus.store(retired.subject, msgspec.json.encode(retired), headers)

    async def _trim_telemetry(self, district: str) -> None:
        checkpoint = await self._bus.last_stored(CHECKPOINTS, checkpoint_subject(district))
        header = (checkpoint.headers or {}).get(CHECKPOINT_SEQ_HEADER, "") if checkpoint else ""
        through = min(self._telemetry.writer.recorded_seq, int(header) if header.isdecimal() else 0)
        if through > self._trimmed.get(district, 0):
            await self._purge(TELEMETRY, telemetry_subject(district), through)
            self._trimmed[district] = through
        if self._telemetry.untrimmed[district] <= through:
            del self._telemetry.untrimmed[district]

    async def _purge(self, stream: str, subject: str, through: int) -> None:
        # NATS reads a sequence of 0 or 1 as "everything". A request made during an outage would be sent after it.
        if through < 1:
            return
        if not self._bus.connected:
            raise Unavailable("Parboard cannot reach NATS.")
        await self._bus.jetstream.purge_stream(stream, seq=through + 1, subject=subject)


def _subjects(key: ScopeKey) -> str:
    return journal_subject(key[0], "*", key[1])
