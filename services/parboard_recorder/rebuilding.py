"""Fills a new journal from Postgres, after a restore or the loss of NATS's store. What is already there wins.

A district is written as one attempt that ends with a marker. Followers hold the attempt back until the marker, so
one that is cut short has no effect, and the next starts afresh.
"""

import asyncio
import secrets

import msgspec
import nats.errors
import structlog

from parboard.messages.entry import journal_subject
from parboard.messages.requests import Unavailable
from parboard.messages.telemetry import telemetry_subject
from parboard.runtime import clock
from parboard.runtime.bus import JOURNAL, TELEMETRY, Bus, Conflict, stream_identity
from parboard.runtime.database import Connection, Database, Rejected
from parboard.runtime.follower import FIRST_STORED_HEADER, REBUILD_ENDS_HEADER, REBUILD_HEADER
from parboard_recorder.history import Past, last_frames, read_history, read_settings, unfinished_scopes
from parboard_recorder.schema import Schema
from parboard_recorder.scopes import ScopeKey

MARKER_KIND = "rebuilt"
REBUILD_TIMEOUT_S = 600.0
RETRY_S = 1.0
_REBUILD_LOCK = int.from_bytes(b"rebuild")

log = structlog.get_logger()


class Rebuilder:
    def __init__(self, bus: Bus, database: Database, schema: Schema) -> None:
        self.problem: str | None = "checking whether the journal must be rebuilt"
        self._bus = bus
        self._database = database
        self._schema = schema

    async def run(self) -> None:
        """Once for each start is enough, because a replaced journal restarts every service."""
        while self.problem:
            await self._schema.usable.wait()
            try:
                await self.rebuild()
            except (Unavailable, Rejected, Conflict, nats.errors.Error) as error:
                self.problem = f"still rebuilding the journal ({error})"
                log.warning("rebuild_failed", problem=repr(error))
                await asyncio.sleep(RETRY_S)
            else:
                self.problem = None

    async def rebuild(self) -> None:
        identity = stream_identity(await self._bus.jetstream.stream_info(JOURNAL))
        async with self._database.connection(REBUILD_TIMEOUT_S) as connection:
            # A failure closes the connection, which lets go of the lock.
            await connection.execute("SELECT pg_advisory_lock($1)", _REBUILD_LOCK)
            if not await connection.fetchval("SELECT true FROM journals WHERE identity = $1", identity):
                scopes = await unfinished_scopes(connection)
                with_settings = [row[0] for row in await connection.fetch("SELECT DISTINCT district FROM settings")]
                # Districts with something unfinished go first.
                for district in dict.fromkeys([*(key[0] for key in scopes), *with_settings]):
                    await _Attempt(self._bus, connection, district).run([key for key in scopes if key[0] == district])
                await connection.execute("INSERT INTO journals VALUES ($1, now())", identity)
            await connection.execute("SELECT pg_advisory_unlock($1)", _REBUILD_LOCK)


class _Attempt:
    def __init__(self, bus: Bus, connection: Connection, district: str) -> None:
        self._bus = bus
        self._connection = connection
        self._district = district
        self._id = secrets.token_hex(8)
        self._entries = 0

    async def run(self, scopes: list[ScopeKey]) -> None:
        marker = journal_subject(self._district, MARKER_KIND, "journal")
        if await self._bus.last_stored(JOURNAL, marker):
            return
        for setting in await read_settings(self._connection, self._district):
            if (seq := await self._vacancy(setting.subject)) is not None:
                await self._store(setting, setting.subject, seq, {"Nats-Rollup": "sub"})
        telemetry_seq = await self._put_frames() if scopes else 0
        for key in scopes:
            try:
                await self._put_scope(key, telemetry_seq)
            except msgspec.DecodeError as error:
                log.error("scope_not_rebuilt", district=key[0], incident=key[1], problem=str(error))
        if self._entries:
            await self._store(Past(marker, b"{}", clock.now()), marker, 0, {REBUILD_ENDS_HEADER: "true"})
            log.info("rebuilt", district=self._district, entries=self._entries)

    async def _put_frames(self) -> int:
        """An air service that knew no packs would end their alarms, and never notice one that stays silent."""
        subject = telemetry_subject(self._district)
        # With the district in the journal the air service is listening, and would take old frames for news.
        if await self._vacancy(journal_subject(self._district, "district", "district")) is None:
            return 0
        if last := await self._bus.last_stored(TELEMETRY, subject):
            if FIRST_STORED_HEADER not in (last.headers or {}):
                return 0
            await self._bus.jetstream.purge_stream(TELEMETRY, seq=(last.seq or 0) + 1, subject=subject)
        seq = 0
        for frame in await last_frames(self._connection, self._district):
            headers = {FIRST_STORED_HEADER: repr(frame.stored_at.timestamp())}
            seq = (await self._bus.store(subject, frame.data, headers)).seq
        return seq

    async def _put_scope(self, key: ScopeKey, telemetry_seq: int) -> None:
        subjects = journal_subject(key[0], "*", key[1])
        seq = await self._vacancy(subjects)
        if seq is None:
            return
        history = await read_history(self._connection, key, telemetry_seq)
        handled, cause_seq = history.handled(), 0
        for number, past in enumerate(history.causes, 1):
            seq = await self._store(past, subjects, seq)
            if number == handled:
                cause_seq = seq
        for past in history.effects(key, cause_seq):
            seq = await self._store(past, subjects, seq)

    async def _vacancy(self, subjects: str) -> int | None:
        """The sequence to append after, or None where the journal has news of its own."""
        last = await self._bus.last_stored(JOURNAL, subjects)
        if last is None:
            return 0
        return last.seq if REBUILD_HEADER in (last.headers or {}) else None

    async def _store(self, past: Past, subjects: str, after_seq: int, more: dict[str, str] | None = None) -> int:
        headers = {
            REBUILD_HEADER: self._id,
            FIRST_STORED_HEADER: repr(past.stored_at.timestamp()),
            "Nats-Expected-Last-Subject-Sequence": str(after_seq),
            "Nats-Expected-Last-Subject-Sequence-Subject": subjects,
        }
        self._entries += 1
        return (await self._bus.store(past.subject, past.data, headers | (more or {}))).seq
