from datetime import UTC, datetime

from parboard.messages.people import Person
from parboard.messages.policy import Policy
from parboard.rules.state import AirReport, Member, Move, StandIn
from parboard_air.rules.countdowns import AirUses, of_stand_in


def at(seconds):
    return datetime.fromtimestamp(seconds, UTC)


def went_in():
    return Member(Person(id="ash", name="Ash"), "E23", None, at(0), cylinder="4500/45", moves=[Move(at(0), True, True)])


def test_a_history_is_gone_through_again_only_when_it_changes():
    member, uses = went_in(), AirUses()
    first = uses.of(member, Policy())
    assert uses.of(member, Policy()) is first

    member.moves[0] = Move(at(100), True, True)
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
