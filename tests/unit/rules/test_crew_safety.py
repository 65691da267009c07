import pytest

from tests.support.fire import Fire, working


def test_a_crew_that_goes_in_and_out_together_raises_nothing(working_fire):
    working_fire.at("5:00").exit("E23")

    assert (working_fire.inside, working_fire.alarms) == ({"eng", "ford"}, set())


def test_going_in_alone_is_recorded_and_alarms_until_a_partner_follows(working_fire):
    fire = working_fire
    fire.at("1:00").exit("T5")

    fire.at("2:00").enter("T5", members=["ford"])
    assert fire.said("lone_member") == ["Ford of T5 is inside alone, Division 1. Bring them out or send a partner."]

    fire.enter("T5", members=["eng"])
    assert fire.alarms == set()


def test_a_district_may_want_crews_of_three():
    fire = working(Fire(min_crew_size=3))

    assert [found.member for found in fire.found("lone_member")] == ["eng", "ford"]


def test_part_of_a_crew_coming_out_leaves_one_behind_by_name(working_fire):
    working_fire.at("6:00").exit("E23", members=["ames", "bell", "cole"])

    assert working_fire.alarms == {"left_behind"}
    assert working_fire.said("left_behind") == [
        "Diaz of E23 is still inside, Division 2, rear, after Ames, Bell and Cole came out. Call them now."
    ]


def test_an_officer_coming_out_leaves_the_crew_behind(working_fire):
    working_fire.exit("E23", members=["ames"])

    assert [found.member for found in working_fire.found("left_behind")] == ["bell", "cole", "diaz"]


def test_two_coming_out_and_two_staying_with_their_officer_is_no_alarm(working_fire):
    working_fire.exit("E23", members=["cole", "diaz"])

    assert working_fire.alarms == set()


def test_someone_named_with_the_wrong_unit_still_went_through_the_door(working_fire):
    working_fire.exit("E23", members=["eng", "ford"])

    assert working_fire.inside == {"ames", "bell", "cole", "diaz"}


def test_entering_without_an_assignment_is_freelancing(working_fire):
    fire = working_fire
    fire.arrive("E9", "Ito", "Jung")

    fire.enter("E9")
    assert fire.said("freelancing") == ["E9 went in with no assignment. Assign them or bring them out."]

    fire.assign("E9", division="1")
    assert fire.alarms == set()


def test_going_back_in_from_rehab_is_freelancing(working_fire):
    fire = working_fire
    fire.exit("T5")
    fire.send_to_rehab("T5")

    fire.enter("T5")

    assert (fire.alarms, fire.incident.units["T5"].place) == ({"freelancing"}, "staging")


@pytest.mark.parametrize(
    ("tag", "status"),
    [({"interior": False}, "exterior only"), ({"role": "ems"}, "EMS only"), ({"role": "visitor"}, "a visitor")],
)
def test_someone_not_cleared_for_it_is_inside(working_fire, tag, status):
    working_fire.check_in("T5", members=[{"name": "Kerr", **tag}])

    working_fire.enter("T5")

    assert working_fire.said("unqualified_entry") == [
        f"Kerr of T5 is {status} and is inside, Division 1. Bring them out."
    ]


def test_an_entry_after_going_defensive_alarms_and_crews_already_inside_do_not(working_fire):
    fire = working_fire
    fire.exit("T5")
    fire.set_strategy("defensive")
    assert fire.alarms == set()

    fire.enter("T5")

    assert [found.unit for found in fire.found("entry_while_defensive")] == ["T5"]


def test_anyone_inside_needs_a_rescue_team_of_two_outside(fire):
    fire.arrive("E1", "Ames", "Bell")
    fire.arrive("R1", "Gray")
    fire.name_rescue_team("R1")
    fire.assign("E1", task="attack")
    assert fire.alarms == set()

    fire.enter("E1")
    assert fire.alarms == {"no_rit"}

    fire.check_in("R1", members=[{"name": "Hale"}])
    assert fire.alarms == set()


def test_deploying_the_team_alarms_until_a_second_is_named_and_tracks_the_rescuers():
    fire = working(Fire("passport"))

    fire.deploy_rescue_team("R1")
    assert fire.said("no_rit") == ["RAT R1 has gone in. Name a second RAT."]
    assert {"gray", "hale"} <= fire.inside

    fire.arrive("E9", "Ito", "Jung")
    fire.name_rescue_team("E9")
    assert fire.alarms == set()


def test_a_rescue_team_that_simply_goes_in_has_deployed(working_fire):
    working_fire.enter("R1")
    working_fire.exit("R1")

    assert working_fire.alarms == {"no_rit"}


def test_rehab_is_due_after_one_long_cylinder_and_rest_clears_it(working_fire):
    fire = working_fire
    fire.at("2:00").exit("T5")
    fire.at("12:00").exit("E23")
    assert {found.unit for found in fire.found("rehab_due")} == {"E23"}

    fire.send_to_rehab("E23")

    assert fire.alarms == set()


def test_rehab_is_due_after_two_30_minute_cylinders():
    fire = working(Fire("air-monitoring", default_cylinder="4500/30"))
    fire.at("8:00").exit("T5")
    fire.at("9:00").change_cylinder(["eng", "ford"])
    fire.at("10:00").enter("T5")
    fire.at("18:00").exit("T5")
    assert fire.alarms == set()

    fire.at("19:00").change_cylinder(["eng", "ford"])

    assert [found.member for found in fire.found("rehab_due")] == ["eng", "ford"]


def test_time_inside_off_air_uses_no_cylinder():
    fire = working(Fire("air-monitoring"))
    fire.exit("T5")
    fire.enter("T5", on_air=False)

    fire.at("40:00").exit("T5")

    assert fire.alarms == set()


def test_swapping_packs_outside_uses_up_a_cylinder(working_fire):
    fire = working_fire
    fire.assign_pack("P1", member="eng")
    fire.at("6:00").exit("T5")

    fire.assign_pack("SPARE-1", member="eng")

    assert [found.member for found in fire.found("rehab_due")] == ["eng"]
