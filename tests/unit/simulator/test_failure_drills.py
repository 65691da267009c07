"""The shipped drills for failures that recur in fatality reports: every alert that each raises, and when."""

from dataclasses import replace

import pytest

from parboard.messages.requests import Refusal
from parboard_simulator.scenario_file import load_scenario, shipped_names
from tests.support.rehearsal import rehearse

COMMAND_ESTABLISHED = ("0:30", "announcement", None)
ALERTS = {
    "dropped-behind": [
        ("20:00", "par_due", None),
        ("20:15", "member_missing", "E7"),
        ("20:32", "member_missing", "demo-strand"),
        ("20:40", "no_rit", None),
    ],
    "officer-out-first": [
        ("6:00", "left_behind", "demo-marsh"),
        ("6:00", "left_behind", "demo-oyelaran"),
        ("6:20", "member_missing", "demo-marsh"),
        ("6:20", "member_missing", "demo-oyelaran"),
    ],
    "mayday-under-evacuation": [
        ("6:20", "evacuation", None),
        ("6:24", "mayday", None),
        ("6:50", "evacuation_unconfirmed", "demo-whitaker"),
        ("6:56", "left_behind", "demo-whitaker"),
    ],
    "searchers-become-victims": [
        ("6:20", "mayday", "demo-loxley"),
        ("6:24", "member_missing", "demo-loxley"),
        ("6:30", "no_rit", None),
        ("7:25", "unit_not_responding", "R3"),
        ("7:40", "unit_missing", "R3"),
        ("7:44", "mayday", "demo-merriman"),
        ("7:45", "mayday", "demo-sorrel"),
    ],
    "partner-left-inside": [
        ("7:50", "role_unfilled", None),
        ("9:04", "unit_not_responding", "Example Valley E41"),
    ],
}
DRILLS = {name: load_scenario(name) for name in ALERTS}
each_drill = pytest.mark.parametrize("name", DRILLS)


def rehearse_to(name, clock):
    minutes, seconds = map(int, clock.split(":"))
    cues = [cue for cue in DRILLS[name].cues if cue.at_s <= minutes * 60 + seconds]
    return rehearse(replace(DRILLS[name], cues=cues)).at(clock)


@each_drill
def test_these_alerts_fire_at_these_times_and_no_others(name):
    raised = [(clock, found.kind, found.member or found.unit) for clock, found in rehearse(DRILLS[name]).raised]

    assert raised == [COMMAND_ESTABLISHED, *ALERTS[name]]


@each_drill
def test_a_strict_run_expects_every_one_of_them(name):
    expected = [(f"{at_s // 60:.0f}:{at_s % 60:02.0f}", step.alert) for at_s, step in DRILLS[name].expectations]

    assert expected == [(clock, kind) for clock, kind, _ in ALERTS[name]]


@each_drill
def test_it_ends_within_three_live_minutes_with_everyone_out_and_counted(name):
    fire = rehearse(DRILLS[name])

    assert not fire.inside
    assert fire.incident.par is None
    assert fire.alarms <= {"evacuation"}  # nobody lifts the order for a building whose roof is failing
    assert DRILLS[name].end_s - DRILLS[name].now_s <= 180


def test_each_has_its_own_profile_a_lesson_and_no_packs():
    assert set(shipped_names()) == {*DRILLS, "house-fire"}
    assert len({drill.policy["profile"] for drill in DRILLS.values()}) == len(DRILLS)
    assert all("Lesson: " in drill.summary and not drill.wearers for drill in DRILLS.values())


def test_a_mayday_with_no_name_outlasts_the_evacuation_and_good_head_counts():
    fire = rehearse_to("mayday-under-evacuation", "07:00")

    assert "mayday" in fire.alarms
    assert fire.inside == {"demo-whitaker"}
    assert fire.awaiting_par == {"E5"}


def test_finding_one_searcher_leaves_the_other_lost():
    fire = rehearse_to("searchers-become-victims", "08:06")

    assert [found.member for found in fire.found("mayday")] == ["demo-sorrel"]


def test_the_partner_cannot_be_released_while_inside():
    (release,) = [cue for cue in DRILLS["partner-left-inside"].cues if cue.refused]

    with pytest.raises(Refusal) as caught:
        rehearse_to("partner-left-inside", "08:45").send(release.action)

    assert caught.value.code == release.refused == "not_accounted_for"
