"""An incident's log: folding commits into its state, and deciding the next one."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Self

from parboard.messages.alerts import Condition
from parboard.messages.commands import (
    Command,
    Correct,
    DeclareMayday,
    DeployRescueTeam,
    Evacuate,
    FireDeadline,
    OpenIncident,
    ReportMissing,
)
from parboard.messages.entry import Entry
from parboard.messages.events import Announced, EntryStruck, IncidentOpened
from parboard.messages.fields import Actor
from parboard.messages.journal import Commit, Retired
from parboard.messages.requests import Refusal
from parboard.messages.settings import District
from parboard.rules import (
    assignments,
    chain_of_command,
    corrections,
    crew_safety,
    deadlines,
    evacuation,
    leaving,  # noqa: F401  (registers its commands and events, as do the others so marked)
    mayday,
    missing,
    mutual_aid,
    packs,  # noqa: F401
    par,
    par_answers,
    rehab,
    silence,
    site_plan,  # noqa: F401
    tactics,  # noqa: F401
    timers,
)
from parboard.rules.directory import Directory, Resources
from parboard.rules.state import Incident
from parboard.rules.turn import Stamp, Turn, apply, condition, decide

EARLIEST = datetime(2000, 1, 1, tzinfo=UTC)
MAX_CLOCK_SKEW = timedelta(seconds=5)
_CALLS_FOR_HELP = (DeclareMayday, Evacuate, ReportMissing)  # never refused for their sender's clock

_WATCHERS = (mayday, missing, evacuation, silence, crew_safety, par, par_answers, assignments, rehab, chain_of_command)


def conditions(incident: Incident) -> dict[str, Condition]:
    """Everything that is wrong with the picture, worked out afresh from the state."""
    if incident.closed_at:
        return {}
    return {found.key: found for watcher in _WATCHERS for found in watcher.conditions(incident)}


def opening(district: District, incident: str, command: OpenIncident, by: Actor, now: datetime) -> Commit:
    event = IncidentOpened(
        command.name,
        district.policy,
        district.timezone,
        command.address,
        command.kind,
        command.drill,
        command.number,
        command.on_scene,
    )
    return Commit(
        district=district.district,
        incident=incident,
        seq=1,
        command_id=command.id or incident,
        command_type=_type_of(command),
        at=_when(command, now),
        recorded_at=now,
        by=by,
        events=[event],
    )


class IncidentLog:
    """`decide` changes the state at once. Its commit is pending until it is applied, or withdrawn as not stored."""

    def __init__(self, first: Commit) -> None:
        self.commits = [first]
        self.conditions: dict[str, Condition] = {}
        self.struck: set[int] = set()
        self.incident = _fold(self.commits, self.struck)
        self._by_command = {first.command_id: first}
        self._pending: Commit | None = None

    @classmethod
    def of(cls, commits: Iterable[Commit]) -> Self:
        first, *rest = commits
        log = cls(first)
        for commit in rest:
            log._keep(commit)
        log._refold()
        return log

    def apply(self, commit: Commit) -> None:
        pending = self._pending
        if pending and (pending.command_id, pending.recorded_at) == (commit.command_id, commit.recorded_at):
            self._pending = None
            self._keep(commit)
        elif commit.seq > self.commits[-1].seq:
            self.withdraw()
            self._keep(commit)
            if isinstance(commit.events[0], EntryStruck):
                self._refold()
            else:
                _apply_commit(self.incident, commit)

    def withdraw(self) -> None:
        if self._pending:
            self._pending = None
            self._refold()

    def _keep(self, commit: Commit) -> None:
        self.commits.append(commit)
        self._by_command[commit.command_id] = commit
        if isinstance(commit.events[0], EntryStruck):
            self.struck.add(commit.events[0].struck_seq)
        for key in commit.ended:
            self.conditions.pop(key, None)
        self.conditions.update((found.key, found) for found in commit.raised if found.severity != "notice")

    def _refold(self) -> None:
        self.incident = _fold(self.commits, self.struck)

    def answered(self, command: Command) -> Commit | None:
        """The commit that this command's id has already made."""
        commit = self._by_command.get(command.id or "")
        if commit and commit.command_type != _type_of(command):
            raise Refusal(
                "id_reused", f"The id {command.id} belongs to an earlier {commit.command_type}. Use a new one."
            )
        return commit

    def decide(
        self,
        command: Command,
        by: Actor,
        now: datetime,
        resources: Resources,
        district_name: str,
        directory: Directory | None = None,
    ) -> Commit | None:
        """None if there is nothing to record. After a `Refusal` the state is as it was."""
        if self.incident.closed_at:
            raise Refusal("incident_closed", f"{self.incident.name} is closed. Open a new incident.")
        # If the server's clock steps back, a new entry must still come after the last.
        now = max(now, self.commits[-1].recorded_at)
        stamp = Stamp(_when(command, now), now)
        turn = Turn(
            self.incident, stamp, by, resources, (self.incident.district, district_name), command.override_reason
        )
        turn.directory = directory or turn.directory
        try:
            self._play(turn, mutual_aid.admit(turn, command))
            if not turn.events:
                return None
            self._pending = self._commit(turn, command)
        except Exception:
            if turn.events:
                self._refold()
            raise
        self.incident = turn.incident
        return self._pending

    def _play(self, turn: Turn, command: Command) -> None:
        if isinstance(command, FireDeadline):
            due = next((each for each in deadlines.deadlines(turn.incident) if each.key == command.key), None)
            if due is None or due.due_at > turn.stamp.recorded_at:
                return
            turn.stamp = Stamp(due.due_at, turn.stamp.recorded_at)
            deadlines.fire(turn, due)
        elif isinstance(command, Correct):
            self._correct(turn, command)
        else:
            decide(command, turn)
        if turn.events and turn.incident.closed_at is None:
            par.take_in_arrivals(turn)
            par.complete_if_all_accounted_for(turn)
            mayday.tick_what_the_board_shows(turn, command.mayday if isinstance(command, DeployRescueTeam) else None)
            evacuation.end_those_that_are_done(turn)

    def _correct(self, turn: Turn, command: Correct) -> None:
        original = corrections.entry_to_strike(self.commits, self.struck, command.seq)
        try:
            turn.incident = _fold(self.commits, self.struck | {original.seq})
        except (KeyError, ValueError):
            raise corrections.depended_on(command.seq) from None
        if not corrections.is_coherent(turn.incident):
            raise corrections.depended_on(command.seq)
        turn.emit(EntryStruck(original.seq, command.reason))
        if replacement := command.replacement:
            now = turn.stamp.recorded_at
            turn.stamp = Stamp(_when(replacement, now) if replacement.at else original.at, now)
            turn.override_reason = replacement.override_reason or turn.override_reason
            decide(mutual_aid.admit(turn, replacement), turn)

    def _commit(self, turn: Turn, command: Command) -> Commit:
        incident = turn.incident
        found = conditions(incident)
        standing = {key: each for key, each in self.conditions.items() if key not in turn.said_again}
        notices = [
            condition(event.kind, f"{incident.seq}/{index}", event.text)
            for index, event in enumerate(turn.events)
            if isinstance(event, Announced)
        ]
        return Commit(
            district=incident.district,
            incident=incident.id,
            seq=incident.seq,
            command_id=command.id or f"{_type_of(command)}/{incident.seq}",
            command_type=_type_of(command),
            at=turn.at,
            recorded_at=turn.stamp.recorded_at,
            by=turn.by,
            events=turn.events,
            override_reason=turn.override_reason,
            raised=[each for key, each in found.items() if standing.get(key) != each] + notices,
            ended=[key for key in self.conditions if key not in found or key not in standing],
        )


