"""Entries that a tablet kept while it was cut off, and that arrive after another tablet has carried on."""

import pytest

CREWS = {"E23": 4, "T5": 2, "R1": 2}
SILENCE = {"unit_not_responding", "unit_missing", "par_overdue"}


def everyone_answers(fire):
    for unit, count in CREWS.items():
        fire.answer_par(unit, count=count)


@pytest.mark.parametrize(
    "lose",
    [
        lambda fire: fire.declare_mayday(member="bell"),
        lambda fire: fire.answer_par("E23", count=3, missing=["bell"]),
        lambda fire: fire.answer_par("E23", count=3),
    ],
)
def test_an_old_find_does_not_end_a_newer_loss(working_fire, lose):
    lose(working_fire.at("1:00"))
    lose(working_fire.at("1:40"))

    assert working_fire.refusal("locate_member", member="bell", at="1:20").code == "superseded"
    working_fire.locate_member(member="bell")
    assert not working_fire.alarms & {"mayday", "member_missing"}


def test_a_second_call_from_the_same_member_sounds_again(working_fire):
    working_fire.declare_mayday(member="bell")

    again = working_fire.at("1:00").declare_mayday(member="bell")

    assert again.ended == [found.key for found in again.raised] == ["mayday/mayday-1"]


@pytest.mark.parametrize(
    "change",
    [
        lambda fire: fire.move_member(member="diaz", unit="T5"),
        lambda fire: fire.split_unit("E23", members=["cole", "diaz"]),
    ],
)
@pytest.mark.parametrize("count", [3, 4])
def test_a_late_count_is_of_the_crew_as_it_was(working_fire, change, count):
    working_fire.at("1:00").start_par()
    change(working_fire.at("1:30"))

    working_fire.at("2:00").answer_par("E23", count=count, at="1:10")

    assert working_fire.alarms == ({"member_missing"} if count == 3 else set())
    assert ("E23" in working_fire.awaiting_par) == (count == 3)
    assert all("Diaz" in text for text in working_fire.said("member_missing"))


def test_a_late_count_is_short_even_if_the_heads_have_since_been_named(fire):
    fire.check_in("E9", head_count=3)
    fire.at("1:00").start_par()
    fire.at("1:30").check_in("E9", head_count=3, members=[{"name": name} for name in ("Ito", "Jay", "Kim")])

    fire.at("2:00").answer_par("E9", count=2, at="1:10")

    assert "Ito, Jay and Kim" in fire.said("member_missing")[0]


def test_a_late_division_count_takes_in_a_crew_that_has_since_left(working_fire):
    working_fire.assign("T5", division="2", arrived=True)
    working_fire.at("1:00").start_par()
    working_fire.at("1:30").assign("T5", division="1", arrived=True)

    working_fire.at("2:00").answer_division(division="2", count=4, at="1:10")

    assert len(working_fire.found("member_missing")) == 2


def test_a_late_division_count_leaves_out_a_crew_that_has_since_come(working_fire):
    working_fire.at("1:00").start_par()
    working_fire.at("1:30").assign("E23", division="1", arrived=True)

    working_fire.at("2:00").answer_division(division="1", count=2, at="1:10")

    assert (working_fire.alarms, working_fire.awaiting_par) == (set(), {"E23", "R1"})


def test_a_late_exit_of_a_crew_leaves_inside_whoever_was_then_trapped(working_fire):
    working_fire.at("1:00").declare_mayday(member="bell")
    working_fire.at("2:00").locate_member(member="bell")

    working_fire.exit("E23", at="1:30")

    assert working_fire.inside == {"bell", "eng", "ford"}


def test_a_rescue_team_went_in_even_if_its_mayday_has_since_ended(working_fire):
    working_fire.at("1:00").declare_mayday(member="bell")
    working_fire.at("2:00").locate_member(member="bell")

    working_fire.deploy_rescue_team("R1", mayday="mayday-1", at="1:30")

    assert {"gray", "hale"} <= working_fire.inside


def test_a_late_loan_of_a_member_is_refused_once_their_old_crew_has_come_out(working_fire):
    working_fire.at("3:00").exit("E23")

    assert working_fire.refusal("move_member", member="diaz", unit="T5", at="1:00").code == "superseded"


def test_a_roll_call_that_arrives_late_waits_a_moment_for_its_answers(working_fire):
    fire = working_fire.at("6:00")
    fire.start_par(at="1:00")
    fire.at("6:01").call_unit("T5", at="1:10")
    fire.report_location("E23", location="stairs", at="1:15")
    fire.at("6:02").answer_par("E23", count=4, at="1:20")
    fire.answer_par("R1", count=2, at="1:25")
    assert not fire.at("6:04").alarms & SILENCE

    assert [found.unit for found in fire.at("6:06").found("unit_not_responding")] == ["T5"]
    assert fire.at("7:06").times_raised("unit_missing") == ["7:06"]


def test_a_late_roll_call_gives_its_full_time_to_a_crew_heard_from_since(working_fire):
    working_fire.at("5:00").start_par()
    everyone_answers(working_fire)

    working_fire.at("6:00").start_par(at="1:00")

    assert set(working_fire.at("8:00").times_raised("unit_not_responding")) == {"8:00"}


def test_a_late_copy_of_an_evacuation_keeps_the_confirmations(working_fire):
    working_fire.at("1:00").evacuate()
    working_fire.at("1:10").confirm_evacuation("E23")
    working_fire.confirm_evacuation("T5")

    working_fire.at("2:00").evacuate(at="1:02")

    assert working_fire.at("2:40").alarms == {"evacuation"}


def test_a_late_copy_does_not_restart_an_evacuation_that_was_lifted(working_fire):
    working_fire.at("1:00").evacuate()
    working_fire.at("1:20").end_evacuation()

    assert working_fire.refusal("evacuate", at="1:02").code == "superseded"
    working_fire.evacuate()
    assert "evacuation" in working_fire.alarms
