"""When a scope may leave the journal."""

from datetime import UTC, datetime

import msgspec

from parboard.messages.alerts import Alert, AlertChange, Condition, DeliveryAttempt
from parboard.messages.journal import AirConditions, AlertChanges, Deliveries
from parboard_recorder.scopes import Scopes

NOW = datetime(2026, 3, 1, tzinfo=UTC)
SCOPE = {"district": "d", "incident": "~"}
PASS = Condition("air/pass/P1", "pass_manual", "emergency", "PASS alarm")
RAISED = AirConditions(**SCOPE, at=NOW, telemetry_seq=1, raised=[PASS])
ENDED = AirConditions(**SCOPE, at=NOW, telemetry_seq=2, ended=[PASS.key])


def alert(state, cause_seq, webhooks=()):
    made = Alert(**msgspec.structs.asdict(PASS), **SCOPE, id="a", state=state, drill=False, raised_at=NOW)
    return AlertChanges(
        **SCOPE, cause_seq=cause_seq, changes=[AlertChange(state, "alert.updated", NOW, made, list(webhooks))]
    )


def delivery(webhook, outcome):
    return Deliveries(**SCOPE, attempts=[DeliveryAttempt("cleared", webhook, outcome, NOW, 1)])


def is_due(*entries, quiet_since=100, recorded_seq=100):
    scopes = Scopes()
    for seq, entry in enumerate(entries, 1):
        scopes.apply(entry, seq, at=50)
    return bool(scopes.due(quiet_since, recorded_seq))


def test_a_finished_scope_waits_for_its_grace_and_for_the_record():
    finished = (RAISED, ENDED, alert("cleared", 2))

    assert is_due(*finished)
    assert not is_due(*finished, quiet_since=49)
    assert not is_due(*finished, recorded_seq=2)


def test_a_condition_in_force_keeps_a_scope():
    assert not is_due(RAISED, alert("cleared", 1))


def test_an_alarm_that_came_and_went_while_alerting_was_down_keeps_a_scope():
    assert not is_due(RAISED, ENDED)


def test_an_alert_keeps_a_scope_until_it_clears():
    assert not is_due(RAISED, ENDED, alert("active", 2))
    assert not is_due(RAISED, ENDED, alert("acknowledged", 2))


def test_a_scope_is_kept_until_every_delivery_has_ended():
    owing = (alert("cleared", 0, ["cad", "pager"]), delivery("cad", "delivered"))

    assert not is_due(*owing)
    assert not is_due(*owing, delivery("pager", "failed"))
    assert is_due(*owing, delivery("pager", "given_up"))
