"""Who is in charge of what: command, divisions, roles and entry control."""

import re
from collections.abc import Collection, Iterator
from datetime import timedelta

from parboard.messages.alerts import Condition
from parboard.messages.commands import (
    AcceptCommand,
    AssignRole,
    CloseEntryPoint,
    EstablishCommand,
    MoveCommandPost,
    OfferCommand,
    OpenEntryPoint,
    SetDivision,
)
from parboard.messages.events import (
    Announced,
    CommandAssumed,
    CommandOffered,
    CommandPostMoved,
    DivisionSet,
    EntryPointClosed,
    EntryPointOpened,
    RoleAssigned,
)
from parboard.messages.requests import Refusal
from parboard.rules import timers
from parboard.rules.lookup import as_known, holder_name, one_of, same
from parboard.rules.state import Incident, Post
from parboard.rules.turn import Deadline, Stamp, Turn, apply, condition, decide
from parboard.rules.wording import division_called

MAX_ENTRY_POINTS = 50


def _tell_dispatch(turn: Turn, news: str) -> None:
    turn.emit(Announced("announcement", f"{turn.incident.name}: {news}. Dispatch: announce it."))


def _post(incident: Incident, division: str | None) -> Post:
    return incident.divisions.setdefault(division, Post()) if division else incident.command


@decide.register
def _establish_command(command: EstablishCommand, turn: Turn) -> None:
    incident = turn.incident
    commander = holder_name(incident, command.commander)
    if incident.command.holder and not same(incident.command.holder, commander):
        raise Refusal("command_held", f"{incident.command.holder} has command. Offer it to {commander} instead.")
    turn.emit(CommandAssumed(commander, channel=command.channel))
    if command.post:
        turn.emit(CommandPostMoved(command.post))
    _tell_dispatch(turn, f"{commander} has command" + (f" at {command.post}" if command.post else ""))


@decide.register
def _offer_command(command: OfferCommand, turn: Turn) -> None:
    incident = turn.incident
    if command.division is None and incident.command.holder is None:
        raise Refusal("no_command", "Nobody has command yet. Establish command first.")
    division = as_known(command.division, incident.divisions) if command.division else None
    turn.emit(CommandOffered(holder_name(incident, command.to), division))


@apply.register
def _command_offered(event: CommandOffered, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "post", event.division or ""):
        _post(incident, event.division).offered_to = event.to


@decide.register
def _accept_command(command: AcceptCommand, turn: Turn) -> None:
    incident = turn.incident
    division = one_of(command.division, incident.divisions, "division") if command.division else None
    post = _post(incident, division)
    if post.offered_to is None or not incident.stated_by(turn.at, "post", division or ""):
        raise Refusal("no_offer", "No offer had been made by then. Offer it first.")
    news = f"command has passed from {post.holder} to {post.offered_to}"
    turn.emit(CommandAssumed(post.offered_to, division))
    if division is None:
        _tell_dispatch(turn, news)


@apply.register
def _command_assumed(event: CommandAssumed, incident: Incident, stamp: Stamp) -> None:
    post = _post(incident, event.division)
    if incident.is_latest(stamp.at, "post", event.division or ""):
        post.holder, post.offered_to, post.channel = event.commander, None, event.channel or post.channel
    timers.start_clock(incident, stamp.at)


@decide.register
def _move_command_post(command: MoveCommandPost, turn: Turn) -> None:
    turn.emit(CommandPostMoved(command.location))
    _tell_dispatch(turn, f"the command post is now at {turn.incident.command_post}")


@apply.register
def _command_post_moved(event: CommandPostMoved, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "command_post"):
        incident.command_post = event.location


@decide.register
def _set_division(command: SetDivision, turn: Turn) -> None:
    incident = turn.incident
    division = as_known(command.division, incident.divisions)
    monitor = holder_name(incident, command.monitored_by) if command.monitored_by else None
    turn.emit(DivisionSet(division, command.channel, monitor))
    holder = incident.divisions[division].holder
    if command.supervisor and not same(holder, supervisor := holder_name(incident, command.supervisor)):
        leads_a_crew = any(
            member.person.role == "officer" and len(incident.units[member.unit].members) > 1
            for member in incident.members_on_scene()
            if same(member.person.name, supervisor)
        )
        turn.emit(
            CommandOffered(supervisor, division) if holder or leads_a_crew else CommandAssumed(supervisor, division)
        )


