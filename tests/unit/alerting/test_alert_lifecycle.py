from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parboard.messages.alerts import SEVERITY_OF, Condition
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.events import IncidentClosed, IncidentOpened
from parboard.messages.fields import Actor
from parboard.messages.journal import AirConditions, Commit
from parboard.messages.policy import Policy
from parboard.messages.settings import District, Webhook
from parboard.rules.directory import Directory
from parboard_alerting import decisions
from parboard_alerting.lifecycle import REPEATS_AFTER_CLOSE
from parboard_alerting.scope import Scope

START = datetime(2026, 3, 1, 12, tzinfo=UTC)


def condition(kind, severity=None, text="E23 Ruiz, Division 2", key=None):
    return Condition(key or kind, kind, severity or SEVERITY_OF[kind], text)


class Desk:
    """One scope's journal, with alerting keeping up unless `running` is False."""

    def __init__(self, incident="i1", drill=False):
        self.directory, self.scope = Directory(), Scope("d", incident)
        self.now, self.journal, self.changes, self.running = START, [], [], True
        if incident != NO_INCIDENT:
            self.commit(IncidentOpened("Elm Street", Policy(), "UTC", drill=drill))

    def store(self, entry):
        self.journal.append((entry, len(self.journal) + 1, self.now))
        self.scope.apply(*self.journal[-1])
        self.changes += getattr(entry, "changes", [])
        if self.running:
            self.work()

    def work(self):
        if entry := decisions.decide(self.scope, self.directory, self.now):
            self.store(entry)

    def restart(self):
        self.scope, self.running = Scope("d", self.scope.incident), True
        for stored in self.journal:
            self.scope.apply(*stored)
        self.work()

    def commit(self, event):
        self.store(
            Commit(
                district="d", incident="i1", seq=len(self.journal) + 1, command_id="c", command_type="any",
                at=self.now, recorded_at=self.now, by=Actor("IC", "command"), events=[event],
            )
        )  # fmt: skip

    def report(self, *raised, ended=()):
        where = {"district": "d", "incident": self.scope.incident}
        self.store(AirConditions(**where, at=self.now, telemetry_seq=0, raised=list(raised), ended=list(ended)))

    def acknowledge(self, alert=None):
        if entry := decisions.acknowledge(self.scope, self.directory, (alert or self.up[0]).id, "Chief", self.now):
            self.store(entry)

    def wait(self, seconds):
        for _ in range(seconds):
            self.now += timedelta(seconds=1)
            self.work()

    def webhook(self, id, **settings):
        self.directory.apply(Webhook(district="d", id=id, url="http://127.0.0.1/", secret="", **settings))

    @property
    def up(self):
        return [each.alert for each in self.scope.open.values()]

    @property
    def story(self):
        return [change.type.removeprefix("alert.") for change in self.changes]


@pytest.fixture
def desk():
    return Desk()


def test_a_repeated_condition_is_one_alert_which_clears_when_it_ends(desk):
    desk.report(condition("low_air"))
    desk.report(condition("low_air"))
    desk.report(ended=["low_air"])

    assert desk.story == ["raised", "cleared"]


def test_an_emergency_that_ends_stays_up_and_repeats_until_acknowledged(desk):
    desk.report(condition("pass_manual"))
    desk.report(ended=["pass_manual"])
    desk.wait(30)
    assert [(alert.state, alert.ended_at) for alert in desk.up] == [("active", START)]

    desk.acknowledge()

    assert desk.story == ["raised", "updated", "escalated", "acknowledged", "cleared"]


def test_acknowledging_silences_an_alert_until_it_gets_worse(desk):
    desk.report(condition("pass_motion", "warning"))
    desk.acknowledge()
    desk.wait(5)
    desk.acknowledge()
    desk.report(condition("pass_motion", "warning", "E23 Ruiz, Division 3"))
    assert [(alert.state, alert.acknowledged_by, alert.acknowledged_at) for alert in desk.up] == [
        ("acknowledged", "Chief", START)
    ]

    desk.report(condition("pass_motion", "emergency"))

    assert desk.story == ["raised", "acknowledged", "updated", "escalated"]
    assert [(alert.state, alert.acknowledged_by) for alert in desk.up] == [("active", None)]


def test_an_emergency_that_recurs_resumes_its_alert(desk):
    desk.report(condition("thermal"))
    desk.report(ended=["thermal"])
    desk.report(condition("thermal"))
    desk.acknowledge()

    assert len({change.alert.id for change in desk.changes}) == 1
    assert [(alert.state, alert.ended_at) for alert in desk.up] == [("acknowledged", None)]


def test_an_order_that_is_said_again_sounds_again_and_never_clears_meanwhile(desk):
    desk.report(condition("evacuation"))
    desk.report(condition("evacuation"), ended=["evacuation"])
    desk.acknowledge()

    desk.report(condition("evacuation"), ended=["evacuation"])

    assert (desk.story, desk.up[0].state) == (["raised", "acknowledged", "escalated"], "active")


def test_a_condition_that_recurs_after_acknowledgement_sounds_again(desk):
    desk.report(condition("pass_manual"))
    [first] = desk.up
    desk.acknowledge()
    desk.report(ended=["pass_manual"])
    desk.report(condition("pass_manual"))

    desk.acknowledge(first)

    assert desk.story == ["raised", "acknowledged", "cleared", "raised"]


def test_an_emergency_eases_only_once_acknowledged_and_can_then_sound_again(desk):
    desk.report(condition("pass_motion", "emergency"))
    desk.report(ended=["pass_motion"])
    desk.report(condition("pass_motion", "warning"))
    assert desk.up[0].severity == "emergency"
    desk.acknowledge()
    assert desk.up[0].severity == "warning"

    desk.report(condition("pass_motion", "emergency"))

    assert (desk.story[-1], desk.up[0].state) == ("escalated", "active")


