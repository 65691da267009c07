"""Going in and coming out. These are facts, so policy refuses none of them: `crew_safety` raises the alarm instead."""

import bisect

from parboard.messages.commands import CheckIn, DeployRescueTeam, Enter, Exit
from parboard.messages.events import Entered, Exited, UnitAssigned
from parboard.messages.requests import Refusal
from parboard.rules import check_in, evacuation, rehab
from parboard.rules.lookup import as_known, find_members, named_or_crew, one_of, unit_named
from parboard.rules.state import Incident, Member, Move, Unit
from parboard.rules.turn import Stamp, Turn, apply, decide
from parboard.rules.wording import last_at, names, where


def _present(turn: Turn, command: Enter | DeployRescueTeam) -> Unit:
    """A unit seen going in has arrived, whether or not it checked in."""
    unit = unit_named(turn, command)
    if unit.status != "on_scene":
        check_in.check_in(CheckIn(unit=unit.id), turn)
    unit = turn.incident.units[unit.id]
    if not unit.members and not getattr(command, "members", None):
        check_in.add_uncounted_crew(turn, unit)
    return unit


def _by_unit(members: list[Member]) -> dict[str, list[str]]:
    """Someone named with the wrong unit still went through the door."""
    units: dict[str, list[str]] = {}
    for member in members:
        units.setdefault(member.unit, []).append(member.id)
    return units


def _entry_point(turn: Turn, said: str | None) -> str | None:
    return as_known(said, turn.incident.entry_points) if said else None


@decide.register
def _enter(command: Enter, turn: Turn) -> None:
    incident = turn.incident
    unit = _present(turn, command)
    members = find_members(incident, command.members or []) or incident.crew_at(unit, turn.at) or incident.crew(unit)
    point = _entry_point(turn, command.entry_point)
    controlled = any(incident.stated_by(turn.at, "entry_point", name) for name in incident.entry_points)
    for unit_id, ids in _by_unit(members).items():
        turn.emit(Entered(unit_id, ids, command.on_air, point, controlled and point not in incident.entry_points))


@decide.register
def _deploy_rescue_team(command: DeployRescueTeam, turn: Turn) -> None:
    incident = turn.incident
    maydays = list(incident.maydays.values())
    declared = {f"mayday-{number + 1}" for number in range(incident.maydays_declared)}
    if command.mayday in declared - incident.maydays.keys():
        maydays = []  # it ended while this entry was on its way, and the team went in all the same
    elif command.mayday:
        maydays = [incident.maydays[one_of(command.mayday, incident.maydays, "mayday")]]
    unit = _present(turn, command)
    division, location = unit.division, command.location or unit.location
    if len(maydays) == 1:
        crew = incident.units.get(maydays[0].unit or "")
        division = crew.division if crew else division
        location = command.location or maydays[0].location or (crew.location if crew else None)
    turn.emit(UnitAssigned(unit.id, "assigned", division, location, incident.policy.rescue_team_name, True, "deployed"))
    team = [member.id for member in incident.crew(unit) if member.may_enter] or list(unit.members)
    turn.emit(Entered(unit.id, team, True, _entry_point(turn, command.entry_point)))


@decide.register
def _exit(command: Exit, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_named(turn, command)
    members = named_or_crew(turn, unit, command.members)
    if not members and not all(map(incident.is_lost, incident.crew(unit))):
        raise Refusal("nobody_to_exit", f"{unit.id} had a different crew at that time. Name whoever came out.")
    if not members:
        lost = f" but {names(incident.crew(unit))}, {last_at(where(incident, unit))}" if unit.members else ""
        raise Refusal("nobody_to_exit", f"{unit.id} has nobody on its passport{lost}. Name whoever came out.")
    for unit_id, ids in _by_unit(members).items():
        turn.emit(Exited(unit_id, ids, _entry_point(turn, command.entry_point), bool(command.members)))


@apply.register
def _entered(event: Entered, incident: Incident, stamp: Stamp) -> None:
    move = Move(stamp.at, True, event.on_air, event.entry_point, event.bypassed_entry_control, incident.seq)
    for member in event.members:
        _record(incident, incident.members[member], move)
    unit = incident.units[event.unit]
    went_in = [member for member in incident.crew(unit) if member.entered_after(unit.placed_at, unit.placed_seq)]
    if unit.place == "rehab" and went_in:
        unit.place = "staging"
    if unit.rescue == "standing_by" and went_in and not can_stand_by(incident, unit):
        unit.rescue = "deployed"


@apply.register
def _exited(event: Exited, incident: Incident, stamp: Stamp) -> None:
    move = Move(stamp.at, False, False, event.entry_point, seq=incident.seq, with_crew=not event.by_name)
    for member in event.members:
        _record(incident, incident.members[member], move)
    unit = incident.units[event.unit]
    if incident.stated_by(stamp.at, "answer", unit.id):
        unit.reported_inside = 0
    if unit.place == "rehab":
        rehab.rest(incident, unit, stamp.at)
    if unit.place in ("staging", "rehab") and not incident.is_inside(unit) and not incident.has_lost_anyone(unit):
        unit.division = unit.location = None


def can_stand_by(incident: Incident, unit: Unit) -> bool:
    ready = [m for m in incident.crew(unit) if m.may_enter and not m.inside and not incident.is_lost(m)]
    return len(ready) >= incident.policy.min_rescue_team_size


def _record(incident: Incident, member: Member, move: Move) -> None:
    """The latest move by its own time says where a member is, so a backdated one only fills in history."""
    bisect.insort(member.moves, move, key=lambda each: each.at)
    was_inside, member.inside = member.inside, member.moves[-1].inside
    if member.inside and not was_inside:
        evacuation.ask_again(incident, member, move.at)
    entry = left = None
    for earlier in reversed(member.moves):
        if earlier.inside:
            entry = earlier
        elif entry:
            break
        else:
            left = earlier
    if entry:
        if member.entered_at != entry.at:
            member.evacuation_overdue = False
        member.entered_at, member.entered_seq, member.exited_at = entry.at, entry.seq, left.at if left else None
    rehab.review(incident, member)