@apply.register
def _division_set(event: DivisionSet, incident: Incident, stamp: Stamp) -> None:
    post = _post(incident, event.division)
    if incident.is_latest(stamp.at, "channel", event.division):
        if event.channel and event.channel != post.channel:
            # Whoever listened to the old channel is not known to listen to the new one.
            post.channel, post.monitored_by = event.channel, None
        post.monitored_by = event.monitored_by or post.monitored_by


@decide.register
def _assign_role(command: AssignRole, turn: Turn) -> None:
    incident = turn.incident
    area = None
    if command.role in ("division_accountability", "entry_control"):
        if command.area is None:
            raise Refusal("invalid_field", f"The {command.role} role needs an `area`.", 422)
        areas: Collection[str] = incident.entry_points if command.role == "entry_control" else incident.divisions
        area = one_of(command.area, areas, "entry point" if command.role == "entry_control" else "division")
    turn.emit(RoleAssigned(command.role, holder_name(incident, command.holder) if command.holder else None, area))


@apply.register
def _role_assigned(event: RoleAssigned, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "role", event.role, event.area or ""):
        incident.roles.pop((event.role, event.area), None)
        if event.holder:
            incident.roles[event.role, event.area] = event.holder


@decide.register
def _open_entry_point(command: OpenEntryPoint, turn: Turn) -> None:
    incident = turn.incident
    if command.remote and command.drop_off is None:
        raise Refusal("invalid_field", "A remote entry point needs a `drop_off` apparatus for tags.", 422)
    if len(incident.entry_points) >= MAX_ENTRY_POINTS:
        raise Refusal("incident_full", f"An incident has at most {MAX_ENTRY_POINTS} entry points. Close one first.")
    point = as_known(command.entry_point, incident.entry_points)
    drop_off = incident.unit_names.written(command.drop_off) if command.drop_off else None
    turn.emit(EntryPointOpened(point, drop_off))
    if command.officer:
        turn.emit(RoleAssigned("entry_control", holder_name(incident, command.officer), point))
    _tell_dispatch(turn, f"entry control is at {point}" + (f", with tags to {drop_off}" if drop_off else ""))


@apply.register
def _entry_point_opened(event: EntryPointOpened, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "entry_point", event.entry_point):
        incident.entry_points[event.entry_point] = event.drop_off


@decide.register
def _close_entry_point(command: CloseEntryPoint, turn: Turn) -> None:
    point = one_of(command.entry_point, turn.incident.entry_points, "entry point")
    turn.emit(EntryPointClosed(point))
    if point not in turn.incident.entry_points:
        _tell_dispatch(turn, f"entry control at {point} has ended")


@apply.register
def _entry_point_closed(event: EntryPointClosed, incident: Incident, stamp: Stamp) -> None:
    if incident.is_latest(stamp.at, "entry_point", event.entry_point):
        incident.entry_points.pop(event.entry_point, None)
        incident.roles.pop(("entry_control", event.entry_point), None)


def _needs_accountability_officer(incident: Incident) -> bool:
    def plain(kind: str) -> str:
        return re.sub(r"[\W_]+", "", kind.casefold())

    kinds = {plain(kind) for kind in incident.policy.accountability_officer_kinds}
    crews = (member for unit in incident.units_on_scene() if unit.agency for member in incident.crew(unit))
    mutual_aid = plain("mutual_aid") in kinds and any(member.person.role != "visitor" for member in crews)
    return ("accountability", None) not in incident.roles and (mutual_aid or plain(incident.kind or "") in kinds)


def deadlines(incident: Incident) -> Iterator[Deadline]:
    if incident.started_at and not incident.role_grace_over and _needs_accountability_officer(incident):
        yield Deadline(incident.started_at + timedelta(seconds=incident.policy.role_unfilled_s), "role_unfilled")


def conditions(incident: Incident) -> Iterator[Condition]:
    if incident.role_grace_over and _needs_accountability_officer(incident):
        text = f"{incident.name} has no accountability officer. Command: name one."
        yield condition("role_unfilled", "accountability", text)
    monitored = {post.channel for post in incident.divisions.values() if post.monitored_by} | {incident.command.channel}
    for division, post in incident.divisions.items():
        units = (unit for unit in incident.units_on_scene() if unit.division == division)
        if post.channel and post.channel not in monitored and any(map(incident.is_inside, units)):
            users = division_called(incident.policy, division)
            text = f"Nobody monitors {post.channel}, used inside by {users}. Name someone."
            yield condition("role_unfilled", f"channel/{division}", text)
