import pytest


@pytest.fixture
def roll(working_fire):
    working_fire.at("5:00").start_par()
    return working_fire


def test_a_short_answer_raises_the_alarm_at_once_with_the_last_known_location(roll):
    roll.answer_par("E23", count=3, missing=["diaz"])

    assert roll.said("member_missing") == [
        "Diaz of E23 is missing, last at Division 2, rear. Call them, and start a search."
    ]
    assert "E23" in roll.awaiting_par


def test_with_no_name_given_the_whole_crew_are_candidates(roll):
    roll.answer_par("E23", count=3)

    (found,) = roll.found("member_missing")
    assert (found.unit, found.member) == ("E23", None)
    assert "which of Ames, Bell, Cole and Diaz" in found.text


def test_a_later_answer_puts_a_name_to_the_missing_member(roll):
    roll.answer_par("E23", count=3)

    roll.answer_par("E23", count=3, missing=["diaz"])
    roll.answer_par("E23", count=3, missing=["diaz"])
    roll.answer_par("E23", count=3)

    assert [found.member for found in roll.found("member_missing")] == ["diaz"]


def test_a_second_loss_from_one_crew_is_a_second_alarm(roll):
    roll.answer_par("E23", count=3)
    roll.answer_par("E23", count=2)
    assert len(roll.said("member_missing")) == 2

    roll.locate_member("cole")

    (found,) = roll.found("member_missing")
    assert "which of Ames, Bell and Diaz" in found.text


def test_a_good_head_count_an_exit_and_an_evacuation_clear_nothing(roll):
    roll.answer_par("E23", count=3, missing=["diaz"])

    roll.evacuate()
    roll.exit("E23")
    for unit, count in (("E23", 4), ("T5", 2), ("R1", 2)):
        roll.answer_par(unit, count=count)

    assert "member_missing" in roll.alarms
    assert (roll.awaiting_par, "diaz" in roll.inside) == ({"E23"}, True)


def test_once_the_member_is_found_the_unit_is_recalled(roll):
    roll.answer_par("E23", count=3)

    roll.at("5:40").locate_member("diaz")
    assert (roll.alarms, "E23" in roll.awaiting_par) == (set(), True)

    roll.answer_par("E23", count=4)
    assert "E23" not in roll.awaiting_par


def test_finding_someone_who_was_not_lost_says_who_still_is(roll):
    assert "Nobody else" in roll.refusal("locate_member", "eng").detail
    roll.report_missing("diaz", location="attic")

    assert (
        roll.refusal("locate_member", "eng").detail == "Eng is not missing or in a mayday. Still unaccounted for: Diaz."
    )


def test_more_than_the_passport_is_a_mismatch_and_not_par(roll):
    roll.answer_par("T5", count=3)
    assert (roll.alarms, "T5" in roll.awaiting_par) == ({"count_mismatch"}, True)

    roll.check_in("T5", members=[{"name": "Kerr"}])
    assert (roll.alarms, "T5" in roll.awaiting_par) == (set(), True)

    roll.answer_par("T5", count=3)
    assert "T5" not in roll.awaiting_par


def test_those_outside_are_part_of_the_count(roll):
    assert roll.refusal("answer_par", "T5", count=2, outside=3).status == 422


def test_the_first_answer_fills_in_a_blank_passport(roll):
    roll.check_in("E9")

    roll.answer_par("E9", count=3)

    assert (len(roll.incident.units["E9"].members), "E9" in roll.awaiting_par, roll.alarms) == (3, False, set())


def test_a_short_count_between_pars_opens_one(working_fire):
    working_fire.answer_par("T5", count=2)
    assert working_fire.incident.par is None

    working_fire.answer_par("E23", count=3)

    assert (working_fire.incident.par.trigger, working_fire.awaiting_par) == ("member_missing", {"E23", "T5", "R1"})


def test_a_loss_in_a_partial_par_widens_it_and_keeps_the_answers(working_fire):
    fire = working_fire
    fire.start_par(units=["E23", "T5"])
    fire.answer_par("T5", count=2)

    fire.answer_par("E23", count=3)

    assert fire.awaiting_par == {"E23", "R1"}


@pytest.fixture
def division(working_fire):
    working_fire.assign("T5", division="2", arrived=True)
    working_fire.set_division("2", supervisor="Chief Ito")
    working_fire.start_par()
    return working_fire


def test_a_supervisor_answers_for_a_division_and_command_for_those_in_none(division):
    commit = division.answer_division(6, division="2")
    assert (division.awaiting_par, commit.events[0].answered_by) == ({"R1"}, "Chief Ito")

    division.answer_division(2)

    assert division.incident.par is None
    assert division.answer_division(2).events[0].answered_by == "command"


def test_a_short_division_makes_everyone_in_it_a_candidate(division):
    division.answer_division(5, division="2")

    assert division.awaiting_par == {"E23", "T5", "R1"}
    assert division.said("member_missing")[0].startswith("A member of E23 or T5 is missing")
    division.locate_member("ford")
    assert division.alarms == set()


def test_a_supervisor_who_names_the_missing_member_accounts_for_the_other_crews(division):
    division.answer_division(5, division="2", missing=["ford", "hale"])

    assert {found.member for found in division.found("member_missing")} == {"ford", "hale"}
    assert division.awaiting_par == {"T5", "R1"}


def test_a_division_that_counts_too_many_raises_a_mismatch_and_has_no_par(division):
    division.answer_division(7, division="2")

    assert division.alarms == {"count_mismatch"}
    assert division.awaiting_par == {"E23", "T5", "R1"}
    division.set_division("Roof")
    assert division.refusal("answer_division", 2, division="Roof").code == "nobody_to_call"


def test_a_supervisor_of_one_crew_answers_as_that_crew(working_fire):
    working_fire.answer_division(1, division="1")

    assert [found.unit for found in working_fire.found("member_missing")] == ["T5"]


def test_a_crew_that_reports_more_inside_than_the_board_shows_is_a_mismatch(roll):
    roll.exit("E23")

    roll.at("5:20").answer_par("E23", count=4, outside=1)
    assert roll.said("count_mismatch") == ["E23 reports 3 inside, more than the board shows. Find out who went in."]

    roll.enter("E23", members=["ames", "bell", "cole"])
    assert roll.alarms == set()
    roll.at("6:00").exit("E23")
    assert roll.alarms == set()


def test_a_search_starts_from_where_the_mayday_was_called(roll):
    roll.declare_mayday("diaz", location="the cellar")

    roll.answer_par("E23", count=3, missing=["diaz"])

    assert "last at the cellar" in roll.said("member_missing")[0]
