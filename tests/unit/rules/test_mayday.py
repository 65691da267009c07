def test_a_mayday_needs_no_detail_and_the_details_can_follow(working_fire):
    fire = working_fire
    fire.declare_mayday()
    assert fire.said("mayday") == [
        "MAYDAY: caller unknown, location unknown. Clear the radio, deploy the RIT; all others hold position."
    ]

    fire.update_mayday(mayday="mayday-1", unit="E23")
    fire.update_mayday(mayday="mayday-1", member="Bell")
    fire.update_mayday(mayday="mayday-1", location="basement", pressure_psi=1200, needs="air")

    (found,) = fire.found("mayday")
    mayday = fire.incident.maydays["mayday-1"]
    assert (found.member, found.unit, mayday.pressure_psi, mayday.needs) == ("bell", "E23", 1200, "air")
    assert found.text.startswith("MAYDAY: Bell of E23, basement.")


def test_a_mayday_from_someone_the_board_does_not_know_is_kept_as_said(working_fire):
    working_fire.declare_mayday("Novak", unit="E99")

    assert working_fire.said("mayday")[0].startswith("MAYDAY: Novak of E99, location unknown.")


def test_two_tablets_declaring_the_same_mayday_make_one(working_fire):
    working_fire.declare_mayday("bell")
    working_fire.declare_mayday("bell", location="attic")

    assert [mayday.location for mayday in working_fire.incident.maydays.values()] == ["attic"]


def test_several_maydays_run_at_once_and_each_ends_on_its_own(working_fire):
    fire = working_fire
    fire.declare_mayday("bell")
    fire.declare_mayday("ford")

    fire.locate_member("bell")

    assert [found.member for found in fire.found("mayday")] == ["ford"]


def test_a_mayday_cannot_be_handed_to_someone_else(working_fire):
    working_fire.declare_mayday("bell")

    assert working_fire.refusal("update_mayday", "cole", mayday="mayday-1").code == "wrong_member"
    assert working_fire.refusal("locate_member", "cole", mayday="mayday-1").code == "wrong_member"
    assert working_fire.locate_member("bell", mayday="mayday-1").events[0].maydays == ["mayday-1"]


def test_an_unnamed_mayday_ends_only_by_naming_the_person_found(working_fire):
    fire = working_fire
    fire.declare_mayday(unit="E23")
    fire.declare_mayday()
    assert fire.refusal("locate_member", "bell").code == "ambiguous_mayday"

    fire.locate_member("ford")
    assert list(fire.incident.maydays) == ["mayday-1"]
    assert fire.refusal("locate_member", "eng").code == "not_missing"

    fire.locate_member("eng", mayday="mayday-1")
    assert not fire.incident.maydays


def test_finding_a_missing_member_leaves_an_unnamed_mayday_open(working_fire):
    working_fire.declare_mayday()
    working_fire.report_missing("bell")

    working_fire.locate_member("bell")

    assert working_fire.alarms == {"mayday"}


def test_a_mayday_survives_an_evacuation_a_good_count_and_an_exit(working_fire):
    fire = working_fire
    fire.declare_mayday("bell")

    fire.evacuate()
    fire.exit("E23")
    assert "bell" in fire.inside
    fire.exit("E23", members=["bell"])
    fire.answer_par("E23", count=4)

    assert "mayday" in fire.alarms
    assert "E23" in fire.awaiting_par


def test_a_crew_that_is_all_in_a_mayday_does_not_come_out_with_one_tap(working_fire):
    working_fire.declare_mayday("eng")
    working_fire.declare_mayday("ford")

    assert "but Eng and Ford, last at Division 1" in working_fire.refusal("exit", "T5").detail


def test_a_mayday_follows_its_member_to_another_unit(working_fire):
    working_fire.declare_mayday("bell")
    working_fire.declare_mayday("cole")

    working_fire.move_member("T5", member="bell")

    assert [found.unit for found in working_fire.found("mayday")] == ["T5", "E23"]


def test_the_checklist_is_timed_and_ticks_what_the_board_can_see(working_fire):
    fire = working_fire
    fire.at("4:00").declare_mayday("bell")
    fire.at("4:10").tick_checklist("mayday-1", step="next_alarm")
    fire.at("4:20").answer_par("T5", count=2)
    fire.at("4:25").answer_par("R1", count=2)
    fire.at("4:30").tick_checklist("mayday-1", step="safety_go_ahead")
    fire.at("4:40").deploy_rescue_team("R1")
    fire.at("5:00").arrive("E9", "Ito", "Jung")
    fire.name_rescue_team("E9")
    fire.at("5:10").set_strategy("offensive")

    assert {step: fire.clock(at) for step, at in fire.incident.maydays["mayday-1"].checklist.items()} == {
        "next_alarm": "4:10",
        "par": "4:25",
        "safety_go_ahead": "4:30",
        "rescue_team_deployed": "4:40",
        "second_team": "5:00",
        "strategy": "5:10",
    }
    rescuers = fire.incident.units["R1"]
    assert (rescuers.division, rescuers.location) == ("2", "rear")


def test_a_team_sent_to_one_mayday_does_not_tick_the_other(working_fire):
    fire = working_fire
    fire.declare_mayday("bell")
    fire.declare_mayday(location="garage")

    fire.deploy_rescue_team("R1", mayday="mayday-2")

    assert ["rescue_team_deployed" in mayday.checklist for mayday in fire.incident.maydays.values()] == [False, True]
    assert fire.incident.units["R1"].location == "garage"


def test_naming_someone_who_never_went_in_does_not_end_an_unnamed_mayday_by_itself(working_fire):
    working_fire.declare_mayday()

    assert working_fire.refusal("locate_member", "gray").code == "ambiguous_mayday"
