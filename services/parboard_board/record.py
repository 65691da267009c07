"""What the board reads from Postgres. Every read raises `Unavailable` while Postgres is down."""

from collections.abc import Iterable
from datetime import UTC, datetime
from operator import itemgetter

import msgspec

from parboard.messages.alerts import Alert, AlertChange
from parboard.messages.commands import EvacuationReply
from parboard.messages.journal import Commit
from parboard.messages.telemetry import Frame, PackAlarm, Reading
from parboard.rules.log import IncidentLog
from parboard.runtime.database import Database
from parboard_board.audit_trail import RecordedAudit
from parboard_board.coverage import Coverage
from parboard_board.delivery_log import DeliveryLog
from parboard_board.replay.history import History

MAX_READINGS = 100_000
MAX_INCIDENTS = 1000
SAME_READING_S = 0.25
READ_TIMEOUT_S = 4.0
READINGS_TIMEOUT_S = 10.0
# Few enough that decoding them does not hold up a live board.
FRAMES_PER_FETCH = 100

# The intervals repeat those in the indexes on `frames`, which keep the cost independent of other incidents' history.
_FRAMES = """
SELECT first_at, body FROM frames
WHERE district = $1 AND (packs && $2 OR station = ANY($3)) AND ($4::text IS NULL OR $4 = ANY(packs))
  AND packs <> '{}' AND last_at >= $9::timestamptz - interval '1 second'
  AND (last_at BETWEEN $5 AND $6::timestamptz + interval '1 minute'
       OR (last_at - first_at > interval '1 minute' AND last_at >= $5 AND first_at <= $6)
       OR received_at BETWEEN $7 AND $8)
ORDER BY first_at
"""

_commits = msgspec.json.Decoder(Commit)
_changes = msgspec.json.Decoder(AlertChange)
_frames = msgspec.msgpack.Decoder(Frame)


class RecordedIncident(msgspec.Struct, kw_only=True):
    id: str
    district: str
    name: str
    address: str | None
    kind: str | None
    number: str | None
    drill: bool
    opened_at: datetime
    closed_at: datetime | None


class RecordedReading(msgspec.Struct, kw_only=True, gc=False):
    at: datetime
    pack: str
    station: str
    pressure_psi: float | None
    alarms: tuple[PackAlarm, ...]
    battery_percent: float | None
    temperature_c: float | None
    link_lost: bool
    off: bool
    evacuation: EvacuationReply | None


