"""Builds a past board. Pure. It shows what was known then, since that is what command had to decide on."""

from bisect import bisect_right
from datetime import UTC, datetime
from typing import Literal

from parboard.cylinders import cylinder_named
from parboard.messages.alerts import Alert
from parboard.messages.journal import Commit
from parboard.messages.live import Air, AirStatus
from parboard.messages.settings import PressureUnit, RegisteredPack
from parboard.messages.telemetry import Reading
from parboard.rules.log import IncidentLog
from parboard.rules.state import Incident, Member
from parboard_board.view.build import build_board
from parboard_board.view.shape import Board

Source = Literal["telemetry", "reported", "estimated"]


def incident_at(commits: list[Commit], at: datetime) -> Incident:
    """A backdated entry shows from when it was entered, and a struck one until it was struck."""
    entered = bisect_right(commits, at, key=lambda commit: commit.recorded_at)
    return IncidentLog.of(commits[: max(1, entered)]).incident


def board_at(
    incident: Incident,
    at: datetime,
    alerts: list[Alert],
    readings: dict[str, Reading],
    packs: dict[str, RegisteredPack],
    pressure_unit: PressureUnit,
) -> Board:
    """Estimates and times left are not on the record, so each cylinder has its last known pressure and no more."""
    members = {}
    for member in incident.members_on_scene():
        if known := _last_known(member, readings.get(member.pack or "")):
            members[member.id] = _air(incident, member.cylinder, *known, member.pack, packs.get(member.pack or ""))
    stand_ins = {
        each.id: _air(incident, each.cylinder, each.since, each.pressure_psi, "estimated")
        for each in incident.stand_ins.values()
    }
    air = AirStatus(
        district=incident.district,
        incident=incident.id,
        incident_seq=incident.seq,
        members=members,
        stand_ins=stand_ins,
    )
    board = build_board(
        incident, now=at, air=air, air_stale=False, alerts=alerts, stale=[], others=[], pressure_unit=pressure_unit
    )
    for shown in (*(each.air for each in board.members), *(each.air for each in board.stand_ins)):
        if shown:
            shown.stale = (at - shown.as_of).total_seconds() > incident.policy.link_lost_s
    for station in board.stations:
        station.stale = True
    return board


def _last_known(member: Member, reading: Reading | None) -> tuple[datetime, float, Source] | None:
    """Nothing from before a change of cylinder counts."""
    known: list[tuple[datetime, float, Source]] = [(r.at, r.pressure_psi, "reported") for r in member.air_reports[-1:]]
    if reading and reading.pressure_psi is not None:
        known.append((datetime.fromtimestamp(reading.at, UTC), reading.pressure_psi, "telemetry"))
    return max((each for each in known if all(each[0] >= at for at in member.cylinder_changes)), default=None)


def _air(
    incident: Incident,
    cylinder_name: str | None,
    as_of: datetime,
    pressure_psi: float,
    source: Source,
    pack: str | None = None,
    registered: RegisteredPack | None = None,
) -> Air:
    name = cylinder_name or (registered.cylinder if registered else None) or incident.policy.default_cylinder
    cylinder = cylinder_named(name, incident.policy, registered.low_air_psi if registered else None)
    return Air(
        pack=pack,
        pressure_psi=pressure_psi,
        source=source,
        as_of=as_of,
        heard_at=None if source == "estimated" else as_of,
        seconds_to_low_air=None,
        seconds_to_empty=None,
        cylinder=cylinder.name,
        rated_psi=cylinder.rated_psi,
        low_air_psi=cylinder.low_air_psi,
    )
