import pytest

from parboard.rules.wording import where
from tests.support.fire import Fire, working


def test_a_unit_starts_in_staging_and_always_has_a_last_known_location(fire):
    fire.arrive("E23", "Ames", "Bell")
    unit = fire.incident.units["E23"]
    assert where(fire.incident, unit) == "staging"

    fire.at("1:00").assign("E23", division="2", location="rear", task="attack")
    fire.at("3:00").report_location("E23", location="bedroom", task="search")

    assert (where(fire.incident, unit), unit.task, unit.located_at) == (
        "Division 2, bedroom",
        "search",
        fire.time("3:00"),
    )
    assert fire.refusal("assign", "E23").status == 422


def test_a_profile_may_call_its_divisions_sectors():
    fire = working(Fire("roll-call"))

    assert where(fire.incident, fire.incident.units["T5"]) == "Sector 1"


def test_a_division_is_one_however_it_is_capitalised(working_fire):
    working_fire.assign("E23", division="Roof")
    working_fire.assign("T5", division="roof")

    assert working_fire.incident.units["T5"].division == "Roof"


def test_a_unit_is_in_transit_until_the_receiving_side_confirms(working_fire):
    fire = working_fire
    fire.at("1:00").assign("T5", division="Roof")
    fire.at("3:00").assign("T5", task="ventilate")
    assert fire.at("5:59").alarms == set()

    assert fire.at("6:00").said("transit_overdue") == [
        "T5 is still in transit to Roof. Ask the receiving side whether it has arrived."
    ]

    fire.at("6:30").confirm_arrival("T5")
    assert (fire.incident.units["T5"].place, fire.alarms) == ("assigned", set())
    assert fire.refusal("confirm_arrival", "T5").code == "not_in_transit"


def test_a_move_that_has_already_happened_needs_no_confirmation(working_fire):
    working_fire.assign("T5", division="Roof", arrived=True)

    assert working_fire.at("9:00").alarms == set()


def test_an_order_to_rehab_keeps_the_last_location_until_the_crew_is_out(working_fire):
    fire = working_fire
    unit = fire.incident.units["E23"]
    fire.at("4:00").send_to_rehab("E23")
    assert (where(fire.incident, unit), fire.alarms) == ("Division 2, rear", set())

    fire.at("5:00").exit("E23")

    assert (where(fire.incident, unit), unit.placed_at) == ("rehab", fire.time("4:00"))


def test_after_going_defensive_an_order_inside_needs_commands_override(working_fire):
    fire = working_fire
    fire.set_strategy("defensive")
    order = {"division": "1", "hazard_zone": True}

    assert fire.refusal("assign", "R1", **order).code == "defensive"
    assert fire.refusal("assign", "R1", **order, override_reason=" ").code == "defensive"
    fire.role = "accountability"
    assert fire.refusal("assign", "R1", **order, override_reason="victim seen").status == 403
    fire.role = "command"
    assert fire.assign("R1", **order, override_reason="victim seen").override_reason == "victim seen"


def test_nobody_is_ordered_inside_during_a_general_evacuation(working_fire):
    working_fire.evacuate()

    assert working_fire.refusal("assign", "R1", task="search", hazard_zone=True).code == "evacuating"


def test_during_a_mayday_crews_inside_hold_their_positions(working_fire):
    working_fire.declare_mayday("bell")

    assert working_fire.refusal("assign", "T5", division="2").code == "hold_positions"
    assert working_fire.assign("T5", task="hold the stairs")


@pytest.mark.parametrize("task", ["RIT", "ric", "RAT"])
def test_assigning_the_rescue_task_names_the_team_and_another_task_stands_it_down(working_fire, task):
    fire = working_fire
    fire.assign("R1", task="exposure")
    assert fire.alarms == {"no_rit"}

    fire.assign("R1", task=task)

    assert fire.alarms == set()
