"""Which entries may be struck from the board. The record keeps them either way."""

from collections.abc import Sequence

from parboard.messages.events import (
    DistrictInvited,
    EntryStruck,
    IncidentOpened,
    InvitationWithdrawn,
    MaydayDeclared,
    MembersMissing,
)
from parboard.messages.journal import Commit
from parboard.messages.requests import Refusal
from parboard.rules.state import Incident


def entry_to_strike(commits: Sequence[Commit], struck: set[int], seq: int) -> Commit:
    commit = next((commit for commit in reversed(commits) if commit.first_seq <= seq <= commit.seq), None)
    if commit is None:
        raise Refusal("unknown_event", f"There is no event {seq}. The last is {commits[-1].seq}.")
    if commit.seq in struck:
        raise Refusal("already_corrected", f"Event {seq} has already been struck. Correct what replaced it.")
    kinds = {type(event) for event in commit.events}
    if kinds & {MaydayDeclared, MembersMissing}:
        raise Refusal("not_correctable", "A mayday or a missing member ends only by naming the person found.")
    if IncidentOpened in kinds:
        raise Refusal("not_correctable", "The opening cannot be struck. Update the incident, or close it.")
    if kinds & {DistrictInvited, InvitationWithdrawn}:
        raise Refusal("not_correctable", "That cannot be struck. Withdraw the invitation, or invite them again.")
    if commit.command_type == "fire_deadline":
        raise Refusal("not_correctable", "That is a timer, not an entry. Correct the entry that started it.")
    if kinds == {EntryStruck}:
        raise Refusal("not_correctable", "A correction cannot be struck. Make the original entry again.")
    return commit


def depended_on(seq: int) -> Refusal:
    return Refusal("depended_on", f"Later entries depend on event {seq}. Correct those first, newest first.")


def is_coherent(incident: Incident) -> bool:
    """Striking an exit from under a later release, say, would leave someone both gone and inside."""
    placed = [member for unit in incident.units_on_scene() for member in unit.members]
    gone = [member for member in incident.members.values() if member.released]
    return (
        sorted(placed) == sorted(member.id for member in incident.members_on_scene())
        and all(m.district in (None, *incident.guests) for m in incident.members_on_scene())
        and not any(m.inside or m.pack or incident.may_be_lost(m) for m in gone)
        and not any(unit.status != "on_scene" and incident.has_lost_anyone(unit) for unit in incident.units.values())
    )
