"""Arriving: dispatched units, passports, name tags and head counts."""

import msgspec

from parboard.messages.commands import CheckIn, CrewEntry, DispatchUnit
from parboard.messages.events import (
    MemberCheckedIn,
    MemberMoved,
    MembersReleased,
    PackAssigned,
    UnitCheckedIn,
    UnitDispatched,
)
from parboard.messages.people import Passport, Person
from parboard.messages.requests import Refusal
from parboard.messages.settings import RosterMember
from parboard.rules import crews, evacuation, leaving, packs, timers
from parboard.rules.directory import Resources
from parboard.rules.guests import guest_named, lent_id, own_id
from parboard.rules.lookup import foreign_agency, known_unit, same
from parboard.rules.state import Incident, Member, Unit
from parboard.rules.turn import Stamp, Turn, apply, decide
from parboard.rules.unit_names import tidy

MAX_MEMBERS = 3000
MAX_ID_LENGTH = 120


@decide.register
def _dispatch_unit(command: DispatchUnit, turn: Turn) -> None:
    agency = foreign_agency(command.agency, turn.home_agency)
    unit = known_unit(turn.incident, command.unit, agency)
    if unit is None:
        turn.emit(
            UnitDispatched(_new_unit_id(turn, command.unit, agency), _passport(turn, command.unit, agency), agency)
        )
    elif unit.status == "released" and unit.since <= turn.at:
        turn.emit(UnitDispatched(unit.id, unit.passport, unit.agency))


@decide.register
def check_in(command: CheckIn, turn: Turn) -> None:
    incident = turn.incident
    name = command.unit or _unit_for_walk_ups(command)
    agency = foreign_agency(command.agency, turn.home_agency)
    unit = known_unit(incident, name, agency)
    arriving = unit is None or unit.status != "on_scene"
    if unit and unit.status == "released":
        crews.refuse_if_superseded(turn, unit.id, unit.since)
    agency = unit.agency if unit else agency
    unit_id = unit.id if unit else _new_unit_id(turn, name, agency)
    entries = command.members
    if entries is None:
        entries = _todays_crew(turn, name, agency) if arriving and command.head_count is None else []
    if len(incident.members) + len(entries) + (command.head_count or 0) > MAX_MEMBERS:
        raise Refusal("incident_full", f"An incident holds at most {MAX_MEMBERS} people. Open another for the rest.")

    passport = command.passport or (unit.passport if unit else _passport(turn, name, agency))
    if passport.kind == "other":
        passport = msgspec.structs.replace(passport, kind=_passport(turn, name, agency).kind)
    turn.emit(UnitCheckedIn(unit_id, passport, agency, unit.team_of if unit else None))
    add_crew(turn, incident.units[unit_id], entries, command.head_count)


def add_crew(turn: Turn, unit: Unit, entries: list[CrewEntry], head_count: int | None) -> None:
    """If the crew went in uncounted, these are the people who did, so they take over where it stands."""
    incident = turn.incident
    uncounted = next((m for m in incident.crew(unit) if m.whole_crew), None)
    for entry in entries:
        number = None if uncounted else _number_to_name(incident, unit, head_count)
        _add_member(turn, unit, entry, uncounted or number)
        if number and number.replaced:
            turn.emit(MembersReleased([number.id]))
    heads = len(unit.members) - bool(uncounted)
    for _ in range((head_count or 0) - heads):
        _add_member(turn, unit, CrewEntry(), uncounted)
    if uncounted and uncounted.replaced and not incident.may_be_lost(uncounted):
        turn.emit(MembersReleased([uncounted.id]))
    if head_count is not None and head_count < heads:
        unnamed = sorted((m for m in incident.crew(unit) if m.person.unnamed), key=lambda m: not m.inside)
        if len(unnamed) < heads - head_count:
            raise Refusal(
                "head_count_too_low", f"{unit.id} has more than {head_count} by name. Release those who left."
            )
        leaving.release_members(turn, unnamed[head_count - heads :])


