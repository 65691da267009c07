"""Missing members. Each is presumed lost until found and named: no head count or evacuation clears one."""

from collections.abc import Iterator

from parboard.messages.alerts import Condition
from parboard.messages.commands import LocateMember, ReportMissing
from parboard.messages.events import MemberLocated, MembersMissing
from parboard.messages.requests import Refusal
from parboard.rules import par
from parboard.rules.lookup import find_member, one_of
from parboard.rules.state import Absence, Incident, Mayday, Member, Unit
from parboard.rules.turn import Stamp, Turn, apply, condition, decide
from parboard.rules.wording import last_at, listed, names, where, who


def report(turn: Turn, unit: Unit, named: list[Member], short_by: int) -> None:
    """For a unit that is `short_by` its passport. Whoever is already missing by name explains part of that."""
    crew = _counted(turn, unit)
    explained = sum(member.absence is not None or member in named for member in crew)
    report_among(turn, [unit], named, max(0, short_by - explained))


def report_among(turn: Turn, units: list[Unit], named: list[Member], unnamed: int) -> None:
    incident = turn.incident
    crews = [member for unit in units for member in _counted(turn, unit)]
    candidates = [member for member in crews if member.absence is None and member not in named]
    for member in named:
        turn.emit(MembersMissing(member.unit, _last_known(incident, member), [member.id]))
    if unnamed and candidates:
        ids = list({member.id: None for member in candidates})
        turn.emit(MembersMissing(units[0].id, where(incident, units[0]), [], min(unnamed, len(ids)), ids))


def _counted(turn: Turn, unit: Unit) -> list[Member]:
    gone = turn.incident.left_since(unit, turn.at)
    return [*turn.incident.crew(unit), *(member for member in gone if not member.released and member.unit != unit.id)]


def _last_known(incident: Incident, member: Member) -> str:
    """What they said in their own mayday is better than where their crew is."""
    said = (mayday.location for mayday in incident.maydays.values() if mayday.member == member.id)
    return next(said, None) or where(incident, incident.units[member.unit])


@decide.register
def _report_missing(command: ReportMissing, turn: Turn) -> None:
    member = find_member(turn.incident, command.member)
    news = member.absence is None and not turn.incident.units_missing(member)
    location = command.location or _last_known(turn.incident, member)
    turn.emit(MembersMissing(member.unit, location, [member.id]))
    if news:
        par.open_for_everyone(turn, "member_missing")


@apply.register
def _members_missing(event: MembersMissing, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    for each in (*event.members, *event.candidates):
        incident.is_latest(stamp.at, "lost", each)
    for member in (incident.members[each] for each in event.members):
        if member.absence is None:
            member.absence = Absence(stamp.at, event.location)
            _rule_out(incident, member)
    if event.unnamed:
        absence = unit.absence = unit.absence or Absence(stamp.at, event.location)
        absence.unnamed = max(absence.unnamed, event.unnamed)
        known = [incident.members[each].id for each in event.candidates]
        absence.candidates = list(dict.fromkeys(absence.candidates + known))
        if all(incident.members[each].unit == unit.id for each in known):
            absence.own_unnamed = max(absence.own_unnamed, event.unnamed)
            absence.own_candidates = list(dict.fromkeys(absence.own_candidates + known))


def _rule_out(incident: Incident, member: Member) -> None:
    """One of those whom a unit was short of now has a name."""
    for unit in incident.units.values():
        if unit.absence and member.id in unit.absence.candidates:
            unit.absence.candidates.remove(member.id)
            if member.id in unit.absence.own_candidates:
                unit.absence.own_unnamed = max(0, unit.absence.own_unnamed - 1)
            unit.absence.unnamed = max(unit.absence.unnamed - 1, unit.absence.own_unnamed)
            if not unit.absence.unnamed:
                unit.absence = None


@decide.register
def _locate_member(command: LocateMember, turn: Turn) -> None:
    incident = turn.incident
    member = find_member(incident, command.member)
    absences = [each for each in (member.absence, *(u.absence for u in incident.units_missing(member))) if each]
    maydays = [mayday for mayday in incident.maydays.values() if mayday.member == member.id]
    if command.mayday:
        mayday = incident.maydays[one_of(command.mayday, incident.maydays, "mayday")]
        if mayday.member not in (None, member.id):
            raise Refusal("wrong_member", f"Mayday {mayday.id} is {who(incident.members[mayday.member])}. Name them.")
        maydays += [mayday] if mayday.member is None else []
    elif not maydays and not absences:
        # Finding someone who was missing leaves an unnamed mayday open, since that may be someone else.
        maydays = _unnamed_mayday(incident, member)
    if not maydays and not absences:
        lost = names(each for each in incident.members_on_scene() if incident.is_lost(each))
        others = f"Still unaccounted for: {lost}." if lost else "Nobody else is by name, either."
        raise Refusal("not_missing", f"{member.person.name} is not missing or in a mayday. {others}")
    lost_at = max([*(mayday.declared_at for mayday in maydays), *(absence.since for absence in absences)])
    if turn.at < lost_at or not incident.stated_by(turn.at, "lost", member.id):
        raise Refusal(
            "superseded", f"{member.person.name} was reported lost after that time. Confirm where they are now."
        )
    turn.emit(MemberLocated(member.id, [mayday.id for mayday in maydays], command.location))


def _unnamed_mayday(incident: Incident, member: Member) -> list[Mayday]:
    maydays = [m for m in incident.maydays.values() if m.member is None and m.unit in (member.unit, None)]
    if len(maydays) > 1:
        choices = listed((mayday.id for mayday in maydays), "or")
        raise Refusal("ambiguous_mayday", f"Say in `mayday` which was {member.person.name}'s: {choices}.")
    for mayday in maydays:
        # A second tablet recording the same find, or another name, must not end what may be someone else's mayday.
        found_already = member.found_at is not None and member.found_at >= mayday.declared_at
        heard = set((mayday.heard_as or "").casefold().split())
        another_name = heard and heard.isdisjoint([member.id.casefold(), *member.person.name.casefold().split()])
        stayed_outside = not (heard or member.entered_at) and any(other.inside for other in incident.members.values())
        if found_already or another_name or stayed_outside:
            raise Refusal(
                "ambiguous_mayday",
                f"{mayday.id} may be someone else's. If it was {member.person.name}'s, say so in `mayday`.",
            )
    return maydays


@apply.register
def _member_located(event: MemberLocated, incident: Incident, stamp: Stamp) -> None:
    member = incident.members[event.member]
    member.absence, member.found_at = None, stamp.at
    _rule_out(incident, member)
    for mayday in event.maydays:
        incident.maydays.pop(mayday, None)


def conditions(incident: Incident) -> Iterator[Condition]:
    for member in incident.members_on_scene():
        if member.absence:
            text = f"{who(member)} is missing, {last_at(member.absence.location)}. Call them, and start a search."
            yield condition("member_missing", f"member/{member.id}", text, member=member.id, unit=member.unit)
    for unit in incident.units_on_scene():
        if absence := unit.absence:
            candidates = [incident.members[member] for member in absence.candidates]
            units = listed({member.unit: None for member in candidates}, "or")
            # Each head has its own condition, so that a second loss sounds after the first was acknowledged.
            for head in range(1, absence.unnamed + 1):
                text = (
                    f"{'A' if head == 1 else 'Another'} member of {units} is missing, {last_at(absence.location)}. "
                    f"Find out which of {names(candidates)}, and start a search."
                )
                yield condition("member_missing", f"unit/{unit.id}/{head}", text, unit=unit.id)
