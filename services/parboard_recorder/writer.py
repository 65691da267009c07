"""Writes one stream's rows to Postgres in order and in batches, for as long as that takes."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Awaitable

import structlog
from prometheus_client import Counter

from parboard.messages.requests import Unavailable
from parboard.runtime.database import Database, Rejected
from parboard.runtime.follower import Stored
from parboard_recorder.rows import SET_ASIDE, Row, Table, set_aside_row
from parboard_recorder.schema import RETRY_S, Schema

GATHER_S = 0.05
MAX_BATCH_MESSAGES = 2000
MAX_BATCH_BYTES = 4 << 20

ROWS_WRITTEN = Counter("parboard_recorder_rows_written", "Rows written to Postgres, repeats included.", ["table"])
ROWS_SET_ASIDE = Counter("parboard_recorder_rows_set_aside", "Rows that could not be read or were rejected.")

log = structlog.get_logger()

Batch = list[tuple[Row, Stored]]


class Writer:
    """Holds at most two batches: one being written and one being gathered. The rest waits in NATS."""

    def __init__(self, database: Database, schema: Schema) -> None:
        self.recorded_seq = 0  # every message up to this one is in Postgres
        self.problem: str | None = None
        self._database = database
        self._schema = schema
        self._gathered: list[tuple[Stored, list[Row]]] = []
        self._gathered_bytes = 0
        self._writing: list[tuple[Stored, list[Row]]] = []
        self._has_work = asyncio.Event()
        self._has_room = asyncio.Event()
        self._has_room.set()

    @property
    def lag_s(self) -> float:
        """How long ago NATS stored the oldest message that is here and not yet in Postgres."""
        waiting = self._writing or self._gathered
        return max(0.0, time.time() - waiting[0][0].at) if waiting else 0.0

    def add(self, stored: Stored, rows: list[Row]) -> Awaitable[None] | None:
        """If this returns an awaitable, wait for it before adding more."""
        self._gathered.append((stored, rows))
        self._gathered_bytes += len(stored.data)
        self._has_work.set()
        if len(self._gathered) < MAX_BATCH_MESSAGES and self._gathered_bytes < MAX_BATCH_BYTES:
            return None
        self._has_room.clear()
        return self._room()

    async def run(self) -> None:
        while True:
            await self._has_work.wait()
            if self._has_room.is_set():
                await asyncio.sleep(GATHER_S)
            self._writing, self._gathered, self._gathered_bytes = self._gathered, [], 0
            self._has_work.clear()
            self._has_room.set()
            await self._write([(row, stored) for stored, rows in self._writing for row in rows])
            self.recorded_seq, self._writing = self._writing[-1][0].seq, []

    async def _room(self) -> None:
        await self._has_room.wait()

    async def _write(self, batch: Batch) -> None:
        while batch:
            await self._schema.usable.wait()
            try:
                await self._insert(batch)
            except Unavailable as error:
                await self._pause(str(error))
            except Rejected as error:
                row, stored = batch[0]
                if len(batch) > 1:
                    # Halving finds one bad row among 2,000 in about 20 writes.
                    await self._write(batch[: len(batch) // 2])
                    batch = batch[len(batch) // 2 :]
                elif row.table is SET_ASIDE:
                    await self._pause(f"Postgres will not even set a row aside ({error}).")
                else:
                    batch = [(set_aside_row(stored, f"{row.table.name}: {error}"), stored)]
            else:
                self.problem = None
                return

    async def _insert(self, batch: Batch) -> None:
        by_table: dict[Table, list[tuple[object, ...]]] = defaultdict(list)
        for row, _ in batch:
            by_table[row.table].append(row.values)
        async with self._database.transaction() as connection:
            # Replicas write the same rows in different batches, which would deadlock if they did not take turns.
            await connection.execute("SELECT pg_advisory_xact_lock(hashtext($1))", batch[0][1].subject.split(".")[1])
            for table, values in by_table.items():
                await connection.executemany(table.insert, values)
        for table, values in by_table.items():
            ROWS_WRITTEN.labels(table.name).inc(len(values))
        for _, subject, _, reason, _ in by_table.get(SET_ASIDE, ()):
            ROWS_SET_ASIDE.inc()
            log.error("row_set_aside", subject=subject, reason=reason)

    async def _pause(self, problem: str) -> None:
        if problem != self.problem:
            log.warning("write_failed", problem=problem)
        self.problem = problem
        await asyncio.sleep(RETRY_S)
