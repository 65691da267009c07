"""Who rides which unit on this shift. A unit that checks in by name alone brings these riders."""

from collections.abc import Callable
from typing import Annotated

from msgspec import Meta, Struct

from parboard.messages.fields import Input, Name
from parboard.messages.settings import Rider, RidingList
from parboard.rules.directory import Resources
from parboard_board import riding
from parboard_board.api.path_text import name_in_path
from parboard_board.api.routing import OFFICERS, READERS, Call, Routes

routes = Routes()


class CrewInput(Input):
    riders: Annotated[list[Rider], Meta(max_length=riding.MAX_CREW)]


class RiderInput(Input):
    """`name` is needed only for someone who is not on the roster."""

    unit: Name
    seat: Name | None = None
    name: Name | None = None


class RiderView(Struct):
    member: str
    name: str
    seat: str | None
    on_roster: bool


class RidingUnit(Struct):
    id: str
    riders: list[RiderView]


class RidingListView(Struct):
    units: list[RidingUnit]


@routes.add("GET", "/districts/{district}/riding-list", READERS)
async def get_riding_list(call: Call) -> RidingListView:
    """The shift's riding list."""
    resources = call.resources

    def view(rider: Rider) -> RiderView:
        listed = resources.members.get(rider.member)
        return RiderView(rider.member, listed.name if listed else rider.name or rider.member, rider.seat, bool(listed))

    return RidingListView([RidingUnit(unit, list(map(view, crew))) for unit, crew in resources.riding.items()])


@routes.add("PUT", "/districts/{district}/riding-list/units/{unit_id}", OFFICERS)
async def tag_crew_on(call: Call, body: CrewInput) -> RidingListView:
    """Replace a unit's crew. Its riders come off any other unit."""
    unit = name_in_path(call, "unit_id")

    def change(now: Resources) -> riding.Riding:
        crew = [riding.checked(rider, now.members) for rider in body.riders]
        return riding.with_crew(now.riding, call.unit_names, unit, crew)

    await revise_riding_list(call, change)
    return await get_riding_list(call)


@routes.add("PUT", "/districts/{district}/riding-list/members/{member_id}", OFFICERS)
async def tag_member_on(call: Call, body: RiderInput) -> RidingListView:
    """Put one member on a unit, and take them off any other."""
    rider = Rider(name_in_path(call, "member_id"), body.name, body.seat)
    await revise_riding_list(
        call, lambda now: riding.with_rider(now.riding, call.unit_names, body.unit, riding.checked(rider, now.members))
    )
    return await get_riding_list(call)


@routes.add("DELETE", "/districts/{district}/riding-list/members/{member_id}", OFFICERS, status=204)
async def tag_member_off(call: Call) -> None:
    """Take a member off whichever unit they ride."""
    member = name_in_path(call, "member_id")
    await revise_riding_list(call, lambda now: riding.without(now.riding, {member}))


@routes.add("DELETE", "/districts/{district}/riding-list", OFFICERS, status=204)
async def end_shift(call: Call) -> None:
    """Empty the riding list. Crews already checked in to an incident stay there."""
    await revise_riding_list(call, lambda _: {})


async def revise_riding_list(call: Call, change: Callable[[Resources], riding.Riding]) -> None:
    def revised() -> RidingList | None:
        units = change(call.resources)
        if units == call.resources.riding:
            return None
        return RidingList(district=call.district, units=units, changed_by=call.token.name)

    await call.backend.revise(revised)
