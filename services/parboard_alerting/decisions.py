"""What to write next about a scope's alerts, and to which webhooks each change is owed. No I/O and no clock."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import datetime

from msgspec.structs import asdict

from parboard.messages.alerts import SEVERITY_RANK, Alert, AlertChange, Condition
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.journal import AlertChanges
from parboard.messages.policy import Policy
from parboard.messages.settings import Webhook
from parboard.rules.directory import Directory
from parboard.rules.guests import concerned
from parboard_alerting import health, lifecycle
from parboard_alerting.lifecycle import Occasion, Step, Trigger
from parboard_alerting.scope import Cause, OpenAlert, Scope, fold_change
from parboard_alerting.webhooks.guests import find_webhook, webhooks_of

# Keeps an entry well inside NATS's limit on a message.
MAX_CHANGES_PER_ENTRY = 100


def decide(scope: Scope, directory: Directory, now: datetime) -> AlertChanges | None:
    """Gives waiting causes their effect, or else escalates what is overdue. Apply the entry, then ask again."""
    draft = _Draft(scope, directory)
    cause_seq = scope.cause_seq
    for cause in scope.causes:
        draft.take(cause)
        if len(draft.changes) > MAX_CHANGES_PER_ENTRY:
            # The cause stays waiting, and taking it again adds only what did not fit.
            return draft.entry(cause_seq)
        cause_seq = cause.seq
    # Escalations ride along with causes, so that a steady stream of those cannot hold them back.
    for key, due_at in list(draft.escalations()):
        if due_at <= now:
            draft.advance(key, "overdue", Occasion(now))
    # A cause with no effect is written too, which shows the recorder that alerting has seen it.
    return draft.entry(cause_seq) if draft.changes or scope.causes else None


def acknowledge(scope: Scope, directory: Directory, alert_id: str, by: str, now: datetime) -> AlertChanges | None:
    """Comes before any waiting cause, since the person acknowledged what they saw and not what is still to come."""
    current = scope.open.get(scope.keys[alert_id])
    if current is None or current.alert.id != alert_id:
        return None
    draft = _Draft(scope, directory)
    draft.advance(current.alert.key, "acknowledged", Occasion(now, by=by))
    return draft.entry(scope.cause_seq) if draft.changes else None


def reconcile(
    scope: Scope, directory: Directory, findings: Mapping[str, Condition | None], now: datetime
) -> AlertChanges | None:
    """Raises and ends alerts about Parboard itself. None says that all is well, and a missing key says nothing."""
    draft = _Draft(scope, directory)
    for key, condition in findings.items():
        if condition and key not in scope.open:
            draft.begin(condition, _alert_id(scope, now.isoformat(), key), now)
        elif not condition and key in scope.open:
            draft.advance(key, "ended", Occasion(now))
    return draft.entry(scope.cause_seq) if draft.changes else None


def next_escalation_at(scope: Scope, directory: Directory) -> datetime | None:
    return min((due_at for _, due_at in _Draft(scope, directory).escalations()), default=None)


def wants(webhook: Webhook, alert: Alert) -> bool:
    return (
        SEVERITY_RANK[alert.severity] >= SEVERITY_RANK[webhook.min_severity]
        and (webhook.kinds is None or alert.kind in webhook.kinds)
        and (webhook.drills or not alert.drill)
    )


def _alert_id(scope: Scope, occasion: str, key: str) -> str:
    return hashlib.sha256(f"{scope.district}.{scope.incident}.{occasion}.{key}".encode()).hexdigest()[:24]


def _is_owed(webhook: Webhook, step: Step, before: OpenAlert | None) -> bool:
    if step.alert.key == health.webhook_key(webhook.id):
        return False
    if before and webhook.id in before.heard_by:
        return _is_news_to(webhook, step, before.alert)
    return step.type != "alert.updated" and wants(webhook, step.alert)


def _is_news_to(webhook: Webhook, step: Step, before: Alert) -> bool:
    """Alertmanager holds an alert's present state. The others take no update but who or where a mayday is."""
    details_added = step.alert.kind == "mayday" and step.alert.text != before.text
    return step.type != "alert.updated" or webhook.format == "alertmanager" or details_added


