"""Inviting another district, what its commands mean, and which it may give."""

from msgspec.structs import replace

from parboard.messages import commands as c
from parboard.messages.events import DistrictInvited, InvitationWithdrawn, StationDetached
from parboard.messages.requests import Refusal
from parboard.rules.guests import district_of_member, district_of_unit, guest_named, lender, lent_id
from parboard.rules.lookup import find_member, find_unit, foreign_agency, known_unit, nearest, same, unit_named
from parboard.rules.state import Incident
from parboard.rules.turn import Stamp, Turn, apply, decide
from parboard.rules.unit_names import tidy
from parboard.rules.wording import listed

MAX_GUESTS = 50
MAX_AGENCY_LENGTH = 40  # it goes in front of every unit and badge

_FOR_A_UNIT = (
    c.SplitUnit, c.RejoinUnit, c.Release, c.Assign, c.ConfirmArrival, c.Stage, c.SendToRehab, c.Enter, c.Exit,
    c.AddStandIn, c.AnswerPar, c.ReportLocation, c.ConfirmEvacuation, c.ReportConditions, c.PlaceMarker,
)  # fmt: skip
# The exact types, because `update_mayday` is a subclass of `declare_mayday`.
_FOR_ANYONE = (c.DeclareMayday, c.ReportMissing, c.LogNote)


@decide.register
def _invite_district(command: c.InviteDistrict, turn: Turn) -> None:
    turn.require_command("Only command can invite another district.")
    incident, districts = turn.incident, turn.directory.districts
    found = [each for each in districts.values() if each.district == command.district] or [
        each for each in districts.values() if same(command.district, each.name)
    ]
    if len(found) != 1:
        problem = "More than one district has that name" if found else "No district has that id or name"
        raise Refusal("unknown_district", f"{problem}: {command.district}. Ask its dispatch for its id.")
    guest, name = found[0].district, tidy(found[0].name)
    if guest == incident.district:
        raise Refusal("own_district", f"This is {name}'s own incident. Name another district.")
    if guest in incident.guests:
        return
    if len(incident.guests) >= MAX_GUESTS:
        raise Refusal("incident_full", f"An incident has at most {MAX_GUESTS} invited districts.")
    taken = (*turn.home_agency, *incident.guests, *incident.guests.values())
    free = [
        each for each in (name, guest) if len(each) <= MAX_AGENCY_LENGTH and not any(same(each, it) for it in taken)
    ]
    if not free:
        raise Refusal("agency_taken", f"{name} could not be told from an agency that is here. Rename the district.")
    turn.emit(DistrictInvited(guest, free[0]))


@apply.register
def _district_invited(event: DistrictInvited, incident: Incident, stamp: Stamp) -> None:
    incident.guests[event.district] = event.agency


@decide.register
def _withdraw_invitation(command: c.WithdrawInvitation, turn: Turn) -> None:
    turn.require_command("Only command can withdraw an invitation.")
    incident = turn.incident
    guest = guest_named(incident, command.district)
    if guest is None:
        choices = {name: name.casefold() for name in incident.guests.values()}
        hint = nearest(command.district.casefold(), choices)
        raise Refusal("not_invited", f"{command.district} is not invited. {hint}")
    name = incident.guests[guest]
    here = [unit.id for unit in incident.units_on_scene() if district_of_unit(incident, unit.id) == guest]
    here += [
        member.person.name
        for member in incident.members_on_scene()
        if member.unit not in here and guest in (district_of_member(incident, member.id), lender(incident, member.pack))
    ]
    if here:
        raise Refusal("guest_on_scene", f"{name} still has people or packs on scene: {listed(here)}. Release them.")
    for station in [each for each in incident.stations if lender(incident, each) == guest]:
        turn.emit(StationDetached(station))
    turn.emit(InvitationWithdrawn(guest, name))


@apply.register
def _invitation_withdrawn(event: InvitationWithdrawn, incident: Incident, stamp: Stamp) -> None:
    del incident.guests[event.district]


