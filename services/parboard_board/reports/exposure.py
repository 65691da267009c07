"""Each member's stays in the hazard zone, on one incident or across a district's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Struct

from parboard.messages.events import Entered, UnitAssigned
from parboard.messages.journal import Commit
from parboard.messages.requests import Refusal
from parboard.rules.log import IncidentLog
from parboard.rules.state import Member, Move
from parboard.runtime.database import Database
from parboard_board.reports.spreadsheet import csv_header, csv_rows
from parboard_board.reports.standing import standing_events
from parboard_board.reports.stays import entries_and_exits

MAX_INCIDENTS = 5000

# The conditions repeat those of the index `commits_entering`. A commit's `at` is UTC, so it sorts as text.
INCIDENTS_ENTERED = """
SELECT DISTINCT incident FROM commits
WHERE district = $1 AND body::text LIKE '%"type":"entered"%'
  AND (body ->> 'at') COLLATE "C" >= $2 AND (body ->> 'at') COLLATE "C" < $3
LIMIT $4
"""


class HazardStay(Struct, kw_only=True):
    """While the member is still inside, `exited_at` is null and `inside_s` runs to the making of the export."""

    incident: str
    incident_name: str
    incident_number: str | None
    incident_kind: str | None
    address: str | None
    drill: bool
    name: str
    unit: str
    division: str | None
    task: str | None
    on_air_at_entry: bool
    entered_at: datetime
    exited_at: datetime | None
    timezone: str
    inside_s: float


EXPOSURE_COLUMNS = ("member", "agency", "identified", *HazardStay.__struct_fields__)


class MemberExposure(Struct, kw_only=True):
    """`inside_s` leaves out drills. Someone who is not `identified` had no id, so is never joined across incidents."""

    member: str
    name: str
    agency: str | None
    identified: bool
    inside_s: float
    drill_inside_s: float
    stays: list[HazardStay]


class ExposureHistory(Struct, kw_only=True):
    format: Literal["parboard.exposure/1"] = "parboard.exposure/1"
    district: str
    timezone: str
    first_day: date
    last_day: date
    exported_at: datetime
    members: list[MemberExposure]


@dataclass(frozen=True)
class Scope:
    """A stay counts whole on the day that it began, so adjoining ranges never count it twice."""

    district: str
    timezone: str
    first_day: date
    last_day: date
    made_at: datetime
    member: str | None = None

    @property
    def bounds(self) -> tuple[datetime, datetime]:
        start, end = (
            datetime.combine(day, time(), ZoneInfo(self.timezone)).astimezone(UTC)
            for day in (self.first_day, self.last_day + timedelta(days=1))
        )
        return start, end


def stays_by_member(log: IncidentLog, now: datetime) -> Iterator[tuple[Member, list[HazardStay]]]:
    """Everyone who was on the incident, except a placeholder whose time has passed to the people it stood for."""
    incident, zone = log.incident, ZoneInfo(log.incident.timezone)
    entries = {
        seq: event
        for commit in log.commits
        for seq, event in enumerate(commit.events, commit.first_seq)
        if isinstance(event, Entered)
    }
    orders: dict[str, list[tuple[datetime, UnitAssigned]]] = {}
    for at, event in standing_events(log):
        if isinstance(event, UnitAssigned):
            orders.setdefault(event.unit, []).append((at, event))

    def stay(member: Member, entry: Move, exited_at: datetime | None) -> HazardStay:
        unit = entries[entry.seq].unit if entry.seq in entries else member.unit
        order = next((order for at, order in reversed(orders.get(unit, [])) if at <= entry.at), None)
        return HazardStay(
            incident=incident.id,
            incident_name=incident.name,
            incident_number=incident.number,
            incident_kind=incident.kind,
            address=incident.address,
            drill=incident.drill,
            name=member.person.name,
            unit=unit,
            division=order.division if order else None,
            task=order.task if order else None,
            on_air_at_entry=entry.on_air,
            entered_at=entry.at.astimezone(zone),
            exited_at=exited_at.astimezone(zone) if exited_at else None,
            timezone=incident.timezone,
            inside_s=round(max(0.0, ((exited_at or incident.closed_at or now) - entry.at).total_seconds()), 3),
        )

    for member in incident.members.values():
        if not member.replaced:
            yield member, [stay(member, *pair) for pair in entries_and_exits(member)]


def total_s(stays: Iterable[HazardStay]) -> float:
    return round(sum((stay.inside_s for stay in stays), 0.0), 3)


class Tally:
    """Takes incidents one at a time, so that only their stays are kept."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._stays: dict[tuple[str, str | None, str | None], list[HazardStay]] = {}

    def add(self, log: IncidentLog) -> None:
        start, end = self._scope.bounds
        for member, stays in stays_by_member(log, self._scope.made_at):
            person = member.person
            # An id takes its agency as a prefix only on an incident where another agency has the same one.
            badge = person.id.removeprefix(f"{person.agency} ") if person.agency else person.id
            only_on = log.incident.id if person.temporary or person.unnamed else None
            wanted = [stay for stay in stays if start <= stay.entered_at < end]
            if wanted and self._scope.member in (None, badge, person.id):
                self._stays.setdefault((badge, person.agency, only_on), []).extend(wanted)

    def history(self) -> ExposureHistory:
        members = []
        for (badge, agency, only_on), stays in self._stays.items():
            # Times in one zone compare by the wall clock, which repeats an hour each autumn.
            stays.sort(key=lambda stay: stay.entered_at.timestamp())
            members.append(
                MemberExposure(
                    member=badge,
                    name=stays[-1].name,
                    agency=agency,
                    identified=only_on is None,
                    inside_s=total_s(stay for stay in stays if not stay.drill),
                    drill_inside_s=total_s(stay for stay in stays if stay.drill),
                    stays=stays,
                )
            )
        scope = self._scope
        return ExposureHistory(
            district=scope.district,
            timezone=scope.timezone,
            first_day=scope.first_day,
            last_day=scope.last_day,
            exported_at=scope.made_at.astimezone(ZoneInfo(scope.timezone)),
            members=sorted(members, key=lambda each: (each.name.casefold(), each.member, each.agency or "")),
        )