class _Draft:
    """Changes that are not yet stored, and the alerts as they would leave them. The scope itself is untouched."""

    def __init__(self, scope: Scope, directory: Directory) -> None:
        district = directory.districts.get(scope.district)
        self.changes: list[AlertChange] = []
        self._scope = scope
        self._directory = directory
        self._open = dict(scope.open)
        self._webhooks = directory.of(scope.district).webhooks
        self._escalate_s = scope.escalate_s or (district.policy if district else Policy()).escalate_s

    def entry(self, cause_seq: int) -> AlertChanges:
        scope, changes = self._scope, self.changes[:MAX_CHANGES_PER_ENTRY]
        return AlertChanges(district=scope.district, incident=scope.incident, cause_seq=cause_seq, changes=changes)

    def escalations(self) -> Iterator[tuple[str, datetime]]:
        for key, current in self._open.items():
            if due_at := lifecycle.escalation_due_at(current.alert, self._escalate_s, self._scope.closed_at):
                yield key, due_at

    def take(self, cause: Cause) -> None:
        raised = {condition.key: condition for condition in cause.raised}
        for key in cause.ended:
            current = self._open.get(key)
            if current and key not in raised:
                self.advance(key, "ended", Occasion(cause.at))
            elif current and current.alert.state == "acknowledged":
                # Ended and raised at once is said again. It sounds again, and dispatch never hears that it has cleared.
                self.advance(key, "worsened", Occasion(cause.at, raised[key]))
        for condition in sorted(raised.values(), key=lambda each: -SEVERITY_RANK[each.severity]):
            self._observe(condition, cause)
        if cause.closed:
            for key in list(self._open):
                self.advance(key, "ended", Occasion(cause.at))

    def advance(self, key: str, trigger: Trigger, occasion: Occasion) -> None:
        for step in lifecycle.advance(self._open[key].alert, trigger, occasion):
            self._add(step, occasion.at)

    def begin(self, condition: Condition, alert_id: str, at: datetime) -> None:
        scope = self._scope
        alert = Alert(
            **asdict(condition),
            id=alert_id,
            state="active",
            district=scope.district,
            incident=None if scope.incident == NO_INCIDENT else scope.incident,
            drill=scope.drill,
            raised_at=at,
        )
        self._add(Step("alert.raised", alert), at)

    def _observe(self, condition: Condition, cause: Cause) -> None:
        scope = self._scope
        # A rebuilt journal uses the same sequences again, and a new alarm must not pass for one already raised.
        alert_id = _alert_id(scope, f"{cause.seq}.{cause.at.isoformat()}", condition.key)
        if alert_id in scope.keys:
            return
        if condition.severity == "notice":
            for key in [key for key, older in self._open.items() if lifecycle.replaces(condition, older.alert)]:
                self.advance(key, "ended", Occasion(cause.at))
        current = self._open.get(condition.key)
        if current is None:
            self.begin(condition, alert_id, cause.at)
        elif not (cause.closed and current.alert.ended_at):
            self.advance(condition.key, lifecycle.compare(current.alert, condition), Occasion(cause.at, condition))

    def _guests_owed(self, step: Step, before: OpenAlert | None) -> list[str]:
        if self._scope.shared_log is None:
            return []
        heard_by = before.heard_by if before else frozenset()
        # One that has heard of an alert hears how it ends, even if its district has gone home by then.
        owed = [
            name
            for name in sorted(heard_by - self._webhooks.keys())
            if (webhook := find_webhook(self._directory, self._scope.district, name))
            and _is_owed(webhook, step, before)
        ]
        # An update counts as news here, since it may be what puts a guest's name to a mayday.
        for guest in sorted(concerned(self._scope.shared_log.incident, step.alert)):
            webhooks = webhooks_of(self._directory, guest)
            owed += [name for name, each in webhooks.items() if name not in heard_by and wants(each, step.alert)]
        return owed

    def _add(self, step: Step, at: datetime) -> None:
        before = self._open.get(step.alert.key)
        number = before.changes + 1 if before else 1
        owed_to = [webhook.id for webhook in self._webhooks.values() if _is_owed(webhook, step, before)]
        owed_to += self._guests_owed(step, before)
        former = before.alert.severity if before and before.alert.severity != step.alert.severity else None
        change = AlertChange(f"{step.alert.id}-{number}", step.type, at, step.alert, owed_to, former)
        self.changes.append(change)
        fold_change(self._open, change)
