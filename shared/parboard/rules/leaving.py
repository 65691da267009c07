"""Releasing members and units, and closing the incident. None of it is allowed while anyone is unaccounted for."""

from parboard.messages.commands import Close, Release
from parboard.messages.events import IncidentClosed, MembersReleased, TeamRejoined, UnitReleased
from parboard.messages.requests import Refusal
from parboard.rules import par
from parboard.rules.crews import leave, refuse_if_superseded, refuse_unless_accounted_for, teams_of
from parboard.rules.lookup import find_in_crew, unit_named
from parboard.rules.state import Incident, Member
from parboard.rules.turn import Stamp, Turn, apply, decide


def release_members(turn: Turn, members: list[Member]) -> None:
    units = {member.unit for member in members}
    maydays = [m for m in turn.incident.maydays.values() if m.member is None and m.unit in units]
    silent = [unit for unit in turn.incident.units_on_scene() if unit.id in units and unit.silence]
    unnamed = [f"someone from {mayday.unit} is in a mayday" for mayday in maydays]
    refuse_unless_accounted_for(turn.incident, "They cannot be released", silent, members, unnamed)
    for member in members:
        refuse_if_superseded(turn, member.person.name, member.since)
    turn.emit(MembersReleased([member.id for member in members]))


@decide.register
def _release(command: Release, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_named(turn, command)
    if command.members:
        release_members(turn, find_in_crew(incident, unit, command.members))
        return
    if unit.status == "released":
        raise Refusal("already_released", f"{unit.id} has already been released.")
    units = [unit, *teams_of(incident, unit)]
    members = [member for each in units for member in incident.crew(each)]
    refuse_unless_accounted_for(incident, f"{unit.id} cannot be released", units, members)
    refuse_if_superseded(turn, unit.id, max(each.since for each in units))
    if members:
        release_members(turn, members)
    for each in units:
        turn.emit(UnitReleased(each.id))


@decide.register
def _close(command: Close, turn: Turn) -> None:
    incident = turn.incident
    unplaced = [f"mayday {m.id} is open" for m in incident.maydays.values() if m.member is None and m.unit is None]
    refuse_unless_accounted_for(
        incident, "The incident cannot close", incident.units_on_scene(), incident.members_on_scene(), unplaced
    )
    turn.emit(IncidentClosed())


@apply.register
def _members_released(event: MembersReleased, incident: Incident, stamp: Stamp) -> None:
    for member in (incident.members[each] for each in event.members):
        leave(incident, member, stamp.at)
        incident.packs.pop(member.pack or "", None)
        member.released, member.since, member.pack, member.evacuation = True, stamp.at, None, None
        member.inside = member.inside and not member.replaced
        member.joined = []


@apply.register(UnitReleased)
@apply.register(TeamRejoined)
def _unit_left(event: UnitReleased | TeamRejoined, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.team if isinstance(event, TeamRejoined) else event.unit]
    unit.status, unit.since = "released", stamp.at
    par.excuse(incident, unit)
    for stand_in in [stand_in for stand_in in incident.stand_ins.values() if stand_in.unit == unit.id]:
        if isinstance(event, TeamRejoined):
            stand_in.unit = event.unit
        else:
            del incident.stand_ins[stand_in.id]


@apply.register
def _incident_closed(event: IncidentClosed, incident: Incident, stamp: Stamp) -> None:
    incident.closed_at = stamp.at
    incident.par = None
    incident.timers.clear()
    incident.evacuations.clear()