def exposure_csv(history: ExposureHistory) -> bytes:
    return csv_header(EXPOSURE_COLUMNS) + b"".join(
        csv_rows([(each.member, each.agency, each.identified, *msgspec.structs.astuple(stay))], stay.timezone)
        for each in history.members
        for stay in each.stays
    )


async def exposure_file(scope: Scope, live: dict[str, bytes], database_url: str, as_csv: bool) -> bytes:
    """`live` holds the commits of the incidents that the board still has, which may be ahead of the record."""
    tally = Tally(scope)
    for commits in live.values():
        tally.add(IncidentLog.of(msgspec.json.decode(commits, type=list[Commit])))
    database = Database(database_url, "exposure")
    try:
        async with database.connection() as connection:
            bounds = (f"{bound:%Y-%m-%dT%H:%M:%S}" for bound in scope.bounds)
            found = await connection.fetch(INCIDENTS_ENTERED, scope.district, *bounds, MAX_INCIDENTS + 1)
        if len(found) > MAX_INCIDENTS:
            raise Refusal(
                "too_many_incidents", f"Crews went in at over {MAX_INCIDENTS} incidents. Ask for fewer days.", 422
            )
        for incident in sorted({row["incident"] for row in found} - live.keys()):
            async with database.connection() as connection:
                rows = await connection.fetch("SELECT body FROM commits WHERE incident = $1 ORDER BY seq", incident)
            tally.add(IncidentLog.of(msgspec.json.decode(row["body"], type=Commit) for row in rows))
    finally:
        database.close()
    return exposure_csv(tally.history()) if as_csv else msgspec.json.encode(tally.history())
