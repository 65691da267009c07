"""Ordinary entries that, taken together, could drop a person or an alarm from the board."""

from tests.support.fire import working


def test_a_backdated_exit_leaves_inside_someone_who_joined_the_crew_later(working_fire):
    fire = working_fire
    fire.at("6:00").move_member("T5", member="diaz")
    fire.at("7:00").exit("T5", at="5:00")

    assert fire.inside == {"ames", "bell", "cole", "diaz"}


def test_a_backdated_entry_takes_in_the_crew_as_it_was_then(fire):
    fire.arrive("E23", "Ames", "Bell", "Cole")
    fire.arrive("T5", "Eng", "Ford")
    fire.at("6:00").move_member("T5", member="cole")
    fire.move_member("E23", member="ford")
    fire.at("7:00").enter("E23", at="2:00")

    assert fire.inside == {"ames", "bell", "cole"}


def test_a_backdated_confirmation_does_not_speak_for_someone_who_joined_later(working_fire):
    fire = working_fire
    fire.at("5:00").evacuate()
    fire.at("5:10").move_member("T5", member="diaz")
    fire.at("5:20").confirm_evacuation("T5", at="5:05")

    assert {found.member for found in fire.at("5:30").found("evacuation_unconfirmed")} >= {"diaz"}
    assert fire.incident.members["eng"].evacuation == "confirmed"


def test_two_tablets_finding_one_person_do_not_end_someone_elses_mayday(working_fire):
    fire = working_fire
    fire.at("5:00").declare_mayday(member="bell")
    fire.at("5:30").declare_mayday()
    fire.at("8:00").locate_member("bell")

    assert "mayday-2" in fire.refusal("locate_member", "bell").detail
    fire.locate_member("bell", mayday="mayday-2")
    assert "mayday" not in fire.alarms


def test_finding_ames_does_not_end_a_mayday_from_a_stranger(working_fire):
    fire = working_fire
    fire.at("5:00").declare_mayday(member="Jones")

    assert fire.at("6:00").refusal("locate_member", "ames").code == "ambiguous_mayday"
    fire.check_in(members=[{"name": "Jones"}])
    fire.locate_member("Jones")
    assert "mayday" not in fire.alarms


def test_finding_one_crews_member_leaves_the_other_crews_missing(working_fire):
    fire = working_fire
    fire.assign("T5", division="2", arrived=True)
    fire.at("5:00").start_par()
    fire.answer_division(5, division="2")
    fire.at("5:20").answer_par("E23", count=3)
    fire.answer_par("T5", count=1)
    fire.at("5:40").locate_member("ford")

    assert [found.unit for found in fire.found("member_missing")] == ["E23"]
    fire.locate_member("cole")
    assert "member_missing" not in fire.alarms


def test_nobody_is_released_from_a_crew_with_an_unnamed_mayday(working_fire):
    fire = working_fire
    fire.at("5:00").declare_mayday(unit="T5")
    fire.at("5:30").exit("T5")

    assert fire.refusal("release", "T5", members=["ford"]).code == "not_accounted_for"


def test_naming_an_uncounted_crew_keeps_its_evacuation_order(fire):
    fire.check_in("E9")
    fire.enter("E9")
    fire.at("5:00").evacuate(units=["E9"])
    fire.at("5:20").arrive("E9", "Ames", "Bell")

    assert "evacuation" in fire.alarms
    assert {found.member for found in fire.at("5:30").found("evacuation_unconfirmed")} == {"ames", "bell"}


def test_a_returning_member_named_to_an_uncounted_crew_is_inside_with_it(fire):
    fire.arrive("E23", "Ames", "Bell")
    fire.at("1:00").release("E23")
    fire.at("2:00").check_in("E9")
    fire.enter("E9")
    fire.at("3:00").arrive("E9", "Ames", "Cole", "Diaz")

    assert fire.inside == {"ames", "cole", "diaz"}


def test_names_given_with_the_same_head_count_take_over_from_the_numbers_inside(fire):
    fire.check_in("E9", agency="County", head_count=3)
    fire.enter("E9")
    fire.at("3:00").arrive("E9", "Ames", "Bell", agency="County", head_count=3)

    assert len(fire.inside) == len(fire.incident.members_on_scene()) == 3
    assert fire.inside > {"ames", "bell"}
    fire.at("9:00").exit("E9")
    fire.close()


def test_going_back_in_under_an_evacuation_needs_a_new_confirmation(working_fire):
    fire = working_fire
    fire.at("5:00").evacuate()
    fire.confirm_evacuation("E23")
    fire.confirm_evacuation("T5")
    fire.at("6:00").exit("T5")
    fire.at("6:10").enter("T5")

    assert {found.member for found in fire.at("6:40").found("evacuation_unconfirmed")} == {"eng", "ford"}


def test_half_of_a_split_rescue_team_still_stands_by(fire):
    working(fire).arrive("R2", "Iver", "Judd", "Kemp", "Lowe")
    fire.name_rescue_team("R2")
    fire.stage("R1")
    fire.split_unit("R2", members=["kemp", "lowe"])
    fire.at("5:00").deploy_rescue_team("R2")

    assert "no_rit" not in fire.alarms


def test_an_exit_backdated_to_before_a_team_existed_asks_for_names(working_fire):
    fire = working_fire
    fire.at("6:00").split_unit("E23", members=["cole", "diaz"])

    assert "different crew" in fire.refusal("exit", "E23/B", at="5:00").detail


def test_giving_the_officer_another_job_does_not_clear_those_left_behind(working_fire):
    fire = working_fire
    fire.at("5:00").exit("E23", members=["ames"])
    fire.at("5:30").move_member("R1", member="ames")
    assert {found.member for found in fire.found("left_behind")} == {"bell", "cole", "diaz"}

    fire.at("7:00").exit("E23")
    fire.at("9:00").enter("E23")
    assert "left_behind" not in fire.alarms
