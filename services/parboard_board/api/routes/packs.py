"""The pack registry: which unit and seat each pack belongs to, and what is on it."""

from msgspec import Struct
from msgspec.structs import asdict, replace

from parboard.cylinders import rating_of
from parboard.messages.fields import CylinderName, Input, Name, Psi
from parboard.messages.requests import Refusal
from parboard.messages.settings import MAX_REGISTERED_PACKS, PackRegistry, RegisteredPack
from parboard.rules.lookup import same
from parboard_board.api.path_text import name_in_path
from parboard_board.api.routing import ADMINS, OFFICERS, READERS, Call, Routes

routes = Routes()


class PackTag(Input):
    """A `seat` needs its `unit`. With neither, the pack is a spare."""

    unit: Name | None = None
    seat: Name | None = None


class PackInput(PackTag):
    """`low_air_psi` replaces the cylinder's usual threshold. A repeater reports as a pack and is not one."""

    cylinder: CylinderName | None = None
    low_air_psi: Psi | None = None
    spare: bool = False
    repeater: bool = False


class PackView(Struct, kw_only=True):
    id: str
    unit: str | None
    seat: str | None
    cylinder: str | None
    low_air_psi: float | None
    spare: bool
    repeater: bool


class PackList(Struct):
    packs: list[PackView]


@routes.add("GET", "/districts/{district}/packs", READERS)
async def list_packs(call: Call) -> PackList:
    """The pack registry. A pack that is not in it is monitored all the same."""
    return PackList([PackView(**asdict(pack)) for pack in call.resources.packs.values()])


@routes.add("PUT", "/districts/{district}/packs/{pack_id}", ADMINS)
async def put_pack(call: Call, body: PackInput) -> PackView:
    """Register a pack, or replace its details. A pack that had its seat becomes a spare."""
    pack = RegisteredPack(name_in_path(call, "pack_id"), **asdict(body))
    await call.backend.revise(lambda: _with_pack(call, pack))
    return PackView(**asdict(call.resources.packs.get(pack.id, pack)))


@routes.add("POST", "/districts/{district}/packs/{pack_id}/tag", OFFICERS)
async def tag_pack(call: Call, body: PackTag) -> PackView:
    """Re-tag a pack to another unit and seat, keeping the rest. A pack that had that seat becomes a spare."""
    name = name_in_path(call, "pack_id")

    def tagged() -> RegisteredPack:
        pack = call.resources.packs.get(name) or RegisteredPack(name)
        return replace(pack, unit=body.unit, seat=body.seat, spare=body.unit is None)

    await call.backend.revise(lambda: _with_pack(call, tagged()))
    return PackView(**asdict(call.resources.packs.get(name) or tagged()))


@routes.add("DELETE", "/districts/{district}/packs/{pack_id}", ADMINS, status=204)
async def remove_pack(call: Call) -> None:
    """Take a pack out of the registry."""
    name = name_in_path(call, "pack_id")

    def without() -> PackRegistry:
        if name not in call.resources.packs:
            raise Refusal("pack_not_found", "The registry has no pack with that `pack_id`.", 404)
        return _registry(call, [pack for pack in call.resources.packs.values() if pack.id != name])

    await call.backend.revise(without)


def _with_pack(call: Call, pack: RegisteredPack) -> PackRegistry:
    _check(call, pack)
    names = call.unit_names
    pack = replace(pack, unit=pack.unit and names.written(pack.unit))
    packs = call.resources.packs | {pack.id: pack}
    for other in call.resources.packs.values():
        same_seat = pack.seat and other.unit and same(other.seat, pack.seat)
        if other.id != pack.id and same_seat and names.key(other.unit or "") == names.key(pack.unit or ""):
            packs[other.id] = replace(other, unit=None, seat=None, spare=True)
    return _registry(call, list(packs.values()))


def _check(call: Call, pack: RegisteredPack) -> None:
    if pack.seat and (pack.unit is None or pack.spare or pack.repeater):
        raise Refusal("invalid_field", "A `seat` needs a `unit`, and a spare or a repeater has none.", 422)
    cylinder = pack.cylinder or call.backend.region.directory.districts[call.district].policy.default_cylinder
    if pack.low_air_psi is not None and not 0 < pack.low_air_psi < rating_of(cylinder).psi:
        raise Refusal("invalid_field", f"`low_air_psi` must be above 0 and below a full {cylinder} cylinder.", 422)


def _registry(call: Call, packs: list[RegisteredPack]) -> PackRegistry:
    if len(packs) > MAX_REGISTERED_PACKS:
        raise Refusal("too_many_packs", f"A district may register {MAX_REGISTERED_PACKS} packs. Remove one first.")
    return PackRegistry(district=call.district, packs=packs, changed_by=call.token.name)
