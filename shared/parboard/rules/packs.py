"""What the log says about air: stations, who wears which pack, gauge readings and stand-ins.

The air service works out pressures and times from these and from telemetry.
"""

import bisect

from parboard.cylinders import rating_of
from parboard.messages.commands import (
    AddStandIn,
    AdjustStandIn,
    AssignPack,
    AttachStation,
    ChangeCylinder,
    DetachStation,
    RemoveStandIn,
    ReportAir,
    UnassignPack,
)
from parboard.messages.events import (
    AirReported,
    CylindersChanged,
    PackAssigned,
    PackUnassigned,
    StandInAdded,
    StandInAdjusted,
    StandInRemoved,
    StationAttached,
    StationDetached,
)
from parboard.messages.fields import PSI_PER_BAR
from parboard.messages.requests import Refusal
from parboard.rules import rehab
from parboard.rules.guests import lender, own_id
from parboard.rules.lookup import find_member, find_members, one_of, unit_on_scene
from parboard.rules.state import AirReport, Incident, StandIn
from parboard.rules.turn import Stamp, Turn, apply, decide
from parboard.rules.wording import listed

MAX_STAND_INS = 200


@decide.register
def _attach_station(command: AttachStation, turn: Turn) -> None:
    stations = turn.incident.stations
    if command.station not in stations and len(stations) >= turn.incident.policy.stations_per_incident:
        turn.unless_overridden("too_many_stations", f"{listed(stations)} already serve this incident.")
    turn.emit(StationAttached(command.station))


@apply.register
def _station_attached(event: StationAttached, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "station", event.station) and event.station not in incident.stations:
        incident.stations.append(event.station)


@decide.register
def _detach_station(command: DetachStation, turn: Turn) -> None:
    turn.emit(StationDetached(one_of(command.station, turn.incident.stations, "station")))


@apply.register
def _station_detached(event: StationDetached, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "station", event.station) and event.station in incident.stations:
        incident.stations.remove(event.station)


def registered_cylinder(turn: Turn, pack: str) -> str | None:
    guest = lender(turn.incident, pack)
    registered = (
        turn.directory.of(guest).packs.get(own_id(guest, pack) or "") if guest else turn.resources.packs.get(pack)
    )
    return registered.cylinder if registered else None


@decide.register
def _assign_pack(command: AssignPack, turn: Turn) -> None:
    cylinder = command.cylinder or registered_cylinder(turn, command.pack)
    turn.emit(PackAssigned(command.pack, find_member(turn.incident, command.member).id, cylinder))


@apply.register
def _pack_assigned(event: PackAssigned, incident: Incident, stamp: Stamp) -> None:
    member = incident.members[event.member]
    if not (incident.stated_by(stamp.at, "wearer", member.id) and incident.is_latest(stamp.at, "pack", event.pack)):
        return
    incident.is_latest(stamp.at, "wearer", member.id)
    if member.pack not in (None, event.pack) and member.exited_at:
        # Another pack after coming out is another cylinder. For someone inside it can only be a mix-up put right.
        bisect.insort(member.cylinder_changes, stamp.at)
        rehab.review(incident, member)
    member.cylinder = event.cylinder or member.cylinder
    if member.pack != event.pack:
        _take_off(incident, event.pack)
        _take_off(incident, member.pack)
        incident.packs[event.pack] = member.id
        member.pack, member.pack_since = event.pack, stamp.at
        if member.evacuation == "received":
            # The old pack had the order, and this one does not.
            member.evacuation = "sent"


@decide.register
def _unassign_pack(command: UnassignPack, turn: Turn) -> None:
    turn.emit(PackUnassigned(one_of(command.pack, turn.incident.packs, "pack")))


@apply.register
def _pack_unassigned(event: PackUnassigned, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "pack", event.pack):
        _take_off(incident, event.pack)


def _take_off(incident: Incident, pack: str | None) -> None:
    if wearer := incident.packs.pop(pack or "", None):
        incident.members[wearer].pack = incident.members[wearer].pack_since = None


@decide.register
def _report_air(command: ReportAir, turn: Turn) -> None:
    if (command.pressure_psi is None) == (command.pressure_bar is None):
        raise Refusal("invalid_field", "Give one of `pressure_psi` and `pressure_bar`.", 422)
    pressure_psi = command.pressure_psi or round((command.pressure_bar or 0) * PSI_PER_BAR, 1)
    turn.emit(AirReported(find_member(turn.incident, command.member).id, pressure_psi))


@apply.register
def _air_reported(event: AirReported, incident: Incident, stamp: Stamp) -> None:
    reports = incident.members[event.member].air_reports
    bisect.insort(reports, AirReport(stamp.at, event.pressure_psi), key=lambda report: report.at)


@decide.register
def _change_cylinder(command: ChangeCylinder, turn: Turn) -> None:
    members = find_members(turn.incident, command.members)
    turn.emit(CylindersChanged([member.id for member in members], command.cylinder))


@apply.register
def _cylinders_changed(event: CylindersChanged, incident: Incident, stamp: Stamp) -> None:
    for member in (incident.members[each] for each in event.members):
        bisect.insort(member.cylinder_changes, stamp.at)
        rehab.review(incident, member)
        if member.cylinder_changes[-1] == stamp.at:
            member.cylinder = event.cylinder or member.cylinder


@decide.register
def _add_stand_in(command: AddStandIn, turn: Turn) -> None:
    incident, policy = turn.incident, turn.incident.policy
    unit = unit_on_scene(turn, command)
    if len(incident.stand_ins) >= MAX_STAND_INS:
        raise Refusal("incident_full", f"An incident holds at most {MAX_STAND_INS} stand-ins. Remove one first.")
    if command.from_crew_lowest and command.pressure_psi is None:
        raise Refusal("no_crew_pressure", f"Nobody on {unit.id} has a pressure yet. Give `pressure_psi`.")
    crews = next((member.cylinder for member in incident.crew(unit) if member.cylinder), None)
    cylinder = command.cylinder or crews or policy.default_cylinder
    full_psi = min(policy.stand_in_psi, rating_of(cylinder).psi)
    pressure_psi = full_psi if command.pressure_psi is None else command.pressure_psi
    turn.emit(StandInAdded(f"stand-in-{incident.seq + 1}", unit.id, command.name or "Stand-in", pressure_psi, cylinder))


@apply.register
def _stand_in_added(event: StandInAdded, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    incident.stand_ins[event.stand_in] = StandIn(
        event.stand_in, unit.id, event.name, event.cylinder, event.pressure_psi, stamp.at
    )


@decide.register
def _adjust_stand_in(command: AdjustStandIn, turn: Turn) -> None:
    turn.emit(StandInAdjusted(one_of(command.stand_in, turn.incident.stand_ins, "stand-in"), command.pressure_psi))


@apply.register
def _stand_in_adjusted(event: StandInAdjusted, incident: Incident, stamp: Stamp) -> None:
    stand_in = incident.stand_ins[event.stand_in]
    if stamp.at >= stand_in.since:
        stand_in.pressure_psi, stand_in.since = event.pressure_psi, stamp.at


@decide.register
def _remove_stand_in(command: RemoveStandIn, turn: Turn) -> None:
    turn.emit(StandInRemoved(one_of(command.stand_in, turn.incident.stand_ins, "stand-in")))


@apply.register
def _stand_in_removed(event: StandInRemoved, incident: Incident, stamp: Stamp) -> None:
    if stamp.at >= incident.stand_ins[event.stand_in].since:
        del incident.stand_ins[event.stand_in]
