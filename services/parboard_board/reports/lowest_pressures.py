"""Telemetry thinned for a chart: each member's lowest pressure in each interval, whichever pack they wore."""

import math
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import msgspec

from parboard.messages.telemetry import Frame
from parboard.runtime.database import Database
from parboard_board.reports.chronicle import Wearing

MAX_INTERVALS = 400
READ_TIMEOUT_S = 90.0
FRAMES_PER_FETCH = 1000

# The intervals repeat those in the indexes on `frames`.
_FRAMES = """
SELECT body FROM frames
WHERE district = $1 AND packs && $2
  AND (last_at BETWEEN $3 AND $4::timestamptz + interval '1 minute'
       OR (last_at - first_at > interval '1 minute' AND last_at >= $3 AND first_at <= $4)
       OR received_at BETWEEN $3 AND $4)
"""
_frames = msgspec.msgpack.Decoder(Frame)


class Sample(NamedTuple):
    at: float  # Unix seconds
    pressure_psi: float
    pack: str


_Lowest = dict[int, tuple[float, float]]  # by interval: psi, and when


class LowestPressures:
    def __init__(self, wearings: list[Wearing], until: datetime) -> None:
        self._wearings = wearings
        self._since = min((wearing.start for wearing in wearings), default=until)
        self._until = until
        self.interval_s = max(1, math.ceil((until - self._since).total_seconds() / MAX_INTERVALS))
        self._lowest: list[_Lowest] = [{} for _ in wearings]
        self._by_pack: dict[str, list[tuple[float, float, float, _Lowest]]] = defaultdict(list)
        # Latest first, so that the instant of a handover belongs to the new wearer.
        for wearing, lowest in reversed(list(zip(wearings, self._lowest, strict=True))):
            start, end = wearing.start.timestamp(), (wearing.end or until).timestamp()
            self._by_pack[wearing.pack].append((start, end, wearing.entered_at.timestamp(), lowest))

    async def read(self, database_url: str, district: str) -> None:
        """Decodes without yielding, so it belongs under `run_apart`."""
        if not self._wearings:
            return
        database = Database(database_url, "report")
        try:
            async with database.search(READ_TIMEOUT_S) as connection:
                cursor = await connection.cursor(_FRAMES, district, list(self._by_pack), self._since, self._until)
                while rows := await cursor.fetch(FRAMES_PER_FETCH):
                    for row in rows:
                        self.add(_frames.decode(row["body"]))
        finally:
            database.close()

    def add(self, frame: Frame) -> None:
        by_pack, interval_s = self._by_pack, self.interval_s
        for reading in frame.readings:
            at, psi = reading.at, reading.pressure_psi
            if psi is None or reading.off or reading.link_lost:
                continue
            found = None
            for start, end, entered_at, lowest in by_pack.get(reading.pack, ()):
                if start <= at <= end:
                    found = lowest
                    break
                # Measured while nobody had the pack, but the board showed it as this wearer's when it arrived.
                if at < start and entered_at <= frame.received_at <= end:
                    found = lowest
            if found is not None:
                interval = int(at / interval_s)
                held = found.get(interval)
                if held is None or psi < held[0]:
                    found[interval] = (psi, at)

    def by_member(self) -> dict[str, list[Sample]]:
        samples: dict[str, list[Sample]] = defaultdict(list)
        for wearing, lowest in zip(self._wearings, self._lowest, strict=True):
            samples[wearing.member] += [Sample(at, psi, wearing.pack) for psi, at in lowest.values()]
        return {member: sorted(found) for member, found in samples.items()}