class Record:
    def __init__(self, database_url: str) -> None:
        self.database_url = database_url
        self._database = Database(database_url, "board")
        self.deliveries = DeliveryLog(self._database)
        self.audit = RecordedAudit(self._database)
        self.history = History(self._database)

    async def commits(self, incident_id: str) -> list[Commit]:
        """In order, and empty for an incident that the record does not have."""
        bodies = await self._bodies("SELECT body FROM commits WHERE incident = $1 ORDER BY seq", incident_id)
        return [_commits.decode(body) for body in bodies]

    async def alerts(self, incident_id: str) -> list[Alert]:
        """The latest state of each, oldest first."""
        bodies = await self._bodies("SELECT body FROM alerts WHERE incident = $1 ORDER BY raised_at, id", incident_id)
        return [_changes.decode(body).alert for body in bodies]

    async def incidents(
        self,
        district: str,
        before: datetime | None = None,
        limit: int = 100,
        *,
        last_id: str | None = None,
        skip: Iterable[str] = (),
    ) -> list[RecordedIncident]:
        """Those opened before `before`, newest first, and those opened at that instant that come after `last_id`."""
        if not _is_storable(district):
            return []
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            rows = await connection.fetch(
                """SELECT id, district, name, address, kind, number, drill, opened_at, closed_at FROM incidents
                   WHERE district = $1 AND opened_at <= coalesce($2, 'infinity'::timestamptz)
                     AND (opened_at IS DISTINCT FROM $2 OR id > $4) AND id <> ALL($5)
                   ORDER BY opened_at DESC, id LIMIT $3""",
                district,
                before,
                max(0, min(limit, MAX_INCIDENTS)),
                last_id,
                list(skip),
            )
        return [RecordedIncident(**dict(row)) for row in rows]

    async def incident_starting(self, district: str, stem: str) -> str | None:
        """The id of the district's first incident whose id starts with `stem`."""
        query = "SELECT id FROM incidents WHERE district = $1 AND starts_with(id, $2) ORDER BY id LIMIT 1"
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            found: str | None = await connection.fetchval(query, district, stem)
        return found

    async def readings(
        self, log: IncidentLog, pack: str | None = None, after: datetime | None = None, limit: int = MAX_READINGS
    ) -> list[RecordedReading]:
        """The incident's first `limit` readings later than `after`, in time order.

        Readings that share the last one's time are all included, so that its time can be the next call's `after`.
        """
        coverage = Coverage(log)
        if not _is_storable(pack or ""):
            return []
        after = after or datetime.fromtimestamp(0, UTC)
        # A time comes back from a caller rounded to the microsecond.
        page = _Page(after.timestamp() + 1e-6, max(1, min(limit, MAX_READINGS)))
        sources = (log.incident.district, list(coverage.packs), list(coverage.stations), pack)
        async with self._database.search(READINGS_TIMEOUT_S) as connection:
            cursor = await connection.cursor(_FRAMES, *sources, *coverage.measured, *coverage.received, after)
            while rows := await cursor.fetch(FRAMES_PER_FETCH):
                if rows[0]["first_at"].timestamp() > page.until:
                    break
                for row in rows:
                    frame = _frames.decode(row["body"])
                    page.add(frame.station, coverage.readings_in(frame, pack))
        return page.readings()

    async def close(self) -> None:
        self._database.close()

    async def _bodies(self, query: str, incident_id: str) -> list[str]:
        if not _is_storable(incident_id):
            return []
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            return [row["body"] for row in await connection.fetch(query, incident_id)]


class _Page:
    """Keeps the earliest readings that it is given, once each, in bounded memory."""

    def __init__(self, after: float, limit: int) -> None:
        self.until = float("inf")  # nothing later can be on the page
        self._after = after
        self._limit = limit
        self._found: list[tuple[float, str, Reading]] = []
        self._page_before: dict[str, Reading] = {}  # its last readings, whose repeats may fall on this page
        self._trim_at = limit + limit // 4 + 1

    def add(self, station: str, readings: list[Reading]) -> None:
        for reading in readings:
            if self._after < reading.at <= self.until:
                self._found.append((reading.at, station, reading))
            elif self._after - SAME_READING_S < reading.at <= self._after:
                self._page_before[reading.pack] = reading
        if len(self._found) >= self._trim_at:
            self._trim()

    def readings(self) -> list[RecordedReading]:
        self._trim()
        return [
            RecordedReading(
                at=datetime.fromtimestamp(at, UTC),
                pack=reading.pack,
                station=station,
                pressure_psi=reading.pressure_psi,
                alarms=reading.alarms,
                battery_percent=reading.battery_percent,
                temperature_c=reading.temperature_c,
                link_lost=reading.link_lost,
                off=reading.off,
                evacuation=reading.evacuation,
            )
            for at, station, reading in self._found
        ]

    def _trim(self) -> None:
        kept: list[tuple[float, str, Reading]] = []
        latest = dict(self._page_before)
        for found in sorted(self._found, key=itemgetter(0)):
            at, _, reading = found
            if len(kept) >= self._limit and at > kept[-1][0] + 2e-6:
                self.until = kept[-1][0]
                break
            previous = latest.get(reading.pack)
            if previous is None or not _is_repeat(reading, previous):
                kept.append(found)
                latest[reading.pack] = reading
        self._found = kept
        self._trim_at = max(len(kept), self._limit) + self._limit // 4 + 1


def _is_repeat(reading: Reading, previous: Reading) -> bool:
    """A reading that two stations heard, or that one sent twice, gets a slightly different time on each journey."""
    return reading.at - previous.at < SAME_READING_S and msgspec.structs.replace(reading, at=previous.at) == previous


def _is_storable(text: str) -> bool:
    """Text from a URL may hold what Postgres cannot, and then it names nothing in the record."""
    return "\0" not in text and text.encode(errors="replace").decode() == text