def _number_to_name(incident: Incident, unit: Unit, head_count: int | None) -> Member | None:
    """Once the head count is reached, a further name belongs to someone who was only counted."""
    if head_count is None or len(unit.members) < head_count:
        return None
    numbers = [m for m in incident.crew(unit) if m.person.unnamed and not m.pack and not incident.may_be_lost(m)]
    return max(numbers, key=lambda member: member.inside, default=None)


def _could_be(member: Member, placeholder: Member) -> bool:
    """Someone whom the board already has on this crew, or going in or out since, is not who went in uncounted."""
    if member.inside or (member.unit == placeholder.unit and not member.released):
        return False
    return all(theirs.at <= its.at for theirs in member.moves[-1:] for its in placeholder.moves[:1])


def add_uncounted_crew(turn: Turn, unit: Unit) -> None:
    person = Person(_new_member_id(turn), f"{unit.id} crew", agency=unit.agency, unnamed=True)
    turn.emit(MemberCheckedIn(unit.id, person, whole_crew=True))


def _unit_for_walk_ups(command: CheckIn) -> str:
    if not command.members:
        raise Refusal("invalid_field", "A check-in needs a `unit`, or `members`.", 422)
    return "Visitors" if all(entry.role == "visitor" for entry in command.members) else "Unassigned"


def _new_unit_id(turn: Turn, name: str, agency: str | None) -> str:
    crews.require_room_for_a_unit(turn.incident)
    written = turn.incident.unit_names.written(name)
    return f"{agency} {written}" if agency else written


def _resources_of(turn: Turn, agency: str | None) -> Resources:
    """An agency that is neither the district nor its guest has none that we know of."""
    if guest := guest_named(turn.incident, agency):
        return turn.directory.of(guest)
    return Resources() if agency else turn.resources


def _passport(turn: Turn, name: str, agency: str | None) -> Passport:
    names = turn.incident.unit_names
    key = names.key(name)
    listed = next((unit for unit in _resources_of(turn, agency).units.values() if names.key(unit.id) == key), None)
    passport = listed.passport if listed else Passport()
    return msgspec.structs.replace(passport, kind=names.kind(name)) if passport.kind == "other" else passport


def _todays_crew(turn: Turn, name: str, agency: str | None) -> list[CrewEntry]:
    """The riding list's crew or, for a unit that is not on it, the unit's own members who ride nowhere else."""
    resources, names = _resources_of(turn, agency), turn.incident.unit_names
    key = names.key(name)
    riders = next((riders for unit, riders in resources.riding.items() if names.key(unit) == key), None)
    if riders is not None:
        crew = [CrewEntry(id=rider.member, name=rider.name, seat=rider.seat) for rider in riders]
    else:
        riding = {resources.main_id(rider.member) for riders in resources.riding.values() for rider in riders}
        homes = {home for home in {m.unit for m in resources.members.values()} if home and names.key(home) == key}
        own = (m for m in resources.members.values() if m.unit in homes)
        crew = [CrewEntry(id=m.id) for m in own if resources.main_id(m.id) not in riding]
    # Someone already checked in elsewhere was seen there, which outweighs a list.
    guest = guest_named(turn.incident, agency)
    present = {
        resources.main_id(member.id.removeprefix(f"{agency} ") if guest else member.id)
        for member in turn.incident.members_on_scene()
        if guest_named(turn.incident, member.person.agency) == guest
    }
    return [entry for entry in crew if resources.main_id(entry.id or "") not in present]


