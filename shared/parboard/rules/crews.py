"""Who is with which unit once they are here: lending members, and teams."""

from collections.abc import Iterable
from datetime import datetime
from string import ascii_uppercase

from parboard.messages.commands import MoveMember, RejoinUnit, SplitUnit
from parboard.messages.events import (
    MemberMoved,
    TeamRejoined,
    UnitAssigned,
    UnitCheckedIn,
)
from parboard.messages.requests import Refusal
from parboard.rules import par
from parboard.rules.lookup import find_in_crew, find_member, on_scene, unit_on_scene
from parboard.rules.state import Incident, Member, Unit
from parboard.rules.turn import Stamp, Turn, apply, decide
from parboard.rules.wording import listed, names

MAX_UNITS = 500


def require_room_for_a_unit(incident: Incident) -> None:
    if len(incident.units) >= MAX_UNITS:
        raise Refusal("incident_full", f"An incident holds at most {MAX_UNITS} units. Open another for the rest.")


def refuse_if_superseded(turn: Turn, name: str, since: datetime | None) -> None:
    if since and since > turn.at:
        raise Refusal(
            "superseded",
            f"A later entry, for {since.isoformat(timespec='seconds')}, says where {name} is. "
            "Correct that entry, or give this one a later time.",
        )


def _move(turn: Turn, members: Iterable[Member], unit: Unit) -> None:
    for member in members:
        refuse_if_superseded(turn, member.person.name, member.since)
        turn.emit(MemberMoved(member.id, unit.id))


@decide.register
def _move_member(command: MoveMember, turn: Turn) -> None:
    member = find_member(turn.incident, command.member)
    # If their old crew has since come out as a whole, they are shown outside and may not be.
    refuse_if_superseded(turn, member.person.name, next((m.at for m in member.moves[-1:] if m.with_crew), None))
    _move(turn, [member], unit_on_scene(turn, command))


def teams_of(incident: Incident, unit: Unit) -> list[Unit]:
    return [team for team in incident.units_on_scene() if team.team_of == unit.id]


@decide.register
def _split_unit(command: SplitUnit, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_on_scene(turn, command)
    members = find_in_crew(incident, unit, command.members)
    if len(members) == len(unit.members):
        raise Refusal("nobody_left", f"That is all of {unit.id}. Name only those who make the new team.")
    require_room_for_a_unit(incident)
    whole = unit.team_of or unit.id
    taken = {other.id for other in incident.units.values() if other.status != "released"}
    team = next((name for letter in ascii_uppercase[1:] if (name := f"{whole}/{letter}") not in taken), None)
    if team is None:
        raise Refusal("too_many_teams", f"{whole} has teams A to Z. Rejoin them first.")
    turn.emit(UnitCheckedIn(team, unit.passport, unit.agency, team_of=whole))
    if unit.placed_at:
        turn.emit(
            UnitAssigned(team, unit.place, unit.division, unit.location, unit.task, unit.hazard_zone, unit.rescue)
        )
    _move(turn, members, incident.units[team])


@decide.register
def _rejoin_unit(command: RejoinUnit, turn: Turn) -> None:
    incident = turn.incident
    named = unit_on_scene(turn, command)
    unit = on_scene(incident.units[named.team_of]) if named.team_of else named
    teams = [named] if named.team_of else teams_of(incident, unit)
    if not teams:
        raise Refusal("not_split", f"{unit.id} is not split into teams.")
    refuse_unless_accounted_for(incident, f"{unit.id} cannot rejoin", teams, [])
    for team in teams:
        _move(turn, incident.crew(team), unit)
        turn.emit(TeamRejoined(team.id, unit.id))


def refuse_unless_accounted_for(
    incident: Incident, what: str, units: list[Unit], members: list[Member], also: Iterable[str] = ()
) -> None:
    """No override lifts this refusal: the way past it is to record where they are."""
    in_mayday = {mayday.member for mayday in incident.maydays.values()}
    candidates = {member for unit in incident.units.values() if unit.absence for member in unit.absence.candidates}
    groups = {
        "in a mayday": [member for member in members if member.id in in_mayday],
        "missing": [member for member in members if member.absence],
        "possibly missing": [member for member in members if member.id in candidates],
        "inside": [member for member in members if member.inside],
    }
    reasons = [f"{state}: {names(group)}" for state, group in groups.items() if group]
    for unit in units:
        if unit.silence and unit.silence.not_responding_at:
            reasons.append(f"{unit.id} is not responding")
        if unit.absence or any(m.unit == unit.id and m.member is None for m in incident.maydays.values()):
            reasons.append(f"someone from {unit.id} is unaccounted for")
    if reasons := [*reasons, *also]:
        raise Refusal("not_accounted_for", f"{what} ({listed(reasons)}). Record each as found and out first.")


def join(incident: Incident, member: Member, unit: Unit, stamp: Stamp) -> None:
    member.unit, member.since = unit.id, stamp.at
    member.joined.append((stamp.at, unit.id))
    unit.members.append(member.id)
    unit.departed.pop(member.id, None)
    unit.crew_known = unit.crew_known or not member.whole_crew
    unit.surplus = max(0, unit.surplus - 1)
    if incident.par and unit.id in incident.par.calls:
        par.ask_late(incident, incident.par, unit, stamp)


def leave(incident: Incident, member: Member, at: datetime) -> None:
    unit = incident.units[member.unit]
    unit.left.append((member.since or at, at, member.id))
    unit.members.remove(member.id)
    unit.reported_inside = max(0, unit.reported_inside - member.inside)
    if member.exited_at and not member.replaced:
        unit.departed[member.id] = member.exited_at
    if not unit.members and not incident.has_lost_anyone(unit):
        par.excuse(incident, unit)


@apply.register
def _member_moved(event: MemberMoved, incident: Incident, stamp: Stamp) -> None:
    member, unit = incident.members[event.member], incident.units[event.unit]
    if member.unit == unit.id:
        return
    call = incident.par.calls.get(member.unit) if incident.par else None
    if incident.par and call and incident.call_status(incident.units[member.unit], call) != "par":
        # Changing units is no way out of a roll call.
        par.ask_late(incident, incident.par, unit, stamp)
    leave(incident, member, stamp.at)
    join(incident, member, unit, stamp)
    member.seat = None
    for mayday in incident.maydays.values():
        if mayday.member == member.id:
            mayday.unit = unit.id
