"""Follows the journal to know what each webhook is owed, and keeps an endpoint working for each."""

from collections.abc import Callable
from datetime import datetime

from parboard.messages.alerts import AlertChange
from parboard.messages.entry import Entry, ScopedEntry
from parboard.messages.journal import AlertChanges, Deliveries, Retired
from parboard.messages.settings import Webhook
from parboard.rules.directory import Directory
from parboard.rules.guests import lent_id
from parboard.runtime import clock
from parboard_alerting.health import Streak
from parboard_alerting.scope import Scope
from parboard_alerting.webhooks.backlog import Delivery
from parboard_alerting.webhooks.endpoint import Endpoint, Spawn
from parboard_alerting.webhooks.guests import find_webhook
from parboard_alerting.webhooks.outcomes import Outcomes


class Outbox:
    """Sends nothing until `start`, since an old change's outcome may be further on in the journal."""

    def __init__(self, directory: Directory, outcomes: Outcomes, spawn: Spawn) -> None:
        self._directory = directory
        self._outcomes = outcomes
        self._spawn = spawn
        self._started = False
        self._sends_for: Callable[[str], bool] = lambda _district: True
        self._endpoints: dict[tuple[str, str], Endpoint] = {}  # by district and webhook id

    def start(self, sends_for: Callable[[str], bool] = lambda _district: True) -> None:
        """`sends_for` is asked about the district in whose journal a delivery is owed."""
        self._started, self._sends_for = True, sends_for
        self.follow_ownership()

    def follow_ownership(self) -> None:
        for (district, webhook_id), endpoint in list(self._endpoints.items()):
            if not self._sends_for(district):
                endpoint.streak = Streak()  # another replica will know better
            self._follow_settings(district, webhook_id)

    async def close(self) -> None:
        self._started = False
        for endpoint in list(self._endpoints.values()):
            await endpoint.close()

    def apply(self, entry: Entry) -> None:
        """The directory must have had the entry first."""
        match entry:
            case AlertChanges():
                self._owe(entry, entry.changes)
            case Deliveries():
                for attempt in entry.attempts:
                    if endpoint := self._endpoints.get((entry.district, attempt.webhook)):
                        endpoint.recall(attempt)
                if entry.resent:
                    self._owe(entry, entry.resent, resent_at=entry.attempts[0].at)
            case Webhook():
                for key in self._keys_of(entry):
                    self._follow_settings(*key)
            case Retired():
                self._outcomes.forget(entry.district, entry.incident)
                for (district, _), endpoint in self._endpoints.items():
                    if district == entry.district:
                        endpoint.forget(entry.incident)

    def endpoint(self, webhook: Webhook) -> Endpoint:
        key = (webhook.district, webhook.id)
        if key not in self._endpoints:
            self._endpoints[key] = self._new_endpoint(*key)
            self._follow_settings(*key)
        return self._endpoints[key]

    def failing_s(self, webhook: Webhook) -> float | None:
        streaks = (self._endpoints[key].streak.failing_s for key in self._keys_of(webhook))
        return max((each for each in streaks if each is not None), default=None)

    def _keys_of(self, webhook: Webhook) -> list[tuple[str, str]]:
        """A webhook has an endpoint in its own district, and one in each that has owed it an alert as a guest's."""
        own, lent = (webhook.district, webhook.id), lent_id(webhook.district, webhook.id)
        return [key for key in self._endpoints if key == own or key[1] == lent]

    def refresh(self, scope: Scope) -> None:
        """Tells each Alertmanager again of the scope's open alerts that it has heard of."""
        for webhook in self._directory.of(scope.district).webhooks.values():
            for current in scope.open.values():
                if webhook.format == "alertmanager" and webhook.id in current.heard_by:
                    change = AlertChange(f"{current.alert.id}-refresh", "alert.updated", clock.now(), current.alert)
                    self.endpoint(webhook).refresh(Delivery(scope.incident, change, is_refresh=True))
        for current in scope.open.values() if scope.shared_log else ():
            for name in current.heard_by:
                lent, endpoint = (
                    find_webhook(self._directory, scope.district, name),
                    self._endpoints.get((scope.district, name)),
                )
                if endpoint and lent and lent.district != scope.district and lent.format == "alertmanager":
                    change = AlertChange(f"{current.alert.id}-refresh", "alert.updated", clock.now(), current.alert)
                    endpoint.refresh(Delivery(scope.incident, change, is_refresh=True))

    def _owe(self, entry: ScopedEntry, changes: list[AlertChange], resent_at: datetime | None = None) -> None:
        for webhook_id in {webhook_id for change in changes for webhook_id in change.webhooks}:
            key = (entry.district, webhook_id)
            is_new = key not in self._endpoints
            if is_new:
                self._endpoints[key] = self._new_endpoint(*key)
            for change in changes:
                if webhook_id in change.webhooks:
                    self._endpoints[key].owe(Delivery(entry.incident, change, resent_at=resent_at))
            if is_new:
                self._follow_settings(*key)
            else:
                self._endpoints[key].send_ready()

    def _new_endpoint(self, district: str, webhook_id: str) -> Endpoint:
        return Endpoint(webhook_id, self._outcomes.report, self._spawn, lambda: self._sends_for(district))

    def _follow_settings(self, district: str, webhook_id: str) -> None:
        # An edit replaces a webhook's entry, so until the journal has been read a missing webhook may be still to come.
        if not self._started:
            return
        if webhook := find_webhook(self._directory, district, webhook_id):
            self._endpoints[district, webhook_id].configure(webhook)
        elif self._sends_for(district):
            endpoint = self._endpoints.pop((district, webhook_id))
            endpoint.give_up_all("The webhook was removed.")
            self._spawn(endpoint.close())
