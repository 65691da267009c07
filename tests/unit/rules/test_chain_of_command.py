import pytest

from parboard.rules import chain_of_command
from tests.support.fire import Fire, working


def test_command_stays_with_the_old_commander_until_accepted(working_fire):
    fire = working_fire
    assert fire.refusal("offer_command", "Chief Ito").code == "no_command"
    fire.establish_command("ames", post="side A")
    assert fire.refusal("accept_command").code == "no_offer"
    assert fire.refusal("establish_command", "Chief Ito").code == "command_held"

    fire.offer_command("Chief Ito")
    assert fire.incident.command.holder == "Ames"

    fire.accept_command()
    fire.move_command_post("the school car park")
    assert fire.incident.command.holder == "Chief Ito"
    assert fire.said("announcement") == [
        "Elm Street: Ames has command at side A. Dispatch: announce it.",
        "Elm Street: command has passed from Ames to Chief Ito. Dispatch: announce it.",
        "Elm Street: the command post is now at the school car park. Dispatch: announce it.",
    ]


def test_a_company_officer_must_accept_a_division(working_fire):
    fire = working_fire
    fire.set_division("1", supervisor="Chief Ito")
    fire.set_division("2", supervisor="ames")
    assert [fire.incident.divisions[division].holder for division in "12"] == ["Chief Ito", None]

    fire.accept_command("2")
    fire.offer_command("eng", division="1")

    assert [fire.incident.divisions[division].holder for division in "12"] == ["Chief Ito", "Ames"]


@pytest.mark.parametrize(
    "kind", ["working_fire", "Mutual aid", "HAZMAT", "disaster", "mass-casualty", "technical_rescue"]
)
def test_a_serious_incident_needs_an_accountability_officer_within_ten_minutes(kind):
    fire = Fire(kind=kind)
    assert fire.at("11:00").times_raised("role_unfilled") == ["10:00"]

    fire.assign_role("accountability", holder="Lt Lund")
    assert fire.alarms == set()

    fire.assign_role("accountability")
    assert fire.alarms == {"role_unfilled"}


def test_a_small_incident_needs_one_once_it_grows_or_another_agency_comes():
    grown, aided = Fire(kind="alarm"), Fire()
    assert grown.at("12:00").alarms == aided.at("12:00").alarms == set()

    grown.update_incident(kind="working_fire")
    aided.arrive("E1", "Kerr", "Lund", agency="County")

    assert grown.alarms == aided.alarms == {"role_unfilled"}


def test_a_channel_used_inside_needs_someone_monitoring_it(working_fire):
    fire = working_fire
    fire.establish_command("Chief Ito", channel="Tac 1")
    fire.set_division("1", channel="Tac 1")
    fire.set_division("Roof", channel="Tac 4")
    assert fire.alarms == set()

    fire.set_division("2", channel="Tac 3")
    assert fire.said("role_unfilled") == ["Nobody monitors Tac 3, used inside by Division 2. Name someone."]

    fire.set_division("2", monitored_by="Aide Lund")
    assert fire.alarms == set()


def test_a_role_for_a_division_or_an_entry_point_names_it(working_fire):
    working_fire.assign_role("division_accountability", holder="gray", area="2")

    assert working_fire.incident.roles == {("division_accountability", "2"): "Gray"}
    assert working_fire.refusal("assign_role", "entry_control", holder="gray").status == 422
    assert working_fire.refusal("assign_role", "entry_control", holder="gray", area="2").code == "unknown_entry_point"


def test_the_level_steps_from_tags_to_the_board_to_entry_control():
    fire = Fire("three-level")
    levels = [fire.incident.level]
    fire.establish_command("Chief Ito")
    levels.append(fire.incident.level)
    fire.open_entry_point("Front door", officer="Lund")
    levels.append(fire.incident.level)
    fire.close_entry_point("front door")

    assert (levels, fire.incident.level, fire.incident.roles) == ([1, 2, 3], 2, {})
    assert fire.said("announcement")[1] == "Elm Street: entry control is at Front door. Dispatch: announce it."


def test_entering_away_from_entry_control_is_freelancing_and_leaving_elsewhere_is_recorded():
    fire = working(Fire("three-level"))
    fire.at("1:00").open_entry_point("Front door")
    fire.exit("E23", entry_point="rear window")
    fire.exit("T5")
    assert (fire.alarms, fire.incident.members["ames"].moves[-1].entry_point) == (set(), "rear window")

    fire.at("2:00").enter("E23", entry_point="front door")
    fire.enter("T5", entry_point="garage")

    assert [found.unit for found in fire.found("freelancing")] == ["T5"]


def test_a_remote_entry_point_names_where_tags_are_dropped(fire, monkeypatch):
    monkeypatch.setattr(chain_of_command, "MAX_ENTRY_POINTS", 1)
    assert fire.refusal("open_entry_point", "Dock", remote=True).status == 422

    fire.open_entry_point("Dock", remote=True, drop_off="Engine 7")

    assert fire.said("announcement") == [
        "Elm Street: entry control is at Dock, with tags to E7. Dispatch: announce it."
    ]
    assert fire.refusal("open_entry_point", "Roof").code == "incident_full"
