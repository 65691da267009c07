"""The alerts and pressures that Postgres has for one instant."""

from collections.abc import Collection
from datetime import datetime, timedelta

import msgspec

from parboard.messages.alerts import Alert, AlertChange
from parboard.messages.telemetry import Frame, Reading
from parboard.rules.state import Incident
from parboard.runtime.database import Database

TIMEOUT_S = 4.0
LOOK_BACK = timedelta(minutes=15)
# A pack's last frame nearly always has a pressure. One that its station has lost needs a longer search.
FRAMES_SEARCHED = (2, 300)

_ALERTS = """
SELECT body FROM (
    SELECT DISTINCT ON (alert) state, body FROM alert_changes
    WHERE (incident = $1 OR (incident IS NULL AND district = $2)) AND at <= $3 ORDER BY alert, position DESC
) latest WHERE state <> 'cleared'
"""

_FRAMES = """
SELECT body FROM frames WHERE id = ANY(ARRAY(
    SELECT latest.id FROM unnest($2::text[]) pack, LATERAL (
        SELECT id FROM frames
        WHERE district = $1 AND last_at BETWEEN $3 AND $4 AND received_at <= $4 AND pack = ANY(packs)
        ORDER BY last_at DESC LIMIT $5
    ) latest
))
"""

_changes = msgspec.json.Decoder(AlertChange)
_frames = msgspec.msgpack.Decoder(Frame)


class History:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def alerts_at(self, incident: Incident, at: datetime) -> list[Alert]:
        """Those open then, with the district's own, as on a live board."""
        async with self._database.connection(TIMEOUT_S) as connection:
            rows = await connection.fetch(_ALERTS, incident.id, incident.district, at)
        return [_changes.decode(row["body"]).alert for row in rows]

    async def readings_at(self, incident: Incident, at: datetime) -> dict[str, Reading]:
        """The last pressure that had arrived from each pack being worn."""
        found: dict[str, Reading] = {}
        async with self._database.search(TIMEOUT_S) as connection:
            for limit in FRAMES_SEARCHED:
                if packs := incident.packs.keys() - found.keys():
                    sought = (incident.district, list(packs), at - LOOK_BACK, at, limit)
                    for row in await connection.fetch(_FRAMES, *sought):
                        _keep_latest(found, _frames.decode(row["body"]), packs)
        return found


def _keep_latest(found: dict[str, Reading], frame: Frame, packs: Collection[str]) -> None:
    for reading in frame.readings:
        # A pressure sent with `link_lost` is the station's memory, and would look fresher than it is.
        measured = reading.pack in packs and reading.pressure_psi is not None and not reading.link_lost
        if measured and (reading.pack not in found or found[reading.pack].at <= reading.at):
            found[reading.pack] = reading
