"""The alerts of one incident, or of a district outside any incident, as the journal leaves them."""

from collections import deque
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from parboard.messages.alerts import Alert, AlertChange, Condition
from parboard.messages.entry import ScopedEntry
from parboard.messages.events import DistrictInvited, IncidentClosed, IncidentOpened
from parboard.messages.journal import AirConditions, AlertChanges, Commit
from parboard.rules.log import IncidentLog


class Cause(NamedTuple):
    """A journal entry that has yet to have its effect on the alerts."""

    seq: int
    at: datetime
    raised: list[Condition]
    ended: list[str]
    closed: bool


class OpenAlert(NamedTuple):
    alert: Alert
    changes: int
    heard_by: frozenset[str]


def fold_change(alerts: dict[str, OpenAlert], change: AlertChange) -> None:
    before = alerts.get(change.alert.key) or OpenAlert(change.alert, 0, frozenset())
    if change.alert.state == "cleared":
        alerts.pop(change.alert.key, None)
    else:
        alerts[change.alert.key] = OpenAlert(change.alert, before.changes + 1, before.heard_by.union(change.webhooks))


@dataclass
class Scope:
    district: str
    incident: str
    drill: bool = False
    escalate_s: float | None = None  # None follows the district's policy
    closed_at: datetime | None = None
    open: dict[str, OpenAlert] = field(default_factory=dict)  # by condition key
    keys: dict[str, str] = field(default_factory=dict)  # by alert id, cleared ones included
    causes: deque[Cause] = field(default_factory=deque)
    cause_seq: int = 0
    shared_log: IncidentLog | None = None  # folded only once a district is invited, to tell whose people are whose
    _commits: list[Commit] = field(default_factory=list)

    def apply(self, entry: ScopedEntry, seq: int, stored_at: datetime) -> None:
        """Alerts take the time at which their cause was stored, so that a backdated entry is not born overdue."""
        if isinstance(entry, AlertChanges):
            self._apply_changes(entry)
        elif isinstance(entry, Commit | AirConditions):
            was_closed_at = self.closed_at
            if isinstance(entry, Commit):
                self._apply_events(entry, stored_at)
                self._follow_guests(entry)
            if entry.raised or entry.ended or self.closed_at != was_closed_at:
                self.causes.append(Cause(seq, stored_at, entry.raised, entry.ended, self.closed_at is not None))

    def _apply_events(self, commit: Commit, stored_at: datetime) -> None:
        for event in commit.events:
            match event:
                case IncidentOpened():
                    self.drill, self.escalate_s = event.drill, event.policy.escalate_s
                case IncidentClosed():
                    self.closed_at = stored_at

    def _follow_guests(self, commit: Commit) -> None:
        if self.shared_log:
            self.shared_log.apply(commit)
        elif commit.seq > self._commits[-1].seq if self._commits else commit.seq == 1:
            self._commits.append(commit)
            if any(isinstance(event, DistrictInvited) for event in commit.events):
                self.shared_log, self._commits = IncidentLog.of(self._commits), []

    def _apply_changes(self, entry: AlertChanges) -> None:
        for change in entry.changes:
            self.keys[change.alert.id] = change.alert.key
            fold_change(self.open, change)
        self.cause_seq = max(self.cause_seq, entry.cause_seq)
        while self.causes and self.causes[0].seq <= self.cause_seq:
            self.causes.popleft()
