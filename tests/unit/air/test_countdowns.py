from datetime import UTC, datetime

from parboard.messages.policy import Policy
from parboard.rules.state import AirReport, Member, Move, StandIn
from parboard_air.rules.countdowns import of_member, of_stand_in


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def test_an_entry_counts_down_until_a_gauge_reading_corrects_it():
    member = Member(None, "E23", None, at(0), cylinder="4500/45", moves=[Move(at(0), True, True)])
    assert not of_member(member, Policy(), 60).check_due
    assert of_member(member, Policy(), 300).check_due
    assert of_member(member, Policy(), 300).air.pressure_psi <= 4500 - 5 * 239

    member.air_reports.append(AirReport(at(300), 3600))
    read = of_member(member, Policy(), 300)
    assert (read.air.pressure_psi, read.air.source, read.check_due) == (3600, "reported", False)


def test_a_stand_in_falls_at_the_fixed_rate_with_a_caution_on_a_short_cylinder():
    air = of_stand_in(StandIn("s", "E23", "Stand-in", "4500/30", 4500, at(0)), Policy(), 60).air
    assert air.pressure_psi == 4500 - 239
    assert "45-minute" in air.caution


def test_low_air_replaces_turn_back(air):
    assert air.hear("P1", 1500).alarms == {"low_air": "urgent"}
