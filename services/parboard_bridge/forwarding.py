"""Wires the bridge: source to spool to uplink."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path

from parboard_bridge.column_map import BridgeError, ColumnMap
from parboard_bridge.racing import until_one_ends
from parboard_bridge.readings import Reader
from parboard_bridge.source import Line, follow_file, read_stream
from parboard_bridge.spool import Spool
from parboard_bridge.uplink import IDLE_S, Uplink

MAX_CHUNKS_WAITING = 8
STALE_S = 90
LAST_FRAMES_S = 10


async def forward(
    columns: ColumnMap,
    file: Path | None,
    spool_path: Path,
    url: str,
    token: str,
    say: Callable[[str], None],
    write_order: Callable[[str], None],
) -> None:
    """Returns when standard input has ended and the spool is empty. A file is followed for ever."""
    with contextlib.closing(Spool(spool_path, say)) as spool:
        uplink = Uplink(url, token, spool, say, write_order)
        await until_one_ends(uplink.run(), _fill(spool, uplink, columns, file, say))


async def _fill(
    spool: Spool, uplink: Uplink, columns: ColumnMap, file: Path | None, say: Callable[[str], None]
) -> None:
    reader, resumed = Reader(columns, say), spool.position
    chunks = _in_background(follow_file(file, columns.encoding, resumed) if file else read_stream(0, columns.encoding))
    started_at_s, silent = time.monotonic(), False
    while True:
        if silent != (time.monotonic() > max(uplink.source_alive_until_s, started_at_s + columns.source_silent_s)):
            silent = not silent
            stopped = "The source gives no current reading, so heartbeats have stopped. Check it, its clock and `zone`."
            say(stopped if silent else "The source is back.")
        try:
            lines = chunks.get_nowait()
        except queue.Empty:
            await asyncio.sleep(IDLE_S)
            continue
        if lines is None:
            break
        if isinstance(lines, Exception):
            raise BridgeError(f"The source cannot be read: {lines}.")
        now, readings = datetime.now(UTC), []
        for line in lines:
            reading = reader.read(line, now)
            if reading and line.earlier and not columns.time:
                # Its age is unknown. Only an alarm written since the last run is still news.
                if resumed and reading["alarms"]:
                    readings.append({name: reading[name] for name in ("pack", "at", "alarms")})
                continue
            if reading:
                readings.append(reading)
            if (now - reading["at"]).total_seconds() < STALE_S if reading else not (line.text or line.earlier):
                uplink.source_alive_until_s = time.monotonic() + columns.source_silent_s
        new = [line for line in lines if file and line.whole and not line.forwarded]
        spool.add(readings, (new[-1].number, new[-1].checksum) if new else None)
        await asyncio.sleep(0)

    uplink.source_alive_until_s = 0
    while waiting := spool.waiting_bytes:
        for _ in range(round(LAST_FRAMES_S / IDLE_S)):
            await asyncio.sleep(IDLE_S)
            if spool.waiting_bytes != waiting:
                break
        else:
            raise BridgeError("The input has ended with frames unsent. They stay in the spool for the next run.")


def _in_background(source: Iterator[list[Line]]) -> queue.Queue[list[Line] | Exception | None]:
    chunks: queue.Queue[list[Line] | Exception | None] = queue.Queue(MAX_CHUNKS_WAITING)

    def pump() -> None:
        try:
            for lines in filter(None, source):
                chunks.put(lines)
            chunks.put(None)
        except Exception as error:
            chunks.put(error)

    # A daemon, since a read from a pipe cannot be cancelled.
    threading.Thread(target=pump, daemon=True).start()
    return chunks
