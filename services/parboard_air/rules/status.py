"""A district's air as the board shows it."""

import heapq
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache

from parboard.messages.live import Air, AirStatus, StationStatus
from parboard_air.rules import countdowns, outlook, scene
from parboard_air.rules.district import DistrictAir
from parboard_air.rules.findings import estimate_for, is_settled
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement

MAX_HOLDING_BIN = 500


def status_of(district: DistrictAir, scope: str, now: float, on_failure: Callable[[str], None]) -> AirStatus:
    incident = district.incidents.get(scope)
    status = AirStatus(district=district.id, incident=scope, incident_seq=incident.seq if incident else 0)
    packs = [pack for pack in district.by_scope.get(scope, {}).values() if not is_settled(pack)]
    worn, unworn = list[Pack](), list[Pack]()
    for pack in packs:
        placed = district.placements[pack.id]
        if placed.wearer or not placed.repeater:
            (worn if placed.wearer else unworn).append(pack)
    if len(unworn) > MAX_HOLDING_BIN:
        unworn = heapq.nsmallest(MAX_HOLDING_BIN, unworn, key=lambda pack: (not pack.alarms, pack.gauge.held_psi))
    for pack in (*worn, *sorted(unworn, key=lambda pack: pack.id)):
        placed = district.placements[pack.id]
        try:
            air = air_of(pack, placed, now, district.link_lost_s(pack))
        except Exception:
            on_failure(pack.id)
            continue
        if placed.wearer:
            status.members[placed.wearer.id] = air
        else:
            status.holding_bin.append(air)

    if incident:
        uses = district.air_uses[scope]
        for member, countdown in scene.counted_down(incident, district.by_scope.get(scope, {}), uses, now):
            if heard := status.members.get(member.id):
                countdown.air.link, countdown.air.alarms = heard.link, heard.alarms
                countdown.air.station, countdown.air.battery_percent = heard.station, heard.battery_percent
            status.members[member.id] = countdown.air
        for stand_in in incident.stand_ins.values():
            status.stand_ins[stand_in.id] = countdowns.of_stand_in(stand_in, incident.policy, now).air

    carried = Counter(pack.station for pack in (packs if incident else district.packs.values()) if not pack.off)
    names = incident.stations if incident else district.stations
    for name in sorted({*names, *carried}):
        station = district.stations.get(name)
        heard_at = _moment(station.heard_at) if station else None
        status.stations.append(StationStatus(name, bool(station and not station.silent), carried[name], heard_at))
    return status


def air_of(pack: Pack, placed: Placement, now: float, link_lost_s: float) -> Air:
    gauge, cylinder = pack.gauge, placed.cylinder
    estimate = estimate_for(pack, placed, now, link_lost_s)
    left = estimate or (outlook.measured(gauge, cylinder) if gauge.pressurised else None)
    heard_at = _moment(gauge.at or pack.at)
    return Air(
        pack=pack.id,
        pressure_psi=left.pressure_psi if left else gauge.pressure_psi,
        source="estimated" if estimate else "telemetry",
        as_of=_moment(now) if estimate else heard_at,
        seconds_to_low_air=left.seconds_to_low_air if left else None,
        seconds_to_empty=left.seconds_to_empty if left else None,
        cylinder=cylinder.name,
        rated_psi=cylinder.rated_psi,
        low_air_psi=cylinder.low_air_psi,
        cylinder_number=_cylinder_number(pack, placed),
        on_air=placed.came_out_at is None if estimate else gauge.on_air,
        link="off" if pack.off else "linked" if pack.link == "linked" else "lost",
        heard_at=heard_at,
        alarms=tuple(pack.alarms),
        battery_percent=pack.battery_percent,
        station=pack.station,
    )


@lru_cache(maxsize=64)  # the packs of one frame mostly share a time
def _moment(unix_s: float) -> datetime:
    return datetime.fromtimestamp(unix_s, UTC)


def _cylinder_number(pack: Pack, placed: Placement) -> int:
    """What a pack went through before it was handed over is its last wearer's history."""
    wearer = placed.wearer
    if wearer is None:
        return pack.gauge.cylinder_number or 1
    if pack.gauge.cylinder_number < 2 and not wearer.cylinder_changes:
        return 1
    changed_since = wearer.pack_since is not None and pack.gauge.opened_at > wearer.pack_since.timestamp()
    return max(countdowns.cylinder_number(wearer), min(2, pack.gauge.cylinder_number) if changed_since else 1)
