"""What a report is made from."""

import asyncio
import time
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import msgspec

from parboard.messages.alerts import Alert
from parboard.messages.journal import Commit
from parboard.messages.settings import PressureUnit
from parboard.rules.guests import lent_id
from parboard.rules.log import IncidentLog
from parboard.runtime import clock

if TYPE_CHECKING:
    from parboard_board.api.routing import Call

RECORDER_WAIT_S = 2.0
RECORDER_POLL_S = 0.1


@dataclass
class Source:
    """An incident at one moment. It is cheap to hand to `run_apart`, where `log` is folded on first use."""

    commits_json: bytes = field(repr=False)
    alerts: list[Alert]  # the latest state of each, oldest first
    made_at: datetime
    complete: bool = True  # False if the board was cut off from NATS, or the record had yet to get some alerts
    database_url: str = field(default="", repr=False)  # for work that opens its own `Record`
    pressure_unit: PressureUnit = "psi"
    low_air_psi: dict[str, float] = field(default_factory=dict)  # of the packs that are registered with their own

    @cached_property
    def log(self) -> IncidentLog:
        return IncidentLog.of(msgspec.json.decode(self.commits_json, type=list[Commit]))

    @property
    def until(self) -> datetime:
        """Where anything unfinished is counted up to."""
        return self.log.incident.closed_at or max(self.made_at, self.log.commits[-1].recorded_at)


async def load_source(call: "Call", *, with_alerts: bool = True) -> Source:
    """The log is the board's own, or the record's once retired. Alerts need Postgres, or raise `Unavailable`."""
    alerts, recorded = await _alerts(call) if with_alerts else ([], True)
    commits = msgspec.json.encode(call.log.commits)
    unit = call.backend.region.directory.districts[call.district].pressure_unit
    complete, database_url = recorded and call.caught_up, call.backend.record.database_url
    return Source(commits, alerts, clock.now(), complete, database_url, unit, _own_low_air_psi(call))


def _own_low_air_psi(call: "Call") -> dict[str, float]:
    packs = dict(call.resources.packs)
    for guest in call.log.incident.guests:
        packs |= {lent_id(guest, pack.id): pack for pack in call.backend.region.directory.of(guest).packs.values()}
    return {name: pack.low_air_psi for name, pack in packs.items() if pack.low_air_psi}


async def _alerts(call: "Call") -> tuple[list[Alert], bool]:
    """The board keeps only open alerts, so this waits briefly for the record to have those that have cleared."""
    book, scope = call.backend.region.alerts, (call.district, call.log.incident.id)
    live = {alert.id: alert for alert in book.open_in(*scope)}
    cleared = book.known_in(*scope) - live.keys()
    give_up_at = time.monotonic() + RECORDER_WAIT_S
    while True:
        recorded = {alert.id: alert for alert in await call.backend.record.alerts(scope[1])}
        complete = all(each in recorded and recorded[each].state == "cleared" for each in cleared)
        if complete or time.monotonic() > give_up_at:
            return sorted((recorded | live).values(), key=lambda alert: alert.raised_at), complete
        await asyncio.sleep(RECORDER_POLL_S)
