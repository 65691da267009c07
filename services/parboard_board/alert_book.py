"""The alerts of every incident and district that is still in the journal."""

from parboard.messages.alerts import Alert
from parboard.messages.entry import Entry
from parboard.messages.journal import AlertChanges, Retired

Scope = tuple[str, str]  # district and incident


class AlertBook:
    def __init__(self) -> None:
        # Cleared alerts stay known, because one may clear while a finger is on its way to acknowledge it.
        self._scopes: dict[str, Scope] = {}
        self._open: dict[Scope, dict[str, Alert]] = {}

    def apply(self, entry: Entry) -> None:
        if isinstance(entry, AlertChanges):
            scope = (entry.district, entry.incident)
            alerts = self._open.setdefault(scope, {})
            for change in entry.changes:
                self._scopes[change.alert.id] = scope
                if change.alert.state == "cleared":
                    alerts.pop(change.alert.id, None)
                else:
                    alerts[change.alert.id] = change.alert
        elif isinstance(entry, Retired):
            retired = (entry.district, entry.incident)
            self._open.pop(retired, None)
            self._scopes = {alert: scope for alert, scope in self._scopes.items() if scope != retired}

    def scope_of(self, alert_id: str) -> Scope | None:
        return self._scopes.get(alert_id)

    def open_in(self, district: str, incident: str) -> list[Alert]:
        return list(self._open.get((district, incident), {}).values())

    def known_in(self, district: str, incident: str) -> set[str]:
        """The ids of its alerts, open or cleared."""
        return {alert for alert, scope in self._scopes.items() if scope == (district, incident)}
