"""Deletes old telemetry from Postgres. Nothing else is ever deleted."""

import asyncio
from datetime import datetime, timedelta

import structlog

from parboard.messages.requests import Unavailable
from parboard.runtime import clock
from parboard.runtime.database import Database
from parboard_recorder.schema import Schema

MAX_KEEP_DAYS = 36_500
BATCH_FRAMES = 1000
BATCH_GAP_S = 0.05
EXPIRE_EVERY_S = 600.0

# The day's margin is for an assignment that is backdated to before the incident was opened.
_DELETE = """
DELETE FROM frames WHERE id = ANY (ARRAY(
    SELECT id FROM frames
    WHERE district = $1 AND received_at < least($2, (
        SELECT min(opened_at) - interval '1 day' FROM incidents WHERE district = $1 AND closed_at IS NULL
    ))
    ORDER BY received_at LIMIT $3
))
"""

log = structlog.get_logger()


async def expire_telemetry(database: Database, schema: Schema, keep_days: int) -> None:
    while True:
        await schema.usable.wait()
        try:
            if deleted := await delete_frames(database, clock.now() - timedelta(days=keep_days)):
                log.info("telemetry_expired", frames=deleted)
        except Unavailable as error:
            log.warning("expiry_failed", problem=str(error))
        await asyncio.sleep(EXPIRE_EVERY_S)


async def delete_frames(database: Database, before: datetime, batch_frames: int = BATCH_FRAMES) -> int:
    """Spares every frame that could belong to an open incident. Returns how many were deleted."""
    async with database.connection() as connection:
        districts = await connection.fetch("SELECT district FROM settings WHERE kind = 'district'")
    total = 0
    for (district,) in districts:
        while True:
            async with database.connection() as connection:
                deleted = int((await connection.execute(_DELETE, district, before, batch_frames)).split()[-1])
            total += deleted
            if deleted < batch_frames:
                break
            await asyncio.sleep(BATCH_GAP_S)
    return total
