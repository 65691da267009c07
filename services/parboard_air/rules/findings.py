"""What is wrong with a pack at a given moment."""

from typing import NamedTuple

from parboard.messages.alerts import SEVERITY_OF, AlertKind, Severity
from parboard.rules.state import AirReport
from parboard_air.rules import outlook
from parboard_air.rules.gauge import thresholds_reached
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement

TURNING_ON_S = 15
_RUNNING_OUT: tuple[AlertKind, ...] = ("turn_back", "low_air", "air_critical")


class Finding(NamedTuple):
    kind: AlertKind
    severity: Severity
    estimated: bool = False
    missed: bool = False  # over before we heard of it
    raised_as_missed: bool = False  # it looked so at first, and keeps that alert


def findings(pack: Pack, placed: Placement, now: float, link_lost_s: float, newest: bool = True) -> list[Finding]:
    """Unless the pack's reading is the `newest` in hand, it says nothing of the time since it was taken."""
    if is_settled(pack):
        return []
    found = {kind: Finding(kind, SEVERITY_OF[kind]) for kind in (*_from_gauge(pack, placed), *pack.alarms)}
    motion = pack.alarms.get("pass_motion")
    if motion and (now if newest else pack.at) - motion.since < placed.policy.pass_motion_grace_s:
        found["pass_motion"] = Finding("pass_motion", "warning")
    for alarm, episode in pack.alarms.items():
        if episode.raised_as_missed:
            found[alarm] = found[alarm]._replace(raised_as_missed=True)
    for alarm, until in pack.missed_alarms.items():
        if now < until:
            severity = "warning" if alarm == "pass_motion" else SEVERITY_OF[alarm]
            found.setdefault(alarm, Finding(alarm, severity, missed=True))
    if (pack.link == "lost" and is_watched(pack, placed)) or is_off_inside(pack, placed, now, link_lost_s):
        found["link_lost"] = Finding("link_lost", "urgent")
    # A spare that went out of range with its pressure steady has nobody to run out of air.
    in_use = placed.came_out_at is None if placed.wearer else pack.gauge.on_air
    if in_use and (estimate := estimate_for(pack, placed, now, link_lost_s)):
        radioed = _radioed(pack, placed)
        for kind in thresholds_reached(radioed.pressure_psi, placed.cylinder) if radioed else ():
            found.setdefault(kind, Finding(kind, SEVERITY_OF[kind]))
        for kind in thresholds_reached(estimate.pressure_psi, placed.cylinder):
            found.setdefault(kind, Finding(kind, "warning" if kind == "turn_back" else "urgent", estimated=True))
    worst = max((rank for rank, kind in enumerate(_RUNNING_OUT) if _stands(found.get(kind))), default=0)
    for kind in _RUNNING_OUT[:worst]:
        # A guess must not hide what the pack itself has said.
        if kind in found and (found[kind].estimated or not found[_RUNNING_OUT[worst]].estimated):
            del found[kind]
    return list(found.values())


def _stands(finding: Finding | None) -> bool:
    return finding is not None and not finding.missed


def is_settled(pack: Pack) -> bool:
    """Its incident has closed, and it has not been heard since."""
    return pack.at <= pack.closed_at and not pack.missed_alarms


def is_watched(pack: Pack, placed: Placement) -> bool:
    """Whether its silence would matter."""
    in_use = pack.gauge.pressurised or placed.inside or bool(pack.alarms)
    return in_use and not (pack.off or placed.repeater or is_settled(pack))


def is_off_inside(pack: Pack, placed: Placement, now: float, link_lost_s: float) -> bool:
    """Someone who goes in with a pack that is off has as long to switch it on as any pack has to be heard."""
    return pack.off and placed.inside and (pack.at >= placed.entered_at or now - placed.entered_at > link_lost_s)


def estimate_for(pack: Pack, placed: Placement, now: float, link_lost_s: float) -> outlook.Outlook | None:
    """The countdown that stands in for a pressure which has stopped coming."""
    gauge = pack.gauge
    if pack.off:
        # One that was shut down before its wearer went in has probably had its cylinder changed since.
        stopped = placed.inside and pack.at >= placed.entered_at
    else:
        stopped = gauge.pressurised and (pack.link != "linked" or pack.at - gauge.at > link_lost_s)
    if not (stopped and gauge.cylinder_number):
        return None
    radioed = _radioed(pack, placed)
    known_psi, known_at = (radioed.pressure_psi, radioed.at.timestamp()) if radioed else (gauge.held_psi, gauge.at)
    elapsed_s = max(0.0, min(now, placed.came_out_at or now) - known_at)
    own_l_per_min = outlook.use_l_per_min(gauge, placed.cylinder)
    return outlook.estimated(known_psi, elapsed_s, own_l_per_min, placed.cylinder, placed.policy)


def _radioed(pack: Pack, placed: Placement) -> AirReport | None:
    """What the wearer has read off their gauge since the pack last gave a pressure."""
    latest = placed.wearer.air_reports[-1:] if placed.wearer else []
    return next((report for report in latest if report.at.timestamp() > pack.gauge.at), None)


def _from_gauge(pack: Pack, placed: Placement) -> list[AlertKind]:
    gauge = pack.gauge
    if placed.repeater or gauge.pressure_psi is None:
        return []
    if not gauge.pressurised:
        moves = placed.wearer.moves if placed.wearer else []
        on_air = placed.inside and bool(moves) and moves[-1].on_air and not pack.off
        turned_on_at = max(pack.first_at, placed.entered_at)
        return ["low_air", "air_critical"] if on_air and gauge.at - turned_on_at > TURNING_ON_S else []
    came_out = placed.came_out_at is not None
    if gauge.bled and not placed.inside:
        return [] if came_out or placed.wearer is None else [kind for kind in gauge.reached if kind == "low_air"]
    if placed.incident is None and gauge.used_at <= pack.closed_at:
        return []  # left over from a closed incident, and not breathed from since
    kinds = [kind for kind in gauge.reached if not (came_out and kind == "turn_back")]
    if pack.stay.turn_back and placed.inside:
        kinds.append("turn_back")
    if pack.stay.freelancing and placed.outside:
        kinds.append("freelancing")
    return [*kinds, "rapid_air_loss"] if gauge.loss and gauge.loss.active and not gauge.bled else kinds