class Logs:
    """Every incident that the journal holds."""

    def __init__(self) -> None:
        self.by_id: dict[str, IncidentLog] = {}

    def apply(self, entry: Entry) -> IncidentLog | None:
        """Returns the log that a commit went into. Ignores entries of other kinds."""
        if isinstance(entry, Retired):
            self.by_id.pop(entry.incident, None)
        if not isinstance(entry, Commit):
            return None
        if entry.incident in self.by_id:
            self.by_id[entry.incident].apply(entry)
        elif entry.seq == 1:
            self.by_id[entry.incident] = IncidentLog(entry)
        # What is left is the tail of a retired incident, read while it was being purged.
        return self.by_id.get(entry.incident)

    def open_in(self, district: str) -> list[IncidentLog]:
        return [log for log in self.by_id.values() if log.incident.district == district and not log.incident.closed_at]


def _type_of(command: Command) -> str:
    return str(command.__struct_config__.tag)


def _when(command: Command, now: datetime) -> datetime:
    if command.at is None:
        return now
    if not EARLIEST <= command.at <= now + MAX_CLOCK_SKEW:
        if isinstance(command, _CALLS_FOR_HELP):
            return now
        raise Refusal(
            "invalid_field",
            f"`at` must be between the year 2000 and now, which is {now.isoformat(timespec='seconds')}. "
            "Check the sender's clock, or leave `at` out.",
            422,
        )
    return min(command.at, now).astimezone(UTC)


def _fold(commits: list[Commit], struck: set[int]) -> Incident:
    first, opened = commits[0], commits[0].events[0]
    assert isinstance(opened, IncidentOpened)
    incident = Incident(
        first.district,
        first.incident,
        opened.name,
        opened.policy,
        opened.timezone,
        first.at,
        opened.address,
        opened.kind,
        opened.drill,
        opened.number,
    )
    if opened.on_scene:
        timers.start_clock(incident, first.at)
    for commit in commits:
        if commit.seq not in struck:
            _apply_commit(incident, commit)
    incident.seq = commits[-1].seq
    return incident


def _apply_commit(incident: Incident, commit: Commit) -> None:
    stamp = Stamp(commit.at, commit.recorded_at)
    for incident.seq, event in enumerate(commit.events, commit.first_seq):
        apply(event, incident, stamp)
