"""What is still unfinished in each scope of the journal: one incident, or a district's own alerts."""

from dataclasses import dataclass, field

from parboard.messages.entry import ScopedEntry
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Retired

ScopeKey = tuple[str, str]  # district and incident


@dataclass
class Scope:
    last_seq: int = 0
    last_at: float = 0.0
    incident_open: bool = False
    unreadable: bool = False  # it has an entry that may say anything, so it stays until a version can read it
    condition_seq: int = 0
    handled_seq: int = 0
    air_conditions: set[str] = field(default_factory=set)
    open_alerts: set[str] = field(default_factory=set)
    owed: set[tuple[str, str]] = field(default_factory=set)  # change and webhook

    @property
    def finished(self) -> bool:
        unfinished = self.incident_open or self.unreadable or self.air_conditions or self.open_alerts or self.owed
        return not unfinished and self.handled_seq >= self.condition_seq


class Scopes:
    def __init__(self) -> None:
        self.live: dict[ScopeKey, Scope] = {}
        self.unpurged: dict[ScopeKey, int] = {}  # the sequence of each one's `Retired`

    def touch(self, key: ScopeKey, seq: int, at: float) -> Scope:
        scope = self.live.setdefault(key, Scope())
        scope.last_seq, scope.last_at = seq, at
        return scope

    def apply(self, entry: ScopedEntry, seq: int, at: float) -> Scope:
        key = (entry.district, entry.incident)
        if isinstance(entry, Retired):
            # Meeting a scope's entries and then its retirement, even after a restart, means that they are still there.
            if key in self.live:
                self.unpurged[key] = seq
            return self.live.pop(key, Scope())

        scope = self.touch(key, seq, at)
        if isinstance(entry, Commit | AirConditions) and (entry.raised or entry.ended):
            scope.condition_seq = seq
        match entry:
            case AirConditions():
                scope.air_conditions.difference_update(entry.ended)
                scope.air_conditions.update(condition.key for condition in entry.raised)
            case AlertChanges():
                scope.handled_seq = max(scope.handled_seq, entry.cause_seq)
                for change in entry.changes:
                    scope.owed.update((change.id, webhook) for webhook in change.webhooks)
                    if change.alert.state == "cleared":
                        scope.open_alerts.discard(change.alert.id)
                    else:
                        scope.open_alerts.add(change.alert.id)
            case Deliveries():
                scope.owed -= {(each.change, each.webhook) for each in entry.attempts if each.outcome != "failed"}
                scope.owed.update((change.id, webhook) for change in entry.resent for webhook in change.webhooks)
        return scope

    def due(self, quiet_since: float, recorded_seq: int) -> list[tuple[ScopeKey, int]]:
        """The scopes that can be retired, each with the sequence of its last entry."""
        return [
            (key, scope.last_seq)
            for key, scope in self.live.items()
            if scope.last_at <= quiet_since and scope.last_seq <= recorded_seq and scope.finished
        ]
