"""Evacuation: each order is sent, received by the pack, and confirmed by the wearer. Confirmed is not out."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from parboard.messages.alerts import Condition
from parboard.messages.commands import ConfirmEvacuation, EndEvacuation, Evacuate, RecordEvacuationReply
from parboard.messages.events import EvacuationAnswered, EvacuationEnded, EvacuationOrdered
from parboard.messages.requests import Refusal
from parboard.rules import par
from parboard.rules.lookup import find_members, named_or_crew, unit_on_scene, units_on_scene
from parboard.rules.state import Evacuation, Incident, Member
from parboard.rules.turn import Deadline, Stamp, Turn, apply, condition, decide
from parboard.rules.wording import listed, names, where, who


@decide.register
def _evacuate(command: Evacuate, turn: Turn) -> None:
    incident = turn.incident
    everyone = not (command.units or command.members)
    general = incident.general_evacuation if everyone else None
    if everyone and not general and any(since <= turn.at < until for since, until in incident.lifted):
        raise Refusal("superseded", "The evacuation of that time has since been lifted. If it stands, order it again.")
    if everyone:
        # Saying it again reaches whoever is still inside, and is the same evacuation.
        members = [member for member in incident.members_on_scene() if member.inside or not general]
    else:
        units = units_on_scene(turn, command.units or [])
        teams = [team for team in incident.units_on_scene() if team.team_of in {unit.id for unit in units}]
        members = [member for unit in (*units, *teams) for member in incident.crew(unit)]
        members += find_members(incident, command.members or [])
        if not members:
            raise Refusal(
                "nobody_to_evacuate", "Nobody is on that passport. Order them out by radio, or everyone here."
            )
    evacuation = general.id if general else f"evacuation-{incident.seq + 1}"
    turn.emit(EvacuationOrdered(evacuation, list({member.id: None for member in members}), everyone))
    if general:
        turn.said_again.add(_announce(incident, general).key)
    par.open_for_everyone(turn, "evacuation")


@apply.register
def _evacuation_ordered(event: EvacuationOrdered, incident: Incident, stamp: Stamp) -> None:
    evacuation = incident.evacuations.setdefault(
        event.evacuation, Evacuation(event.evacuation, stamp.at, event.everyone, [])
    )
    evacuation.ordered_at = max(evacuation.ordered_at, stamp.at)
    for member in incident.members_on_scene():
        if member.id in event.members or (event.everyone and member.evacuation is None):
            _order_out(incident, evacuation, member, stamp.at)


def include_newcomer(incident: Incident, member: Member, at: datetime) -> None:
    if evacuation := incident.general_evacuation:
        _order_out(incident, evacuation, member, max(at, evacuation.ordered_at))


def hand_over(incident: Incident, placeholder: Member, member: Member) -> None:
    """An order given to a crew before it had names binds the people named, on the same clock."""
    for evacuation in incident.evacuations.values():
        if placeholder.id in evacuation.members:
            evacuation.members = list(dict.fromkeys([*evacuation.members, member.id]))
            member.evacuation, member.evacuation_at = placeholder.evacuation, placeholder.evacuation_at
            member.evacuation_overdue = placeholder.evacuation_overdue


def ask_again(incident: Incident, member: Member, entered_at: datetime) -> None:
    """A confirmation does not cover going in afterwards."""
    if member.evacuation == "confirmed" and incident.stated_by(entered_at, "evacuation_reply", member.id):
        member.evacuation, member.evacuation_at = "sent", entered_at


def _order_out(incident: Incident, evacuation: Evacuation, member: Member, at: datetime) -> None:
    if member.id not in evacuation.members:
        evacuation.members.append(member.id)
    # Someone who has yet to confirm an earlier order keeps its clock, or repeating it would put off the alarm.
    confirmed_before = member.evacuation == "confirmed" and incident.stated_by(at, "evacuation_reply", member.id)
    if member.evacuation is None or confirmed_before:
        member.evacuation, member.evacuation_at, member.evacuation_overdue = "sent", at, False


@decide.register
def _confirm_evacuation(command: ConfirmEvacuation, turn: Turn) -> None:
    unit = unit_on_scene(turn, command)
    members = named_or_crew(turn, unit, command.members)
    if not (ordered := [member.id for member in members if member.evacuation]):
        raise Refusal("not_evacuating", f"Nobody there on {unit.id} has an evacuation order to confirm.")
    turn.emit(EvacuationAnswered(ordered, "confirmed"))


@decide.register
def _record_evacuation_reply(command: RecordEvacuationReply, turn: Turn) -> None:
    member = turn.incident.members.get(command.member)
    if member and member.evacuation not in (None, "confirmed", command.reply):
        turn.emit(EvacuationAnswered([member.id], command.reply))


@apply.register
def _evacuation_answered(event: EvacuationAnswered, incident: Incident, stamp: Stamp) -> None:
    for member in (incident.members[each] for each in event.members):
        if member.evacuation in ("sent", "received") and stamp.at >= (member.evacuation_at or stamp.at):
            member.evacuation = event.reply
            incident.is_latest(stamp.at, "evacuation_reply", member.id)


@decide.register
def _end_evacuation(command: EndEvacuation, turn: Turn) -> None:
    in_force = [each.id for each in turn.incident.evacuations.values() if each.ordered_at <= turn.at]
    if not in_force:
        raise Refusal("not_evacuating", "No evacuation was in force at that time.")
    for evacuation in in_force:
        turn.emit(EvacuationEnded(evacuation))


def end_those_that_are_done(turn: Turn) -> None:
    """An order to some ends when they have come out. An order to everyone stays in force until it is lifted."""
    incident = turn.incident
    for evacuation in [each for each in incident.evacuations.values() if not each.everyone]:
        members = [member for each in evacuation.members if not (member := incident.members[each]).released]
        came_out = not members or any(m.exited_at and m.exited_at >= evacuation.ordered_at for m in members)
        if came_out and not any(member.inside or incident.is_lost(member) for member in members):
            turn.emit(EvacuationEnded(evacuation.id))


@apply.register
def _evacuation_ended(event: EvacuationEnded, incident: Incident, stamp: Stamp) -> None:
    if (ended := incident.evacuations.pop(event.evacuation, None)) and ended.everyone:
        incident.lifted.append((ended.ordered_at, stamp.at))
    still_ordered = {member for evacuation in incident.evacuations.values() for member in evacuation.members}
    for member in incident.members.values():
        if member.id not in still_ordered:
            member.evacuation, member.evacuation_at, member.evacuation_overdue = None, None, False


def confirmation_due(incident: Incident) -> Iterator[tuple[Member, datetime]]:
    """Those inside who have yet to confirm. Someone who goes in under an order is timed from their entry."""
    for member in incident.members_on_scene() if incident.evacuations else ():
        if member.inside and member.evacuation in ("sent", "received") and member.evacuation_at:
            since = max(member.evacuation_at, member.entered_at or member.evacuation_at)
            yield member, since + timedelta(seconds=incident.policy.evacuation_confirm_s)


def deadlines(incident: Incident) -> Iterator[Deadline]:
    for due_at in {due_at for member, due_at in confirmation_due(incident) if not member.evacuation_overdue}:
        yield Deadline(due_at, "evacuation_unconfirmed")


def conditions(incident: Incident) -> Iterator[Condition]:
    for evacuation in incident.evacuations.values():
        yield _announce(incident, evacuation)
    for member, _ in confirmation_due(incident):
        if member.evacuation_overdue:
            place = where(incident, incident.units[member.unit])
            text = f"{who(member)}, {place}, has not confirmed the evacuation. Call them by name."
            yield condition("evacuation_unconfirmed", member.id, text, member=member.id, unit=member.unit)


def _announce(incident: Incident, evacuation: Evacuation) -> Condition:
    if evacuation.everyone:
        text = (
            f"EVACUATE {incident.name}: everyone out. "
            "Sound three 10-second air-horn blasts, then send emergency traffic on the radio."
        )
        return condition("evacuation", evacuation.id, text)
    members = [member for each in evacuation.members if not (member := incident.members[each]).replaced]
    units = list({member.unit: None for member in members})
    text = f"EVACUATE {names(members)} of {listed(units)}. Order them out by radio."
    only_member, only_unit = (each[0] if len(each) == 1 else None for each in ([m.id for m in members], units))
    return condition("evacuation", evacuation.id, text, member=only_member, unit=only_unit)