def _add_member(turn: Turn, unit: Unit, entry: CrewEntry, placeholder: Member | None) -> None:
    person = _person(turn, unit, entry)
    member = turn.incident.members.get(person.id)
    if member and member.since and member.since > turn.at:
        return
    replaces = placeholder.id if placeholder and (member is None or _could_be(member, placeholder)) else None
    if member and not member.released and member.unit != unit.id:
        turn.emit(MemberMoved(member.id, unit.id))
    guest = guest_named(turn.incident, person.agency)
    turn.emit(MemberCheckedIn(unit.id, person, entry.seat, entry.cylinder, replaces, district=guest))
    pack = entry.pack
    if pack and guest:
        pack = lent_id(guest, own_id(guest, pack) or pack)
    elif pack is None and entry.seat and not (member and member.pack):
        pack = _pack_in_seat(turn, unit, entry.seat)
    if pack:
        turn.emit(PackAssigned(pack, person.id, entry.cylinder or packs.registered_cylinder(turn, pack)))


def _pack_in_seat(turn: Turn, unit: Unit, seat: str) -> str | None:
    incident, guest = turn.incident, guest_named(turn.incident, unit.agency)
    seated = (p for p in _resources_of(turn, unit.agency).packs.values() if p.seat and same(p.seat, seat))
    ours = (p.id for p in seated if p.unit and not p.spare and incident.unit_names.key(p.unit) == unit.key)
    ids = (lent_id(guest, pack) if guest else pack for pack in ours)
    return next((pack for pack in ids if pack not in incident.packs), None)


def _person(turn: Turn, unit: Unit, entry: CrewEntry) -> Person:
    agency = foreign_agency(entry.agency, turn.home_agency) if entry.agency else unit.agency
    guest = guest_named(turn.incident, agency)
    agency = turn.incident.guests[guest] if guest else agency
    if entry.id is None:
        # A name alone is always someone new. Two people may share it, and taking them for one would lose the other.
        name = (
            tidy(entry.name)
            if entry.name
            else f"{unit.id} #{sum(not m.whole_crew for m in turn.incident.crew(unit)) + 1}"
        )
        known = Person(_new_member_id(turn), name, agency=agency, temporary=bool(entry.name), unnamed=not entry.name)
    elif guest:
        known = _guest_with_id(turn, guest, entry.id, entry.name)
    else:
        known = _person_with_id(turn, entry.id, entry.name, agency)
    given = {field: getattr(entry, field) for field in ("rank", "role", "interior", "certifications")}
    return msgspec.structs.replace(known, **{field: value for field, value in given.items() if value is not None})


def _guest_with_id(turn: Turn, guest: str, badge: str, name: str | None) -> Person:
    incident, resources = turn.incident, turn.directory.of(guest)
    agency = incident.guests[guest]
    badge = badge.removeprefix(f"{agency} ")
    listed = resources.members.get(badge)
    if listed and name and not same(name, listed.name):
        raise _id_taken(badge, listed.name, name)
    badge = resources.main_id(badge)
    # Before the invitation their badge may have been taken as it was.
    earlier = incident.members.get(badge)
    tag = badge if earlier and guest_named(incident, earlier.person.agency) == guest else f"{agency} {badge}"
    if len(tag) > MAX_ID_LENGTH:
        raise Refusal("invalid_field", f"With its agency in front, an id has at most {MAX_ID_LENGTH} characters.", 422)
    holder = incident.members[tag].person if tag in incident.members else None
    name = listed.name if listed else name
    if holder and name and not same(holder.name, name) and holder.name != badge:
        raise _id_taken(tag, holder.name, name)
    known = listed or holder or Person(tag, badge)
    person = Person(*(getattr(known, field) for field in Person.__struct_fields__))
    return msgspec.structs.replace(person, id=tag, name=tidy(name or person.name), agency=agency)


