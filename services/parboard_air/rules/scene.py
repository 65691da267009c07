"""An incident's air conditions that belong to no one pack: countdowns and capacity."""

from collections import Counter
from collections.abc import Iterator, Mapping

from parboard.messages.alerts import SEVERITY_OF, Condition
from parboard.rules import wording
from parboard.rules.state import Incident, Member
from parboard_air.rules import countdowns
from parboard_air.rules.countdowns import AirUses, Countdown
from parboard_air.rules.gauge import thresholds_reached
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import exits_in_doubt

_WHAT = {"turn_back": "air at the turn-back point", "low_air": "low air", "air_critical": "air critical"}


def counted_down(
    incident: Incident, packs: Mapping[str, Pack], uses: AirUses, now: float, *, only_inside: bool = False
) -> Iterator[tuple[Member, Countdown]]:
    """The members whose pack, if they have one, has given no pressure for this entry."""
    doubted = exits_in_doubt(incident)
    for member in incident.members_on_scene():
        in_doubt = bool(doubted) and member.id in doubted
        if only_inside and not (in_doubt or (member.moves and member.moves[-1].inside)):
            continue
        if pack := packs.get(member.pack or ""):
            went_in_off = pack.off and member.inside and member.entered_at and pack.at < member.entered_at.timestamp()
            if pack.gauge.pressure_psi is not None and pack.at > pack.closed_at and not went_in_off:
                continue
        if countdown := uses.of(member, incident.policy, in_doubt).countdown(now):
            yield member, countdown


def conditions(incident: Incident, packs: Mapping[str, Pack], uses: AirUses, now: float) -> Iterator[Condition]:
    """`packs` are the incident's own."""
    for member, countdown in counted_down(incident, packs, uses, now, only_inside=True):
        if countdown.air.on_air:
            subject = f"{wording.who(member)}, {wording.where(incident, incident.units[member.unit])}"
            yield from _running_low(countdown, subject, f"member/{member.id}", member.id, member.unit)
    for stand_in in incident.stand_ins.values():
        countdown = countdowns.of_stand_in(stand_in, incident.policy, now)
        subject = f"{stand_in.name} of {stand_in.unit}"
        yield from _running_low(countdown, subject, f"stand_in/{stand_in.id}", None, stand_in.unit)
    yield from _over_capacity(incident, packs)


def _running_low(countdown: Countdown, subject: str, key: str, member: str | None, unit: str) -> Iterator[Condition]:
    for kind in thresholds_reached(countdown.air.pressure_psi or 0, countdown.cylinder)[-1:]:
        estimated = countdown.read_psi is None or kind not in thresholds_reached(countdown.read_psi, countdown.cylinder)
        order = "Order the crew out, and ask for a reading." if estimated else "Order the crew out."
        action = "Tell the crew to start out." if kind == "turn_back" else order
        text = f"{subject}: {_WHAT[kind]}, {'estimated' if estimated else 'by their gauge'}. {action}"
        yield Condition(
            f"air/{kind}/{key}",
            kind,
            "urgent" if estimated and kind == "air_critical" else SEVERITY_OF[kind],
            text,
            member=member,
            unit=unit,
            estimated=estimated,
        )
    if countdown.check_due:
        text = f"{subject}: air is only estimated. Call them to read their gauge."
        yield Condition(
            f"air/air_check_due/{key}", "air_check_due", "warning", text, member=member, unit=unit, estimated=True
        )


def _over_capacity(incident: Incident, packs: Mapping[str, Pack]) -> Iterator[Condition]:
    policy = incident.policy
    live = (pack.station for pack in packs.values() if pack.gauge.pressurised and pack.at > pack.closed_at)
    for station, count in Counter(live).items():
        if count > policy.packs_per_station:
            text = f"Base station {station} has more than {policy.packs_per_station} packs. Set up another station."
            yield Condition(f"air/capacity/station/{station}", "capacity", "warning", text, station=station)
    worn_on = (incident.units[member.unit] for member in incident.members_on_scene() if member.pack)
    for unit, count in Counter(unit.team_of or unit.id for unit in worn_on).items():
        if 0 < policy.packs_per_unit < count:
            text = f"{unit} has more than {policy.packs_per_unit} packs. Move some of the crew to another unit."
            yield Condition(f"air/capacity/unit/{unit}", "capacity", "warning", text, unit=unit)
