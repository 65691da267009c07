from datetime import UTC, datetime

import pytest

from parboard.messages.people import Person
from parboard.messages.policy import Policy
from parboard.rules.state import AirReport, Member, Move, StandIn
from parboard_air.rules.countdowns import AirUses, of_stand_in


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def went_in():
    return Member(Person(id="ash", name="Ash"), "E23", None, at(0), cylinder="4500/45", moves=[Move(at(0), True, True)])


def test_a_history_is_gone_through_again_only_when_its_past_changes():
    member, uses = went_in(), AirUses()
    first = uses.of(member, Policy())
    member.moves.append(Move(at(60), False))
    assert uses.of(member, Policy()) is first
    assert first.countdown(90) == AirUses().of(member, Policy()).countdown(90)

    member.moves = [Move(at(100), True, True)]
    assert uses.of(member, Policy()).countdown(100).air.pressure_psi == 4500
    member.cylinder = "2216/30"
    assert uses.of(member, Policy()).countdown(100).air.pressure_psi == 2216
    member.cylinder_changes.append(at(200))
    assert uses.of(member, Policy()).countdown(200).air.cylinder_number == 2


def test_an_entry_counts_down_until_a_gauge_reading_corrects_it():
    member, uses = went_in(), AirUses()
    assert not uses.of(member, Policy()).countdown(60).check_due
    assert uses.of(member, Policy()).countdown(300).check_due
    assert uses.of(member, Policy()).countdown(300).air.pressure_psi <= 4500 - 5 * 239

    member.air_reports.append(AirReport(at(300), 3600))
    read = uses.of(member, Policy()).countdown(300)
    assert (read.air.pressure_psi, read.air.source, read.check_due) == (3600, "reported", False)


def test_a_stand_in_falls_at_the_fixed_rate_with_a_caution_on_a_short_cylinder():
    air = of_stand_in(StandIn("s", "E23", "Stand-in", "4500/30", 4500, at(0)), Policy(), 60).air
    assert air.pressure_psi == 4500 - 239
    assert "45-minute" in air.caution


def test_low_air_replaces_turn_back(air):
    assert air.hear("P1", 1500).alarms == {"low_air": "urgent"}


def test_the_countdown_carries_on_for_someone_lost_who_was_shown_out_with_their_crew(air):
    air.at("1:00").fire.exit("E23")
    air.at("1:30").fire.report_missing(member="cole")

    members = air.at("18:00").status().members

    assert (members["cole"].on_air, members["diaz"].on_air) == (True, False)
    assert {each.member for each in air.standing() if each.kind == "air_critical"} >= {"cole"}
    assert "diaz" not in {each.member for each in air.standing()}


def test_a_gauge_read_over_the_radio_is_no_estimate_when_the_link_is_lost(air):
    air.beating.add("base")
    air.hear("P1", 3000).at("1:00").fire.report_air(member="ames", pressure_psi=300)

    (critical,) = [each for each in air.at("1:02").standing() if each.kind == "air_critical"]

    assert (critical.member, critical.severity, critical.estimated) == ("ames", "emergency", False)


@pytest.mark.parametrize(("still_s", "severity"), [(2, "warning"), (16, "emergency")])
def test_a_motion_alarm_in_a_backlog_is_judged_by_how_long_it_lasted(air, still_s, severity):
    air.hear("P1", 4000).at("0:25")
    sounding = [air.reading("P1", 4000, "pass_motion", age_s=age_s) for age_s in (20, 20 - still_s)]

    air.frame([*sounding, air.reading("P1", 4000, age_s=19 - still_s), air.reading("P1", 3990)])

    assert [each.severity for each in air.raised if each.kind == "pass_motion"][-1] == severity
