"""When a member has breathed enough cylinders to need a rest."""

from collections.abc import Iterator
from datetime import datetime

from parboard.cylinders import rating_of
from parboard.messages.alerts import Condition
from parboard.rules.state import Incident, Member, Unit
from parboard.rules.turn import condition
from parboard.rules.wording import who

SHORT_CYLINDER_MINUTES = 30


def rest(incident: Incident, unit: Unit, at: datetime) -> None:
    for member in incident.crew(unit):
        if not member.inside:
            member.rested_at = max(at, member.rested_at or at)
            review(incident, member)


def review(incident: Incident, member: Member) -> None:
    policy = incident.policy
    short = rating_of(member.cylinder or policy.default_cylinder).minutes <= SHORT_CYLINDER_MINUTES
    allowed = policy.rehab_after_short_cylinders if short else policy.rehab_after_long_cylinders
    member.rehab_due = _cylinders_used(member, policy.cylinder_used_s) >= allowed


def _cylinders_used(member: Member, used_after_s: float) -> int:
    """Since the last rest. A look inside does not use a cylinder: it must be changed, or breathed for a while."""
    steps = [(move.at, False, move.inside and move.on_air) for move in member.moves]
    if member.cylinder_changes:
        steps = sorted(steps + [(at, True, False) for at in member.cylinder_changes], key=lambda step: step[0])
    used, breathed_s, on_air_since = 0, 0.0, None
    for at, changed, on_air in steps:
        if on_air_since and (member.rested_at is None or at > member.rested_at):
            breathed_s += (at - on_air_since).total_seconds()
        if changed:
            used, breathed_s, on_air_since = used + (breathed_s > 0), 0.0, on_air_since and at
        else:
            on_air_since = at if on_air else None
    return used + (breathed_s >= used_after_s)


def conditions(incident: Incident) -> Iterator[Condition]:
    for member in incident.members_on_scene():
        if member.rehab_due:
            text = f"{who(member)} has used their cylinders and is due a rest. Send {member.unit} to rehab."
            yield condition("rehab_due", member.id, text, member=member.id, unit=member.unit)