def admit(turn: Turn, command: c.Command) -> c.Command:
    """The command in the incident's own names. A guest's is refused if it reaches past what is the guest's."""
    guest = turn.guest
    if guest and guest not in turn.incident.guests:
        raise Refusal("incident_not_found", "There is no such incident or district.", 404)
    if turn.incident.guests:
        command = _in_full(turn, command)
    if guest and type(command) not in _FOR_ANYONE and _reach(turn, command) != {guest}:
        name = turn.incident.guests[guest]
        raise Refusal(
            "not_your_unit",
            f"{name} is a guest here, and may work only its own units, which the board shows as in `{name} E1`. "
            "Ask command.",
            403,
        )
    return command


def _in_full(turn: Turn, command: c.Command) -> c.Command:
    incident = turn.incident
    match command:
        case c.AttachStation():
            owner = guest_named(incident, command.agency) if command.agency else turn.guest
            return replace(command, station=_equipment_id(incident, owner, command.station))
        case c.AssignPack():
            wearers = district_of_member(incident, find_member(incident, command.member).id)
            owner = guest_named(incident, command.agency) if command.agency else wearers
            return replace(command, pack=_equipment_id(incident, owner, command.pack))
        case c.CheckIn() | c.DispatchUnit() | c.DeclareMayday():
            command = replace(command, agency=command.agency or turn.guest)
        case c.UnitCommand():
            pass
        case _:
            return command
    guest = guest_named(incident, command.agency)
    if guest is None:
        return command
    agency = incident.guests[guest]
    command = replace(command, agency=agency, unit=command.unit and command.unit.removeprefix(f"{agency} "))
    if isinstance(command, c.DeclareMayday) and f"{agency} {command.member}" in incident.members:
        return replace(command, member=f"{agency} {command.member}")
    return command


def _equipment_id(incident: Incident, owner: str | None, said: str) -> str:
    return lent_id(owner, said) if owner and not lender(incident, said) else said


def _reach(turn: Turn, command: c.Command) -> set[str | None]:
    """Whose people and equipment a command touches. None is the host, whose command it is unless listed here."""
    incident = turn.incident

    def of_members(*names: str) -> set[str | None]:
        # Whoever is lent to a crew is worked with that crew.
        members = [find_member(incident, name) for name in names]
        return {
            turn.guest if district_of_unit(incident, each.unit) == turn.guest else district_of_member(incident, each.id)
            for each in members
        }

    def of_wearer(pack: str) -> set[str | None]:
        return of_members(incident.packs[pack]) if pack in incident.packs else {turn.guest}

    match command:
        case c.CheckIn():
            named = (entry.agency for entry in command.members or () if entry.agency)
            unit = known_unit(incident, command.unit or "", foreign_agency(command.agency, turn.home_agency))
            return {guest_named(incident, agency) for agency in (unit.agency if unit else command.agency, *named)}
        case c.DispatchUnit():
            return {guest_named(incident, command.agency)}
        case c.MoveMember():
            return of_members(command.member) | {district_of_unit(incident, unit_named(turn, command).id)}
        case c.UnitCommand() if isinstance(command, _FOR_A_UNIT):
            return {district_of_unit(incident, unit_named(turn, command).id)}
        case c.ReportAir() | c.LocateMember():
            return of_members(command.member)
        case c.ChangeCylinder():
            return of_members(*command.members)
        case c.Evacuate():
            units = {district_of_unit(incident, find_unit(incident, name).id) for name in command.units or ()}
            return units | of_members(*command.members or ())
        case c.AssignPack():
            return of_members(command.member) | of_wearer(command.pack)
        case c.UnassignPack():
            return of_wearer(command.pack)
        case c.AttachStation() | c.DetachStation():
            return {lender(incident, command.station)}
        case c.AdjustStandIn() | c.RemoveStandIn() if command.stand_in in incident.stand_ins:
            return {district_of_unit(incident, incident.stand_ins[command.stand_in].unit)}
    return {None}
