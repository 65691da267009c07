"""Maydays and their checklists. Declaring one is never refused; `missing` has the only way to end one."""

import contextlib
from collections.abc import Iterator

from parboard.messages.alerts import Condition
from parboard.messages.commands import ChecklistStep, DeclareMayday, TickChecklist, UpdateMayday
from parboard.messages.events import (
    ChecklistTicked,
    MaydayDeclared,
    MaydayUpdated,
    StrategySet,
    UnitAssigned,
)
from parboard.messages.requests import Refusal
from parboard.rules import par
from parboard.rules.hazard_zone import can_stand_by
from parboard.rules.lookup import find_member, find_unit, on_scene, one_of
from parboard.rules.state import Incident, Mayday
from parboard.rules.turn import Stamp, Turn, apply, condition, decide
from parboard.rules.wording import UNKNOWN, where, who


def _identify(turn: Turn, command: DeclareMayday) -> tuple[str | None, str | None, str | None]:
    """The member, the unit, and whatever was said that matches nothing on the board."""
    member = unit = None
    if command.unit:
        with contextlib.suppress(Refusal):
            unit = on_scene(find_unit(turn.incident, command.unit, command.agency, turn.home_agency)).id
    if command.member:
        with contextlib.suppress(Refusal):
            found = find_member(turn.incident, command.member)
            member, unit = found.id, found.unit
    unmatched = [said for said, match in ((command.member, member), (command.unit, unit)) if said and not match]
    return member, unit, " of ".join(unmatched) or None


@decide.register
def _declare_mayday(command: DeclareMayday, turn: Turn) -> None:
    incident = turn.incident
    member, unit, heard_as = _identify(turn, command)
    details = (member, unit, heard_as, command.location, command.pressure_psi, command.needs)
    if known := next((mayday for mayday in incident.maydays.values() if member and mayday.member == member), None):
        turn.emit(MaydayUpdated(known.id, *details))
        turn.said_again.add(_announce(incident, known).key)
    else:
        turn.emit(MaydayDeclared(f"mayday-{incident.maydays_declared + 1}", *details))
        par.open_for_everyone(turn, "mayday")


@decide.register
def _update_mayday(command: UpdateMayday, turn: Turn) -> None:
    incident = turn.incident
    mayday = incident.maydays[one_of(command.mayday, incident.maydays, "mayday")]
    member, unit, heard_as = _identify(turn, command)
    if mayday.member and command.member and member != mayday.member:
        raise Refusal(
            "wrong_member",
            f"That mayday is {who(incident.members[mayday.member])}, who stays lost until located. "
            f"Declare another for {command.member}.",
        )
    unit = None if mayday.member else unit
    turn.emit(MaydayUpdated(mayday.id, member, unit, heard_as, command.location, command.pressure_psi, command.needs))
    if member or unit:
        par.widen(turn, "mayday")


@apply.register
def _mayday_declared(event: MaydayDeclared, incident: Incident, stamp: Stamp) -> None:
    incident.maydays_declared += 1
    incident.maydays[event.mayday] = Mayday(event.mayday, stamp.at)
    _fill_in(event, incident, stamp)


@apply.register(MaydayUpdated)
def _fill_in(event: MaydayDeclared, incident: Incident, stamp: Stamp) -> None:
    mayday = incident.maydays[event.mayday]
    if event.member:
        incident.is_latest(stamp.at, "lost", event.member)
    for detail in ("member", "unit", "heard_as", "location", "pressure_psi", "needs"):
        value = getattr(event, detail)
        if value is not None and incident.is_latest(stamp.at, "mayday", mayday.id, detail):
            setattr(mayday, detail, value)
    if mayday.member:
        mayday.unit = incident.members[mayday.member].unit
    elif mayday.unit:
        mayday.unit = incident.units[mayday.unit].id


@decide.register
def _tick_checklist(command: TickChecklist, turn: Turn) -> None:
    turn.emit(ChecklistTicked(one_of(command.mayday, turn.incident.maydays, "mayday"), command.step))


@apply.register
def _checklist_ticked(event: ChecklistTicked, incident: Incident, stamp: Stamp) -> None:
    incident.maydays[event.mayday].checklist.setdefault(event.step, stamp.at)


def tick_what_the_board_shows(turn: Turn, deployed_to: str | None) -> None:
    """Steps that the board can see for itself need no tap."""
    incident = turn.incident
    if not incident.maydays:
        return
    deployed = any(isinstance(event, UnitAssigned) and event.rescue == "deployed" for event in turn.events)
    standing_by = any(u.rescue == "standing_by" and can_stand_by(incident, u) for u in incident.units_on_scene())
    # The roll has been called once every unit has answered, though the PAR stays open while anyone is lost.
    called = incident.par is None or all(
        call.answer or incident.has_lost_anyone(incident.units[unit]) for unit, call in incident.par.calls.items()
    )
    answered = incident.par is None or any(call.answer for call in incident.par.calls.values())
    for mayday in incident.maydays.values():
        rescuing = deployed and deployed_to in (None, mayday.id)
        done: dict[ChecklistStep, bool] = {
            "par": called and answered,
            "rescue_team_deployed": rescuing,
            "second_team": standing_by and (rescuing or "rescue_team_deployed" in mayday.checklist),
            "strategy": any(isinstance(event, StrategySet) for event in turn.events),
        }
        for step in done:
            if done[step] and step not in mayday.checklist and turn.at >= mayday.declared_at:
                turn.emit(ChecklistTicked(mayday.id, step))


def conditions(incident: Incident) -> Iterator[Condition]:
    for mayday in incident.maydays.values():
        yield _announce(incident, mayday)


def _announce(incident: Incident, mayday: Mayday) -> Condition:
    unit = incident.units.get(mayday.unit or "")
    person = who(incident.members[mayday.member]) if mayday.member else None
    caller = person or " of ".join(filter(None, (mayday.heard_as, mayday.unit))) or "caller unknown"
    place = mayday.location or (where(incident, unit) if unit else UNKNOWN)
    team = incident.policy.rescue_team_name
    text = f"MAYDAY: {caller}, {place}. Clear the radio, deploy the {team}; all others hold position."
    return condition("mayday", mayday.id, text, member=mayday.member, unit=mayday.unit)
