"""What is wrong with who is inside: alone, left behind, unassigned, unqualified, or with no rescue team outside."""

from collections.abc import Iterator

from parboard.messages.alerts import AlertKind, Condition
from parboard.rules.hazard_zone import can_stand_by
from parboard.rules.state import Incident, Member, Unit
from parboard.rules.turn import condition
from parboard.rules.wording import listed, names, where, who


def conditions(incident: Incident) -> Iterator[Condition]:
    anyone_inside = False
    for unit in incident.units_on_scene():
        crew = incident.crew(unit)
        if inside := [member for member in crew if member.inside]:
            anyone_inside = True
            yield from _crew_integrity(incident, unit, crew, inside)
            yield from _entries(incident, unit, inside)
    if anyone_inside:
        yield from _rescue_team(incident)


def _crew_integrity(incident: Incident, unit: Unit, crew: list[Member], inside: list[Member]) -> Iterator[Condition]:
    if inside[0].whole_crew:
        text = f"{unit.id} is inside, {where(incident, unit)}, with nobody on its passport. Get names or a head count."
        yield condition("count_mismatch", f"uncounted/{unit.id}", text, unit=unit.id)
        return
    too_few = len(inside) < incident.policy.min_crew_size
    leaderless = not any(member.person.role == "officer" for member in inside)
    # Someone who came out and then left the crew has left the others behind all the same.
    came_out = {member.id: member.exited_at for member in crew if member.exited_at} | unit.departed
    for member in inside:
        gone = [incident.members[m] for m, at in came_out.items() if member.entered_at and at >= member.entered_at]
        if gone and (too_few or (leaderless and any(m.person.role == "officer" for m in gone))):
            text = (
                f"{who(member)} is still inside, {where(incident, unit)}, after {names(gone)} came out. Call them now."
            )
            yield condition("left_behind", member.id, text, member=member.id, unit=unit.id)
        elif too_few:
            how = "alone" if len(inside) == 1 else "without a full crew"
            text = f"{who(member)} is inside {how}, {where(incident, unit)}. Bring them out or send a partner."
            yield condition("lone_member", member.id, text, member=member.id, unit=unit.id)


def _entries(incident: Incident, unit: Unit, inside: list[Member]) -> Iterator[Condition]:
    def about(kind: AlertKind, subject: str, members: list[Member], what: str) -> Condition:
        only = members[0] if len(members) == 1 else None
        text = f"{who(only) if only else unit.id} went in {what}"
        return condition(kind, f"{subject}{unit.id}", text, member=only.id if only else None, unit=unit.id)

    if unit.place in ("staging", "rehab") and (
        unassigned := [member for member in inside if member.entered_after(unit.placed_at, unit.placed_seq)]
    ):
        yield about("freelancing", "unassigned/", unassigned, "with no assignment. Assign them or bring them out.")
    if untagged := [member for member in inside if member.moves[-1].bypassed_entry_control]:
        yield about("freelancing", "untagged/", untagged, "away from entry control. Find out where, and tag them in.")
    if incident.strategy == "defensive" and (
        late := [member for member in inside if member.entered_after(incident.strategy_at, incident.strategy_seq)]
    ):
        what = f"after the change to defensive, {where(incident, unit)}. Bring them out."
        yield about("entry_while_defensive", "", late, what)
    for member in inside:
        if not member.may_enter:
            status = {"ems": "EMS only", "visitor": "a visitor"}.get(member.person.role, "exterior only")
            text = f"{who(member)} is {status} and is inside, {where(incident, unit)}. Bring them out."
            yield condition("unqualified_entry", member.id, text, member=member.id, unit=unit.id)


def _rescue_team(incident: Incident) -> Iterator[Condition]:
    teams = [unit for unit in incident.units_on_scene() if unit.rescue]
    if any(team.rescue == "standing_by" and can_stand_by(incident, team) for team in teams):
        return
    name = incident.policy.rescue_team_name
    if deployed := [team.id for team in teams if team.rescue == "deployed"]:
        # A subject of its own, so that it sounds even if the first lack of a team was acknowledged.
        yield condition("no_rit", "deployed", f"{name} {listed(deployed)} has gone in. Name a second {name}.")
    else:
        size = incident.policy.min_rescue_team_size
        yield condition("no_rit", "none", f"Crews are inside and no {name} of {size} is standing by outside. Name one.")
