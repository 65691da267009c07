"""Findings as conditions: who, where, what and what to do, in a line that can be read over the radio."""

from parboard.messages.alerts import AlertKind, Condition
from parboard.rules import wording
from parboard.rules.state import Member
from parboard_air.rules.findings import Finding
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement

_WHAT_AND_ACTION: dict[AlertKind, tuple[str, str]] = {
    "pass_manual": ("PASS alarm set off by hand", "Call them now, and declare a mayday if there is no answer."),
    "pass_motion": ("PASS alarm, not moving", "Call them now, and declare a mayday if there is no answer."),
    "thermal": ("heat alarm", "Order them out of the heat now."),
    "rapid_air_loss": ("losing air fast", "Call them now to read their gauge, and get them out."),
    "air_critical": ("air critical", "Get them out now, and ready the {rescue_team}."),
    "low_air": ("low air", "Order the crew out."),
    "turn_back": ("air at the turn-back point", "Tell the crew to start out."),
    "freelancing": ("breathing down a pack while shown outside", "Call them for their location."),
    "low_battery": ("pack battery low", "Change it before their next entry."),
    "link_lost": ("pack link lost", "Call them for their location and air."),
}
_ON_ESTIMATE = "Call them to read their gauge, and order them out if there is no answer."


def pack_condition(finding: Finding, pack: Pack, placed: Placement, late: bool) -> Condition:
    what, action = _WHAT_AND_ACTION[finding.kind]
    wearer, incident = placed.wearer, placed.incident
    if finding.estimated:
        what, action = f"{what}, estimated with no reading from the pack", _ON_ESTIMATE
    elif finding.kind == "pass_motion" and finding.severity == "warning":
        action = "Call them to check."
    elif finding.kind == "link_lost" and pack.off:
        what = "pack is switched off in the hazard zone"
    elif finding.kind == "low_air" and placed.came_out_at is not None:
        action = "Confirm that they are out, and change the cylinder."
    action = action.format(rescue_team=placed.policy.rescue_team_name)
    if wearer and incident:
        subject = f"{wording.who(wearer)}, {wording.where(incident, incident.units[wearer.unit])}"
    else:
        subject = f"Pack {pack.id}, {'unassigned' if incident else 'on no incident'}, heard by {pack.station}"
        action = f"Find out who has it. {action}"
    return Condition(
        key_of(finding, pack),
        finding.kind,
        finding.severity,
        f"{subject}: {what}{', reported late' if late else ''}. {action}",
        member=wearer.id if wearer else None,
        unit=wearer.unit if wearer else None,
        pack=pack.id,
        station=pack.station,
        estimated=finding.estimated,
        late=late,
    )


def key_of(finding: Finding, pack: Pack) -> str:
    # Acknowledging an alarm that is over must not silence the same alarm sounding now.
    return f"air/{finding.kind}/{'missed' if finding.missed or finding.raised_as_missed else 'pack'}/{pack.id}"


def station_condition(station: str, wearers: list[Member], unworn_packs: list[str]) -> Condition:
    unheard = [*sorted(map(wording.who, wearers)), *(f"pack {pack}" for pack in sorted(unworn_packs))]
    action = (
        f"No air readings or PASS alarms from {wording.listed(unheard)}. Call them by radio, and check the station."
    )
    text = f"Base station {station} is silent. {action if unheard else 'Check its power and its network.'}"
    return Condition(f"air/station_silent/station/{station}", "station_silent", "urgent", text, station=station)
