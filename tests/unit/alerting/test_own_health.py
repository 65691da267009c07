"""Alerts about Parboard itself: `service_down` and `webhook_failing`."""

import time

import pytest

from parboard import SERVICES
from parboard.messages.live import CANNOT_STORE, Heartbeat
from parboard.messages.settings import Webhook
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard_alerting import decisions, health
from parboard_alerting.scope import Scope
from parboard_alerting.service_watch import ServiceWatch


class Watched:
    def __init__(self, monkeypatch):
        self.now_s = 0.0
        monkeypatch.setattr(time, "monotonic", lambda: self.now_s)
        self.watch = ServiceWatch(15)

    def run(self, seconds, silent=(), behind=(), connected=True):
        """Returns the keys that were raised at any time."""
        raised = set()
        for _ in range(seconds):
            self.now_s += 1
            for name in set(SERVICES) - set(silent):
                self.watch.hear(Heartbeat(name, "1", "behind on the journal" if name in behind else None))
            self.watch.look(connected=connected)
            raised |= {key for key, found in self.watch.findings.items() if found}
        return raised


@pytest.fixture
def watched(monkeypatch):
    return Watched(monkeypatch)


@pytest.mark.parametrize("how", ["silent", "behind"])
def test_a_service_that_stops_or_falls_behind_is_down_and_a_quick_restart_is_not(watched, how):
    assert watched.run(2) | watched.run(14, **{how: ["air"]}) | watched.run(1) == set()
    assert watched.run(16, **{how: ["air"]}) == {"service/air"}
    watched.run(1)
    assert watched.watch.findings["service/air"] is None


def test_a_slow_start_neither_raises_nor_clears_but_one_that_never_ends_raises(watched):
    assert watched.run(59, silent=["air"]) == set()
    assert "service/air" not in watched.watch.findings
    assert watched.run(2, silent=["air"]) == {"service/air"}


def test_no_service_is_blamed_for_a_time_when_alerting_could_not_hear(watched):
    watched.run(2)
    assert watched.run(30, silent=SERVICES, connected=False) == set()
    assert [outage.service for outage in watched.watch.down] == ["nats"]
    assert watched.run(3, silent=SERVICES) | watched.run(20) == set()
    watched.now_s += 100
    assert watched.run(1, silent=SERVICES) == set()


def test_a_failing_webhook_is_reported_once_to_the_others_and_never_to_itself():
    directory, scope = Directory(), Scope("d", "~")
    dead, other = (Webhook(district="d", id=id, url=f"https://{id}.test/hush", secret="") for id in ("dead", "other"))
    directory.apply(dead)
    directory.apply(other)

    def changes(*streaks):
        entry = decisions.reconcile(scope, directory, health.of_webhooks(streaks, scope.open, 15), clock.now())
        if entry:
            scope.apply(entry, 1, clock.now())
        return [(change.type, change.webhooks) for change in entry.changes] if entry else []

    assert changes((dead, 14), (other, 0)) == []
    assert changes((dead, 15), (other, 0)) == [("alert.raised", ["other"])]
    assert "hush" not in scope.open["webhook/dead"].alert.text
    assert changes((dead, 99), (other, 0)) == changes((dead, None), (other, None)) == []
    assert changes((other, 0)) == [("alert.cleared", ["other"])]


def test_one_replica_that_cannot_store_raises_the_alarm_and_only_hearing_otherwise_ends_it(watched):
    def cannot_store(seconds):
        for _ in range(seconds):
            watched.watch.hear(Heartbeat("ingest", "2", CANNOT_STORE))
            watched.run(1)
        return watched.watch.store_failing

    assert not cannot_store(10)
    assert [outage.service for outage in watched.watch.down] == ["nats"]
    assert cannot_store(6)
    watched.run(10, connected=False)
    watched.run(2)
    assert watched.watch.store_failing
    watched.run(3)
    assert not watched.watch.store_failing


def test_a_disk_that_hovers_at_its_limit_neither_raises_again_nor_clears():
    assert health.of_disk(499, 500)["disk"].kind == "disk_low"
    assert health.of_disk(510, 500) == {}
    assert health.of_disk(600, 500) == {"disk": None}


def test_the_time_that_an_endpoint_hung_counts_as_failing():
    streak = health.Streak()

    streak.fail(110, waited_s=10)
    assert streak.failing_s == 10
    streak.fail(120.5, waited_s=10)
    assert streak.failing_s == 20.5
