"""A district's members and units. Medical notes are written here, and read only through an incident."""

from operator import attrgetter

from aiohttp import web
from msgspec import UNSET, Struct, UnsetType, field, json
from msgspec.structs import asdict, replace

from parboard.messages.fields import Input, Name, Text
from parboard.messages.people import Certifications, MemberRole, Passport, UnitKind
from parboard.messages.requests import Refusal
from parboard.messages.settings import Roster, RosterMember, RosterUnit
from parboard.rules.lookup import same
from parboard_board import riding
from parboard_board.api.path_text import name_in_path
from parboard_board.api.routes.riding_list import revise_riding_list
from parboard_board.api.routing import ADMINS, READERS, Call, Routes

routes = Routes()


class RosterMemberInput(Input):
    """`unit` is the home unit. `medical_notes` stay as they are if left out, and null removes them."""

    name: Name
    rank: Name | None = None
    agency: Name | None = None
    role: MemberRole = "firefighter"
    interior: bool = True
    certifications: Certifications = []
    unit: Name | None = None
    medical_notes: Text | UnsetType | None = UNSET


class RosterMemberView(Struct, kw_only=True):
    id: str
    name: str
    rank: str | None
    agency: str | None
    role: MemberRole
    interior: bool
    certifications: list[str]
    unit: str | None
    same_as: str | None


_shown_fields = attrgetter(*RosterMemberView.__struct_fields__)


class MemberLink(Input):
    """`same_as` is the id of this person's other listing, or null to undo the link."""

    same_as: Name | None


class RosterMemberList(Struct):
    members: list[RosterMemberView]


class RosterUnitInput(Input):
    """A passport without a `kind` takes the one that the unit's name implies."""

    passport: Passport = field(default_factory=Passport)


class RosterPassport(Struct, kw_only=True):
    kind: UnitKind
    tank_gal: int | None
    pump_gpm: int | None
    aerial_ft: int | None


class RosterUnitView(Struct):
    id: str
    passport: RosterPassport


class RosterUnitList(Struct):
    units: list[RosterUnitView]


# Pages ask for the roster every few seconds, and building a large one each time would hold up live boards.
_listed: dict[str, tuple[dict[str, RosterMember], bytes]] = {}


@routes.add("GET", "/districts/{district}/members", READERS, response=RosterMemberList)
async def list_members(call: Call) -> web.Response:
    """The roster, without medical notes."""
    members = call.resources.members
    source, body = _listed.get(call.district, (None, b""))
    if source is not members:
        body = json.encode(RosterMemberList([_member_view(member) for member in members.values()]))
        _listed[call.district] = (members, body)
    return web.Response(body=body, content_type="application/json")


@routes.add("PUT", "/districts/{district}/members/{member_id}", ADMINS)
async def put_member(call: Call, body: RosterMemberInput) -> RosterMemberView:
    """Add a member to the roster, or replace their details."""
    member_id = name_in_path(call, "member_id")
    details = asdict(body)
    details.update(unit=body.unit and call.unit_names.written(body.unit), medical_notes=None)
    member = RosterMember(id=member_id, **details)

    def revised() -> Roster:
        for rider in (rider for crew in call.resources.riding.values() for rider in crew):
            if rider.member == member_id and rider.name and not same(rider.name, body.name):
                raise Refusal("id_taken", f"{rider.name} rides with the id {member_id}. Tag them off first.")
        earlier = call.resources.members.get(member_id)
        kept = earlier.medical_notes if earlier else None
        member.same_as = earlier.same_as if earlier else None
        member.medical_notes = kept if body.medical_notes is UNSET else body.medical_notes
        return _roster(call, call.resources.members | {member_id: member}, call.resources.units)

    await call.backend.revise(revised)
    return _member_view(member)


