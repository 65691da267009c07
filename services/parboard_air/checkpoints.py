"""Saves and loads a district's packs, so that a restart reads seconds of telemetry and not hours."""

import asyncio
import zlib
from collections.abc import Callable

import msgspec
import structlog

from parboard.messages.requests import Unavailable
from parboard.messages.telemetry import CHECKPOINT_SEQ_HEADER, checkpoint_subject
from parboard.runtime.bus import CHECKPOINTS, Bus
from parboard_air.rules.district import Checkpoint

log = structlog.get_logger()


async def load(bus: Bus, district: str) -> Checkpoint:
    while True:
        try:
            stored = await bus.last_stored(CHECKPOINTS, checkpoint_subject(district))
            return (
                msgspec.msgpack.decode(zlib.decompress(stored.data or b""), type=Checkpoint) if stored else Checkpoint()
            )
        except Unavailable:
            await asyncio.sleep(0.2)
        except (zlib.error, msgspec.DecodeError):
            # Live packs are heard again within a minute, which is better than a service that cannot start.
            log.exception("checkpoint_unreadable", district=district)
            return Checkpoint()


async def save(bus: Bus, district: str, telemetry_seq: int, encoded: bytes, owns: Callable[[str], bool]) -> None:
    packed = await asyncio.to_thread(zlib.compress, encoded, 1)
    if not owns(district):
        raise Unavailable("Another replica is taking the district over.")
    await bus.store(checkpoint_subject(district), packed, {CHECKPOINT_SEQ_HEADER: str(telemetry_seq)})