def test_an_acknowledgement_does_not_silence_a_worsening_that_nobody_has_seen(desk):
    desk.report(condition("pass_motion", "warning"))
    desk.running = False
    desk.report(condition("pass_motion", "emergency"))
    desk.acknowledge()
    desk.restart()

    assert [(alert.severity, alert.state) for alert in desk.up] == [("emergency", "active")]


def test_escalation_repeats_on_time_whatever_updates_arrive(desk):
    for second in range(65):
        desk.report(condition("low_air", text=f"moved {second}"), condition("turn_back"))
        desk.wait(1)
    desk.acknowledge()
    desk.wait(100)

    escalated = [(c.alert.kind, (c.at - START).seconds) for c in desk.changes if c.type == "alert.escalated"]
    assert escalated == [("low_air", 30), ("low_air", 60)]


def test_escalations_missed_in_an_outage_are_sent_once(desk):
    desk.report(condition("mayday"))
    desk.now += timedelta(minutes=10)
    desk.restart()

    assert desk.story == ["raised", "escalated"]


def test_outside_an_incident_the_districts_policy_applies():
    desk = Desk(NO_INCIDENT)
    desk.directory.apply(District(district="d", name="D", timezone="UTC", policy=Policy(escalate_s=5)))
    desk.report(condition("pass_manual"))
    desk.wait(5)

    assert (desk.story, desk.up[0].incident) == (["raised", "escalated"], None)


def test_closing_clears_all_but_unacknowledged_emergencies_whose_repeats_then_run_out(desk):
    desk.report(condition("thermal"), condition("no_rit"), condition("announcement"))
    desk.commit(IncidentClosed())
    desk.report(condition("low_air"))
    desk.wait(1000)

    assert [alert.kind for alert in desk.up] == ["thermal"]
    assert desk.story.count("escalated") == REPEATS_AFTER_CLOSE
    desk.acknowledge()
    assert desk.up == []


def test_a_notice_clears_when_acknowledged(desk):
    desk.report(condition("announcement"))
    desk.acknowledge()

    assert desk.story == ["raised", "acknowledged", "cleared"]


@pytest.mark.parametrize("second_key", ["check/1", "check/2"])
def test_a_duration_check_replaces_the_one_before(desk, second_key):
    desk.report(condition("duration_check", text="10 minutes", key="check/1"), condition("announcement"))
    desk.report(condition("duration_check", text="20 minutes", key=second_key))

    assert desk.story[2:] == ["cleared", "raised"]
    assert [alert.text for alert in desk.up if alert.kind == "duration_check"] == ["20 minutes"]
    assert len(desk.up) == 2


def test_webhooks_hear_what_they_asked_for(desk):
    desk.webhook("all")
    desk.webhook("urgent", min_severity="urgent")
    desk.webhook("maydays", kinds=["mayday"])
    for kind in ("no_rit", "low_air", "mayday"):
        desk.report(condition(kind))
    desk.report(condition("low_air", text="now with a location"))

    assert [change.webhooks for change in desk.changes] == [
        ["all"],
        ["all", "urgent"],
        ["all", "urgent", "maydays"],
        [],
    ]


def test_dispatch_hears_who_and_where_a_mayday_is_even_once_it_is_acknowledged(desk):
    desk.webhook("dispatch")
    desk.report(condition("mayday", text="caller unknown"))
    desk.acknowledge()

    desk.report(condition("mayday", text="Ruiz, second floor"))

    news = desk.changes[-1]
    assert (news.type, news.alert.text, news.webhooks) == ("alert.updated", "Ruiz, second floor", ["dispatch"])
    assert news.alert.state == "acknowledged"


def test_a_webhook_that_heard_the_raise_hears_the_clear_unless_removed(desk):
    desk.webhook("kept", min_severity="urgent")
    desk.webhook("removed")
    desk.report(condition("low_air"))
    desk.report(condition("low_air", "warning"))
    desk.webhook("removed", removed=True)
    desk.report(ended=["low_air"])

    assert desk.changes[-1].webhooks == ["kept"]


def test_a_drill_is_marked_and_reaches_only_webhooks_that_opted_in():
    desk = Desk(drill=True)
    desk.webhook("dispatch")
    desk.webhook("training", drills=True)
    desk.report(condition("mayday"))

    assert [(change.alert.drill, change.webhooks) for change in desk.changes] == [(True, ["training"])]


@pytest.mark.parametrize("closed", [False, True])
def test_a_flood_is_split_into_entries_with_emergencies_first_and_nothing_doubled(desk, closed):
    if closed:
        desk.commit(IncidentClosed())
    desk.report(*(condition("link_lost", key=f"pack/{n}") for n in range(350)), condition("mayday"))

    assert desk.changes[0].alert.kind == "mayday"
    assert desk.story.count("raised") == 351
    assert len({change.id for change in desk.changes}) == len(desk.changes)
    assert max(len(getattr(entry, "changes", [])) for entry, *_ in desk.journal) == decisions.MAX_CHANGES_PER_ENTRY


@settings(deadline=None, max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from("ab"), st.sampled_from([None, "warning", "urgent", "emergency"]), st.booleans()),
        max_size=20,
    )
)
def test_outages_change_nothing_about_which_alerts_are_raised(script):
    steady, broken = Desk(), Desk()
    for key, severity, comes_back in script:
        broken.running = False
        for desk in (steady, broken):
            desk.report(condition("pass_motion", severity, key=key)) if severity else desk.report(ended=[key])
        if comes_back:
            broken.restart()
    broken.restart()

    def told(desk):
        return [(change.type, change.alert.key, change.alert.severity) for change in desk.changes]

    assert told(broken) == told(steady)
