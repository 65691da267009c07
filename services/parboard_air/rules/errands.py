"""What stations and the log have yet to be told. It is worked out from state alone, so a restart loses none of it."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from uuid import NAMESPACE_OID, uuid5

from parboard.messages.commands import AssignPack, ChangeCylinder, RecordEvacuationReply
from parboard.messages.journal import Order, Orders
from parboard.messages.settings import RegisteredPack
from parboard.rules.guests import district_of_unit, lender
from parboard.rules.state import Incident, Member
from parboard_air.rules.district import DistrictAir
from parboard_air.rules.pack import Pack

Entry = AssignPack | ChangeCylinder | RecordEvacuationReply
_EVER = datetime.min.replace(tzinfo=UTC)


def orders(air: DistrictAir) -> Orders:
    wanted = Orders(district=air.id, by_station={})
    for incident in air.incidents.values():
        for name, since in sorted(_awaited(air, incident)):
            order, pack = Order(_id(incident.id, name, since), "evacuate", name), air.packs.get(name)
            if pack is None or pack.link != "linked" or pack.off:
                wanted.any_station.append(order)
            else:
                for station in sorted({pack.station, pack.carrier}):
                    wanted.by_station.setdefault(station, []).append(order)
    return wanted


def _awaited(air: DistrictAir, incident: Incident) -> Iterator[tuple[str, float]]:
    for member in incident.members_on_scene() if incident.evacuations else ():
        if member.pack and member.evacuation == "sent":
            pack = air.packs.get(member.pack)
            if not (pack and pack.reply_since(_ordered_at(member))):
                yield member.pack, _ordered_at(member)
    if general := incident.general_evacuation:
        for pack in air.by_scope.get(incident.id, {}).values():
            placed, since = air.placements[pack.id], max(general.ordered_at.timestamp(), pack.first_at)
            if not (placed.wearer or placed.repeater or pack.off or pack.reply_since(since)):
                yield pack.id, since


def entries(air: DistrictAir, registry: Mapping[str, RegisteredPack], now: float) -> Iterator[tuple[str, Entry]]:
    """Commands for the log, each with its incident."""
    for pack in air.packs.values():
        placed = air.placements[pack.id]
        if member := placed.wearer:
            answer = pack.reply_since(_ordered_at(member)) if member.evacuation in ("sent", "received") else None
            if answer and answer[0] != member.evacuation:
                reply, at = answer
                # Dated, so that the log refuses it for any order given since.
                key = _id(pack.id, member.id, reply, at)
                yield placed.scope, RecordEvacuationReply(id=key, at=_time(at), member=member.id, reply=reply)
            if _swapped(pack, member):
                at = pack.gauge.opened_at
                yield placed.scope, ChangeCylinder(id=_id(pack.id, at), at=_time(at), members=[member.id])
        registered = registry.get(pack.id) or air.lent(pack.id)
        if registered and pack.gauge.pressurised and pack.link == "linked" and (seat := _rider(air, pack, registered)):
            pack.bound_at = now
            yield seat[0], AssignPack(id=_id(pack.id, now), at=_time(now), pack=pack.id, member=seat[1], agency=air.id)


def _rider(air: DistrictAir, pack: Pack, registered: RegisteredPack) -> tuple[str, str] | None:
    """Who rides in the pack's seat without one, unless a person has decided who wears it."""
    if registered.spare or registered.repeater or not (registered.unit and registered.seat):
        return None
    placed = air.placements[pack.id]
    if wearer := placed.wearer:
        by_seat = wearer.pack_since and abs(wearer.pack_since.timestamp() - pack.bound_at) < 0.002
        # Nobody hands a pack over while breathing from it.
        if not by_seat or placed.inside:
            return None
    for incident in [placed.incident] if placed.incident else air.incidents.values():
        if wearer or incident.stated_by(_EVER, "pack", pack.id):
            key = incident.unit_names.key(registered.unit)
            riders = [
                member
                for member in incident.members_on_scene()
                if (member.seat or "").casefold() == registered.seat.casefold()
                and incident.units[member.unit].key == key
                and district_of_unit(incident, member.unit) == lender(incident, pack.id)
            ]
            if len(riders) == 1 and riders[0].pack is None:
                return incident.id, riders[0].id
    return None


def _swapped(pack: Pack, member: Member) -> bool:
    """A new cylinder since they last went in, which nobody has logged."""
    if pack.gauge.cylinder_number < 2:
        return False
    opened_at = _time(pack.gauge.opened_at)
    if opened_at <= (member.pack_since or opened_at):
        return False
    went_in_at = max((move.at for move in member.moves if move.inside and move.at < opened_at), default=None)
    if went_in_at is None or not pack.spent_at or pack.spent_at < went_in_at.timestamp():
        return False
    return not any(at >= went_in_at for at in member.cylinder_changes)


def _ordered_at(member: Member) -> float:
    return max(at.timestamp() for at in (member.evacuation_at, member.pack_since, member.checked_in_at) if at)


def _time(at: float) -> datetime:
    return datetime.fromtimestamp(at, UTC)


def _id(*parts: object) -> str:
    return uuid5(NAMESPACE_OID, repr(parts)).hex
