"""Air that no pack reports: members without telemetry, and stand-ins."""

from bisect import bisect_right
from datetime import UTC, datetime
from typing import NamedTuple

from parboard.cylinders import Cylinder, cylinder_named, fill_at, pressure_at
from parboard.messages.live import Air
from parboard.messages.policy import Policy
from parboard.rules.state import Member, StandIn
from parboard_air.rules import outlook
from parboard_air.rules.breathing import FLOOR_L_PER_MIN, MARGIN

# A gauge read by eye, twice within this long, says nothing about the rate.
LEAST_RATE_SPAN_S = 60
JUST_READ_S = 5


class Countdown(NamedTuple):
    air: Air
    cylinder: Cylinder
    check_due: bool = False
    read_psi: float | None = None  # this cylinder's last gauge reading


def cylinder_number(member: Member) -> int:
    """Of this person, whatever packs they have worn. A change that both a pack and an officer logged counts once."""
    entries = [move.at for move in member.moves if move.inside]
    return 1 + len({bisect_right(entries, at) for at in member.cylinder_changes} - {0})


def of_member(member: Member, policy: Policy, now: float) -> Countdown | None:
    """Air is used only while inside and on air. None until they have been, or have read their gauge."""
    cylinder = cylinder_named(member.cylinder or policy.default_cylinder, policy)
    steps = [(at.timestamp(), "change", 0.0) for at in member.cylinder_changes]
    steps += [(move.at.timestamp(), "move", float(move.inside and move.on_air)) for move in member.moves]
    steps += [(report.at.timestamp(), "report", report.pressure_psi) for report in member.air_reports]
    if not member.air_reports and not any(move.inside and move.on_air for move in member.moves):
        return None
    known_psi, used_s, on_air = cylinder.rated_psi, 0.0, False
    l_per_min: float | None = None
    read_at: float | None = None
    last_at, checks_at = 0.0, list[float]()

    def left() -> outlook.Outlook:
        if l_per_min is None:
            return outlook.estimated(known_psi, used_s, 0, cylinder, policy)
        per_s = l_per_min / 60 / cylinder.water_l
        fill = max(0.0, fill_at(known_psi) - per_s * used_s)
        to_low_air_s = max(0.0, fill - fill_at(cylinder.low_air_psi)) / per_s
        return outlook.Outlook(round(pressure_at(fill), 1), round(to_low_air_s, 1), round(fill / per_s, 1))

    for at, step, value in sorted(steps, key=lambda each: each[:2]):
        used_s += at - last_at if on_air else 0
        last_at, starts = at, False
        if step == "change":
            known_psi, used_s, read_at, starts = cylinder.rated_psi, 0.0, None, True
        elif step == "move":
            starts, on_air = not on_air, bool(value)
        else:
            if used_s >= LEAST_RATE_SPAN_S and value < known_psi:
                used_l = (fill_at(known_psi) - fill_at(value)) * cylinder.water_l
                l_per_min = max(FLOOR_L_PER_MIN, MARGIN * 60 * used_l / used_s)
            known_psi, used_s, read_at = value, 0.0, at
            checks_at = [due_at for due_at in checks_at if due_at > at]
        if starts:
            expected_s = left().seconds_to_low_air
            checks_at = [at + expected_s / 3, at + 2 * expected_s / 3]
    used_s += max(0.0, now - last_at) if on_air else 0
    air = _shown(left(), cylinder, now, on_air)
    air.pack, air.cylinder_number = member.pack, cylinder_number(member)
    if read_at is not None:
        air.heard_at = datetime.fromtimestamp(read_at, UTC)
        if used_s < JUST_READ_S:
            air.source, air.pressure_psi = "reported", known_psi
    return Countdown(
        air, cylinder, on_air and any(due_at <= now for due_at in checks_at), None if read_at is None else known_psi
    )


def of_stand_in(stand_in: StandIn, policy: Policy, now: float) -> Countdown:
    cylinder, psi_per_s = cylinder_named(stand_in.cylinder, policy), policy.estimate_psi_per_min / 60
    psi = max(0.0, stand_in.pressure_psi - psi_per_s * max(0.0, now - stand_in.since.timestamp()))
    to_low_air_s = max(0.0, psi - cylinder.low_air_psi) / psi_per_s
    air = _shown(outlook.Outlook(round(psi, 1), round(to_low_air_s, 1), round(psi / psi_per_s, 1)), cylinder, now, True)
    if int(cylinder.name.partition("/")[2]) < 45:
        air.caution = "The fixed rate suits a 45-minute cylinder. This one may run out much sooner than shown."
    return Countdown(air, cylinder)


def _shown(left: outlook.Outlook, cylinder: Cylinder, now: float, on_air: bool) -> Air:
    return Air(
        pack=None,
        pressure_psi=left.pressure_psi,
        source="estimated",
        as_of=datetime.fromtimestamp(now, UTC),
        seconds_to_low_air=left.seconds_to_low_air,
        seconds_to_empty=left.seconds_to_empty,
        cylinder=cylinder.name,
        rated_psi=cylinder.rated_psi,
        low_air_psi=cylinder.low_air_psi,
        on_air=on_air,
    )