def _person_with_id(turn: Turn, member_id: str, name: str | None, agency: str | None) -> Person:
    """Badge numbers repeat between agencies, so an id that belongs to another agency's member is qualified."""
    roster = turn.resources.members
    if agency and f"{agency} {member_id}" in roster:
        member_id = f"{agency} {member_id}"
    listed = roster.get(member_id)
    if listed and (agency is None or same(name, listed.name) or same(agency, listed.agency)):
        if name and not same(name, listed.name):
            raise _id_taken(member_id, listed.name, name)
        listed = _listing_in_use(turn, listed)
        member_id = listed.id
        person = Person(*(getattr(listed, field) for field in Person.__struct_fields__))
        person.agency = foreign_agency(person.agency, turn.home_agency)
        ids = [member_id]
    else:
        person = Person(member_id, tidy(name or member_id), agency=agency)
        ids = [] if listed else [member_id]
    for tag in (*ids, f"{person.agency or turn.home_agency[-1]} {member_id}"):
        holder = turn.incident.members[tag].person if tag in turn.incident.members else None
        if holder is None:
            return msgspec.structs.replace(person, id=tag)
        if same(holder.name, person.name) or (name is None and not listed):
            return holder
        if same(holder.agency, person.agency):
            if holder.name == member_id:
                return msgspec.structs.replace(holder, name=person.name)
            break
    raise _id_taken(member_id, turn.incident.members[tag].person.name, person.name)


def _listing_in_use(turn: Turn, listed: RosterMember) -> RosterMember:
    """Linked listings are one person: whichever the incident already has, or else the main one."""
    resources, members = turn.resources, turn.incident.members
    main = resources.main_id(listed.id)
    linked = (resources.members[tag] for tag in members if tag in resources.members and resources.main_id(tag) == main)
    here = [other for other in linked if same(other.name, members[other.id].person.name)]
    return listed if listed in here else here[0] if here else resources.members[main]


def _id_taken(member_id: str, holder: str, name: str) -> Refusal:
    return Refusal("id_taken", f"The id {member_id} belongs to {holder}. Give {name} another id, or none.")


def _new_member_id(turn: Turn) -> str:
    number = turn.incident.seq + 1
    while f"tag-{number}" in turn.incident.members:
        number += 1
    return f"tag-{number}"


def _put_unit(incident: Incident, event: UnitDispatched | UnitCheckedIn, stamp: Stamp) -> Unit:
    unit = incident.units.get(event.unit)
    if unit is None or unit.status == "released":
        key = incident.unit_names.key(event.unit.removeprefix(f"{event.agency} "))
        unit = incident.units[event.unit] = Unit(event.unit, event.agency, event.passport, "dispatched", stamp.at, key)
    return unit


@apply.register
def _unit_dispatched(event: UnitDispatched, incident: Incident, stamp: Stamp) -> None:
    _put_unit(incident, event, stamp)


@apply.register
def _unit_checked_in(event: UnitCheckedIn, incident: Incident, stamp: Stamp) -> None:
    unit = _put_unit(incident, event, stamp)
    unit.passport, unit.team_of = event.passport, event.team_of
    if unit.status == "dispatched":
        unit.status, unit.since = "on_scene", stamp.at
    timers.start_clock(incident, stamp.at)


@apply.register
def _member_checked_in(event: MemberCheckedIn, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    member = incident.members.get(event.person.id)
    if member is None:
        member = Member(event.person, unit.id, event.seat, stamp.at, event.whole_crew, released=True)
        incident.members[member.id] = member
    if event.replaces:
        crew = incident.members[event.replaces]
        crew.replaced = True
        member.moves = sorted(member.moves + crew.moves, key=lambda move: move.at)
        member.inside = crew.inside
        member.air_reports = sorted(member.air_reports + crew.air_reports, key=lambda report: report.at)
        member.cylinder_changes = sorted(member.cylinder_changes + crew.cylinder_changes)
        member.cylinder = member.cylinder or crew.cylinder
        member.entered_at, member.entered_seq, member.exited_at = crew.entered_at, crew.entered_seq, crew.exited_at
    member.person, member.district = event.person, event.district
    member.seat = event.seat or member.seat
    member.cylinder = event.cylinder or member.cylinder
    if member.released:
        member.released = member.replaced = False
        crews.join(incident, member, unit, stamp)
        evacuation.include_newcomer(incident, member, stamp.at)
    if event.replaces:
        evacuation.hand_over(incident, incident.members[event.replaces], member)
