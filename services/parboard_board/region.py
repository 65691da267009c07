"""Everything that the board service knows, built from the journal, air status and heartbeats."""

import time
from datetime import datetime

from parboard.messages.audit import AuditEntry
from parboard.messages.entry import NO_INCIDENT, Entry
from parboard.messages.journal import AlertChanges, Commit, Retired
from parboard.messages.live import AirStatus
from parboard.messages.settings import SETTINGS, Token
from parboard.rules.directory import Directory
from parboard.rules.guests import lender, own_id
from parboard.rules.log import Logs
from parboard.rules.state import Incident
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.presence import Presence
from parboard_board.air_watch import LIVE_FOR_S, AirWatch
from parboard_board.alert_book import AlertBook
from parboard_board.audit_trail import RecentAudit
from parboard_board.shift import check_missed
from parboard_board.view.build import build_board
from parboard_board.view.shape import Board, Stale

JOURNAL_KINDS: tuple[type[Entry], ...] = (*SETTINGS, Commit, AlertChanges, Retired, AuditEntry)


def air_is_stale(stale: list[Stale]) -> bool:
    return any(each.source in ("air", "nats") for each in stale)


class Region:
    def __init__(self, bus: Bus) -> None:
        self.directory = Directory()
        self.logs = Logs()
        self.alerts = AlertBook()
        self.air = AirWatch()
        self.audit = RecentAudit()
        self.presence = Presence()
        self._district_air: dict[str, tuple[float, AirStatus]] = {}
        self._bus = bus
        self._stale_since: dict[str, datetime] = {}

    def apply(self, entry: Entry) -> None:
        self.directory.apply(entry)
        self.logs.apply(entry)
        self.alerts.apply(entry)
        self.audit.apply(entry)
        if isinstance(entry, Commit):
            self.air.expect(entry.incident)
        elif isinstance(entry, Retired):
            self.air.forget(entry.incident)

    def has_ended(self, token: Token) -> bool:
        """Whether the token was for one incident, and that is over."""
        if token.incident is None:
            return False
        log = self.logs.by_id.get(token.incident)
        return log is None or log.incident.closed_at is not None

    def hear_air(self, status: AirStatus) -> None:
        if status.incident in self.logs.by_id:
            self.air.hear(status)
        elif status.incident == NO_INCIDENT:
            self._district_air[status.district] = (time.monotonic(), status)

    def district_air(self, district: str) -> AirStatus | None:
        """All of a district's stations, and its packs that are on no incident. None unless it is live."""
        heard_s, status = self._district_air.get(district, (0.0, None))
        return status if time.monotonic() - heard_s <= LIVE_FOR_S else None

    def outages(self) -> list[Stale]:
        """Without NATS no service can be heard, so it alone is named."""
        if self._bus.connected:
            outages = filter(None, [self.presence.store_outage(), *self.presence.outages()])
            found = [Stale(outage.service, outage.since, outage.problem) for outage in outages]
        else:
            found = [Stale("nats", clock.now(), "not connected")]
        # An outage keeps the start that it was first given, or every rebuild of a board would look like a change.
        self._stale_since = {each.source: self._stale_since.get(each.source, each.since) for each in found}
        return [Stale(each.source, self._stale_since[each.source], each.problem) for each in found]

    def stale(self, incident: Incident) -> list[Stale]:
        stale = self.outages()
        air_since = None if incident.closed_at else self.air.stale_since(incident.id)
        if air_since and not air_is_stale(stale):
            stale.append(Stale("air", air_since, "no air status for this incident"))
        return stale

    def board(self, incident: Incident, *, caught_up: bool = True, for_guest: bool = False) -> Board:
        """A guest is shown nothing of the host's but this incident."""
        district = self.directory.districts.get(incident.district)
        stale = self.stale(incident)
        if not caught_up and self._bus.connected:
            stale.insert(0, Stale("nats", clock.now(), "not answering"))
        alerts = self.alerts.open_in(incident.district, incident.id)
        others: list[Incident] = []
        if incident.id in self.logs.by_id and not for_guest:
            alerts += self.alerts.open_in(incident.district, NO_INCIDENT)
        if not incident.closed_at and not for_guest:
            others = [log.incident for log in self.logs.open_in(incident.district) if log.incident.id != incident.id]
        unchecked = [station for station in incident.stations if self._check_missed(incident, station)]
        return build_board(
            incident,
            now=clock.now(),
            air=None if incident.closed_at else self.air.latest(incident.id),
            air_stale=air_is_stale(stale),
            alerts=alerts,
            stale=stale,
            others=others,
            unchecked_stations=unchecked,
            pressure_unit=district.pressure_unit if district else "psi",
        )

    def _check_missed(self, incident: Incident, station: str) -> bool:
        owner = lender(incident, station) or incident.district
        district, settings = self.directory.districts.get(owner), self.directory.of(owner).stations
        return bool(district and check_missed(district, settings.get(own_id(owner, station) or station), clock.now()))

    def aided_by(self, district: str) -> list[Incident]:
        """Other districts' incidents to which this one is invited."""
        return [log.incident for log in self.logs.by_id.values() if district in log.incident.guests]

    def incidents_in(self, district: str) -> list[Incident]:
        """Open incidents, and closed ones that are not yet retired."""
        return [log.incident for log in self.logs.by_id.values() if log.incident.district == district]
