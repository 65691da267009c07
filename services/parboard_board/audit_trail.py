"""Reading the audit trail: the latest entries from memory, and all of them from Postgres."""

from collections import defaultdict, deque
from datetime import datetime

import msgspec

from parboard.messages.audit import AuditEntry
from parboard.messages.entry import Entry
from parboard.runtime.database import Database

RECENT_PER_DISTRICT = 1000
READ_TIMEOUT_S = 2.0

_PAGE = """
SELECT summary::text FROM setting_changes
WHERE district = $1 AND kind = 'audit' AND ($2::timestamptz IS NULL OR (changed_at, id) < ($2, $3))
ORDER BY changed_at DESC, id DESC LIMIT $4
"""

_entries = msgspec.json.Decoder(AuditEntry)


class RecentAudit:
    def __init__(self) -> None:
        self._by_district: dict[str, deque[AuditEntry]] = defaultdict(lambda: deque(maxlen=RECENT_PER_DISTRICT))

    def apply(self, entry: Entry) -> None:
        if isinstance(entry, AuditEntry):
            self._by_district[entry.district].append(entry)

    def before(self, district: str, at: datetime | None, last_id: str) -> list[AuditEntry]:
        return [
            each for each in self._by_district.get(district, ()) if at is None or (each.at, each.id) < (at, last_id)
        ]


class RecordedAudit:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def before(self, district: str, at: datetime | None, last_id: str, limit: int) -> list[AuditEntry]:
        async with self._database.connection(READ_TIMEOUT_S) as connection:
            return [_entries.decode(row[0]) for row in await connection.fetch(_PAGE, district, at, last_id, limit)]
