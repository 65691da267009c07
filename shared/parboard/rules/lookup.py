"""Finds the unit, member or division that someone means, or says which are nearest."""

import difflib
from collections.abc import Iterable, Mapping

from parboard.messages.commands import UnitCommand
from parboard.messages.requests import Refusal
from parboard.rules.state import Incident, Member, Unit
from parboard.rules.turn import Turn
from parboard.rules.unit_names import tidy
from parboard.rules.wording import listed


def same(one: str | None, other: str | None) -> bool:
    return tidy(one or "").casefold() == tidy(other or "").casefold()


def foreign_agency(agency: str | None, home: Iterable[str]) -> str | None:
    return None if agency is None or any(same(agency, name) for name in home) else tidy(agency)


def nearest(said: str, choices: Mapping[str, str]) -> str:
    """A sentence that suggests the choices most like `said`. `choices` maps what to show to what to compare."""
    ranked = sorted(choices, key=lambda shown: -difflib.SequenceMatcher(None, said, choices[shown]).ratio())
    return f"Did you mean {listed(ranked[:3], 'or')}?" if ranked else "There are none yet."


def known_unit(incident: Incident, name: str, agency: str | None) -> Unit | None:
    """The unit of that name in that agency, where no agency means the district's own."""
    if agency is None and name in incident.units:
        return incident.units[name]
    key = incident.unit_names.key(name)
    for unit in incident.units.values():
        if unit.key == key and same(unit.agency, agency):
            return unit
    if agency is not None:
        return incident.units.get(f"{agency} {incident.unit_names.written(name)}")
    for other in {unit.agency: None for unit in incident.units.values() if unit.agency}:
        if same(tidy(name)[: len(other) + 1], other) and (
            found := known_unit(incident, tidy(name)[len(other) :], other)
        ):
            return found
    return None


def find_unit(incident: Incident, name: str, agency: str | None = None, home: Iterable[str] = ()) -> Unit:
    """With no agency named, another agency's unit is found if it is the only one of that name."""
    if unit := known_unit(incident, name, foreign_agency(agency, home)):
        return unit
    key = incident.unit_names.key(name)
    namesakes = [unit for unit in incident.units.values() if unit.key == key and agency is None]
    if len(namesakes) > 1:
        raise Refusal("ambiguous_unit", f"{name} could be {listed((u.id for u in namesakes), 'or')}. Say which.")
    if namesakes:
        return namesakes[0]
    choices = {unit.id: unit.key for unit in incident.units.values() if unit.status != "released"}
    raise Refusal("unknown_unit", f"{name} is not on this incident. {nearest(key, choices)} Or check it in.")


def unit_named(turn: Turn, command: UnitCommand) -> Unit:
    return find_unit(turn.incident, command.unit, command.agency, turn.home_agency)


def on_scene(unit: Unit) -> Unit:
    if unit.status != "on_scene":
        why = "has been dispatched but has not arrived" if unit.status == "dispatched" else "has been released"
        raise Refusal("unit_not_on_scene", f"{unit.id} {why}. Check it in first.")
    return unit


def unit_on_scene(turn: Turn, command: UnitCommand) -> Unit:
    return on_scene(unit_named(turn, command))


def units_on_scene(turn: Turn, names: Iterable[str]) -> list[Unit]:
    units = [on_scene(find_unit(turn.incident, name)) for name in names]
    return list({unit.id: unit for unit in units}.values())


def find_member(incident: Incident, said: str) -> Member:
    """By id, or by name if only one person on scene has it."""
    member = incident.members.get(said)
    if member and member.released:
        raise Refusal("member_released", f"{member.person.name} has been released. Check them in again first.")
    if member:
        return member
    present = incident.members_on_scene()
    namesakes = [member for member in present if same(member.person.name, said)]
    if len(namesakes) > 1:
        choices = listed((f"{member.id} on {member.unit}" for member in namesakes), "or")
        raise Refusal("ambiguous_member", f"More than one person is called {said}. Give the id: {choices}.")
    if namesakes:
        return namesakes[0]
    tags = {f"{member.person.name} ({member.id})": f"{member.id} {member.person.name}".casefold() for member in present}
    raise Refusal("unknown_member", f"{said} is not checked in. {nearest(said.casefold(), tags)} Or check them in.")


def find_members(incident: Incident, names: Iterable[str]) -> list[Member]:
    members = [find_member(incident, name) for name in names]
    return list({member.id: member for member in members}.values())


def named_or_crew(turn: Turn, unit: Unit, names: Iterable[str] | None) -> list[Member]:
    """What is said of a whole crew says nothing of a member who is lost, or was then. They have to be named."""
    incident = turn.incident
    named = find_members(incident, names or [])
    crew = incident.crew_at(unit, turn.at)
    return named or [each for each in crew if not incident.is_lost(each) and (each.found_at or turn.at) <= turn.at]


def find_in_crew(incident: Incident, unit: Unit, names: Iterable[str]) -> list[Member]:
    members = find_members(incident, names)
    for member in members:
        if member.unit != unit.id:
            raise Refusal(
                "not_in_unit", f"{member.person.name} is on {member.unit}, not {unit.id}. Name that unit, or move them."
            )
    return members


def as_known(name: str, known: Iterable[str]) -> str:
    """The spelling already in use for a division or an entry point, so that `Roof` and `roof` are one."""
    return next((other for other in known if same(other, name)), tidy(name))


def one_of(name: str, known: Iterable[str], what: str) -> str:
    choices = {other: other.casefold() for other in known}
    found = as_known(name, choices)
    if found not in choices:
        code = f"unknown_{what.replace(' ', '_').replace('-', '_')}"
        raise Refusal(code, f"This incident has no {what} {name}. {nearest(name.casefold(), choices)}")
    return found


def holder_name(incident: Incident, said: str) -> str:
    """Roles go to people who need not be checked in, so an id becomes a name and anything else is kept."""
    return incident.members[said].person.name if said in incident.members else tidy(said)
