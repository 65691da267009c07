"""Reads back from Postgres what a new journal needs: settings, unfinished scopes and the last frames."""

import heapq
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import msgspec
import structlog

from parboard.messages.alerts import AlertChange, DeliveryAttempt
from parboard.messages.entry import NO_INCIDENT, journal_subject
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries
from parboard.messages.settings import SETTINGS
from parboard.messages.telemetry import telemetry_subject
from parboard.runtime.database import Connection
from parboard_recorder.scopes import ScopeKey

# As many as alerting puts in one entry.
PER_ENTRY = 100
RECENT_FRAMES = 300

_UNFINISHED = """
SELECT district, id FROM incidents WHERE closed_at IS NULL
UNION SELECT district, incident FROM alerts WHERE state <> 'cleared'
UNION SELECT district, incident FROM alert_changes, json_array_elements_text(body -> 'webhooks') AS owed (webhook)
WHERE NOT EXISTS (
    SELECT FROM deliveries
    WHERE change = alert_changes.id AND webhook = owed.webhook AND outcome IN ('delivered', 'given_up')
)
UNION SELECT district, incident FROM air_conditions AS air WHERE incident IS NULL AND NOT EXISTS (
    SELECT FROM alert_changes WHERE incident IS NULL AND district = air.district AND stored_at > air.stored_at
)
"""

# The latest frames give back trends, and each pack's and station's last one gives back those that have gone quiet.
_LAST_FRAMES = """
WITH span AS (
    SELECT id, received_at, station, packs FROM frames WHERE district = $1 AND received_at >= least(
        (SELECT min(opened_at) FROM incidents WHERE district = $1 AND closed_at IS NULL),
        (SELECT max(received_at) FROM frames WHERE district = $1)
    ) - interval '10 minutes'
)
SELECT body, received_at FROM frames WHERE id IN (
    (SELECT id FROM span ORDER BY received_at DESC LIMIT $2)
    UNION (SELECT DISTINCT ON (pack) id FROM span, unnest(packs) AS pack ORDER BY pack, received_at DESC)
    UNION (SELECT DISTINCT ON (station) id FROM span ORDER BY station, received_at DESC)
) ORDER BY received_at
"""

_settings = {kind.KIND: msgspec.json.Decoder(kind) for kind in SETTINGS}
log = structlog.get_logger()


class Past(NamedTuple):
    subject: str
    data: bytes
    stored_at: datetime


@dataclass
class History:
    causes: list[Past]  # commits and air conditions, in the journal's order
    changes: list[AlertChange]
    attempts: list[DeliveryAttempt]

    def handled(self) -> int:
        """How many of the causes alerting had dealt with. The rest it must still see, or an alarm would be missed.

        It takes them in order, and stamps each change with its cause's time. A cause that left no change is harmless
        to take again, and so is one that filled an entry and may have had more to add.
        """
        changes_at = Counter(change.at for change in self.changes)
        numbered = enumerate(self.causes, 1)
        return max((number for number, cause in numbered if 0 < changes_at[cause.stored_at] < PER_ENTRY), default=0)

    def effects(self, key: ScopeKey, cause_seq: int) -> list[Past]:
        district, incident = key
        found: list[tuple[AlertChanges | Deliveries, datetime]] = []
        for start in range(0, len(self.changes), PER_ENTRY):
            changes = self.changes[start : start + PER_ENTRY]
            entry = AlertChanges(district=district, incident=incident, cause_seq=cause_seq, changes=changes)
            found.append((entry, changes[-1].at))
        for start in range(0, len(self.attempts), PER_ENTRY):
            attempts = self.attempts[start : start + PER_ENTRY]
            found.append((Deliveries(district=district, incident=incident, attempts=attempts), attempts[-1].at))
        return [Past(entry.subject, msgspec.json.encode(entry), at) for entry, at in found]


async def unfinished_scopes(connection: Connection) -> list[ScopeKey]:
    return sorted((district, incident or NO_INCIDENT) for district, incident in await connection.fetch(_UNFINISHED))


async def read_settings(connection: Connection, district: str) -> list[Past]:
    query = "SELECT kind, body, stored_at FROM settings WHERE district = $1 AND NOT removed ORDER BY stored_at"
    found = []
    for kind, body, stored_at in await connection.fetch(query, district):
        try:
            found.append(Past(_settings[kind].decode(body).subject, body.encode(), stored_at))
        except (KeyError, msgspec.DecodeError) as error:
            log.error("setting_not_rebuilt", district=district, kind=kind, problem=str(error))
    return found


async def last_frames(connection: Connection, district: str) -> list[Past]:
    rows = await connection.fetch(_LAST_FRAMES, district, RECENT_FRAMES)
    return [Past(telemetry_subject(district), body, received_at) for body, received_at in rows]


async def read_history(connection: Connection, key: ScopeKey, telemetry_seq: int) -> History:
    district, incident = key
    scope = "district = $1 AND " + ("incident IS NULL AND $2 = '~'" if incident == NO_INCIDENT else "incident = $2")
    commits = [
        Past(journal_subject(district, Commit.KIND, incident), body.encode(), stored_at)
        for body, stored_at in await connection.fetch(
            f"SELECT body, stored_at FROM commits WHERE {scope} ORDER BY seq", *key
        )
    ]
    air = []
    for body, stored_at in await connection.fetch(
        f"SELECT body, stored_at FROM air_conditions WHERE {scope} ORDER BY position", *key
    ):
        # The sequence was one of the lost telemetry stream. Left in, it would pass new frames off as already heard.
        entry = msgspec.structs.replace(msgspec.json.decode(body, type=AirConditions), telemetry_seq=telemetry_seq)
        air.append(Past(entry.subject, msgspec.json.encode(entry), stored_at))
    changes = await connection.fetch(f"SELECT body FROM alert_changes WHERE {scope} ORDER BY position", *key)
    attempts = await connection.fetch(
        "SELECT change, webhook, outcome, at, attempts, status, detail FROM deliveries "
        f"WHERE {scope} AND outcome <> 'resent' ORDER BY at",
        *key,
    )
    return History(
        # A merge keeps each list's own order even where the clock was set back.
        list(heapq.merge(commits, air, key=lambda past: past.stored_at)),
        [msgspec.json.decode(body, type=AlertChange) for (body,) in changes],
        [DeliveryAttempt(*row) for row in attempts],
    )