@routes.add("DELETE", "/districts/{district}/members/{member_id}", ADMINS, status=204)
async def remove_member(call: Call) -> None:
    """Take a member off the roster and the riding list. An incident that has them keeps them."""
    member_id = name_in_path(call, "member_id")

    def remaining() -> dict[str, RosterMember]:
        members = dict(call.resources.members)
        if members.pop(member_id, None) is None:
            raise Refusal("member_not_found", "The roster has nobody with that `member_id`.", 404)
        linked = [member for member in members.values() if member.same_as == member_id]
        return members | {m.id: replace(m, same_as=None if m is linked[0] else linked[0].id) for m in linked}

    await call.backend.journal.catch_up()
    remaining()
    # In this order, a failure in between leaves no rider without a name, and a retry finishes the job.
    await revise_riding_list(call, lambda now: riding.without(now.riding, {member_id}))
    await call.backend.revise(lambda: _roster(call, remaining(), call.resources.units))


@routes.add("PUT", "/districts/{district}/members/{member_id}/link", ADMINS)
async def link_member(call: Call, body: MemberLink) -> RosterMemberView:
    """Say that two listings are one person, who then counts once under either id."""
    member_id = name_in_path(call, "member_id")

    def revised() -> Roster:
        members = call.resources.members
        for wanted in (member_id, body.same_as):
            if wanted and wanted not in members:
                raise Refusal("member_not_found", f"The roster has nobody with the id {wanted}.", 404)
        main = body.same_as and call.resources.main_id(body.same_as)
        if main == member_id:
            raise Refusal("already_linked", f"{body.same_as} already counts as {member_id}.")
        moved = [m for m in members.values() if m.id == member_id or (main and m.same_as == member_id)]
        return _roster(call, members | {m.id: replace(m, same_as=main) for m in moved}, call.resources.units)

    await call.backend.revise(revised)
    return _member_view(call.resources.members[member_id])


@routes.add("GET", "/districts/{district}/units", READERS)
async def list_units(call: Call) -> RosterUnitList:
    """The district's units, with their passports."""
    return RosterUnitList([_unit_view(call, unit) for unit in call.resources.units.values()])


@routes.add("PUT", "/districts/{district}/units/{unit_id}", ADMINS)
async def put_unit(call: Call, body: RosterUnitInput) -> RosterUnitView:
    """Add a unit, or replace the passport of one under any spelling of its name."""
    unit = RosterUnit(call.unit_names.written(name_in_path(call, "unit_id")), body.passport)
    await call.backend.revise(
        lambda: _roster(call, call.resources.members, _units_except(call, unit.id) | {unit.id: unit})
    )
    return _unit_view(call, unit)


@routes.add("DELETE", "/districts/{district}/units/{unit_id}", ADMINS, status=204)
async def remove_unit(call: Call) -> None:
    """Remove a unit's passport. Its members and riders stay."""
    name = name_in_path(call, "unit_id")

    def revised() -> Roster:
        units = _units_except(call, name)
        if len(units) == len(call.resources.units):
            raise Refusal("unit_not_found", "The district has no unit with that `unit_id`.", 404)
        return _roster(call, call.resources.members, units)

    await call.backend.revise(revised)


def _roster(call: Call, members: dict[str, RosterMember], units: dict[str, RosterUnit]) -> Roster:
    return Roster(
        district=call.district, members=list(members.values()), units=list(units.values()), changed_by=call.token.name
    )


def _units_except(call: Call, name: str) -> dict[str, RosterUnit]:
    names = call.unit_names
    key = names.key(name)
    return {unit.id: unit for unit in call.resources.units.values() if names.key(unit.id) != key}


def _member_view(member: RosterMember) -> RosterMemberView:
    return RosterMemberView(**dict(zip(RosterMemberView.__struct_fields__, _shown_fields(member), strict=True)))


def _unit_view(call: Call, unit: RosterUnit) -> RosterUnitView:
    passport = RosterPassport(**asdict(unit.passport))
    if passport.kind == "other":
        passport.kind = call.unit_names.kind(unit.id)
    return RosterUnitView(unit.id, passport)
