import pytest

from parboard.messages.people import Passport
from parboard.messages.settings import RegisteredPack, Rider, RosterMember, RosterUnit
from parboard.rules import check_in, crews
from tests.support.fire import Fire


@pytest.fixture
def rostered(fire):
    fire.resources.members = {
        "101": RosterMember("101", "Ames", "Captain", role="officer", certifications=["EMT"], unit="E23"),
        "102": RosterMember("102", "Bell", unit="E23", medical_notes="asthma"),
        "103": RosterMember("103", "Cole", unit="T5"),
        "104": RosterMember("104", "Diaz", unit="Truck 5", interior=False),
    }
    fire.resources.units = {"E23": RosterUnit("E23", Passport("engine", tank_gal=500, pump_gpm=1500))}
    return fire


def crew(fire, unit):
    return [member.person.name for member in fire.incident.crew(fire.incident.units[unit])]


def test_a_roster_id_brings_the_name_tag_but_not_the_medical_notes(rostered):
    commit = rostered.check_in("E23", members=[{"id": "101"}, {"id": "102"}])

    ames = rostered.incident.members["101"].person
    assert (ames.name, ames.rank, ames.role, ames.certifications) == ("Ames", "Captain", "officer", ["EMT"])
    assert "asthma" not in repr(commit)


def test_a_units_name_alone_brings_todays_crew_and_their_seats_packs(rostered):
    rostered.resources.riding = {"Engine 23": [Rider("101", seat="officer"), Rider("103", seat="nozzle")]}
    rostered.resources.packs = {"P7": RegisteredPack("P7", "E023", "Nozzle", "4500/30")}

    rostered.check_in("e23")

    cole = rostered.incident.members["103"]
    assert crew(rostered, "E23") == ["Ames", "Cole"]
    assert (cole.seat, cole.pack, cole.cylinder) == ("nozzle", "P7", "4500/30")


def test_todays_seat_overrides_the_home_unit(rostered):
    rostered.resources.riding = {"E23": [Rider("103")]}

    rostered.check_in("T5")

    assert crew(rostered, "T5") == ["Diaz"]


def test_the_riding_list_does_not_take_someone_from_where_they_were_seen(rostered):
    rostered.check_in("R1", members=[{"id": "102"}])

    rostered.check_in("E23")
    rostered.check_in("E23")

    assert (crew(rostered, "R1"), crew(rostered, "E23")) == (["Bell"], ["Ames"])


def test_a_passport_has_its_kind_and_capacities(rostered):
    rostered.check_in("E23")
    rostered.check_in("Ladder 2", passport={"aerial_ft": 100})
    rostered.check_in("Gas Co", passport={"kind": "support"})

    assert [unit.passport for unit in rostered.incident.units.values()] == [
        Passport("engine", tank_gal=500, pump_gpm=1500),
        Passport("ladder", aerial_ft=100),
        Passport("support"),
    ]


def test_anyone_can_be_checked_in_by_name_alone(fire):
    fire.check_in(members=[{"name": "Off-duty Ortiz"}])
    fire.check_in(members=[{"name": "The owner", "role": "visitor"}])

    assert (crew(fire, "Unassigned"), crew(fire, "Visitors")) == (["Off-duty Ortiz"], ["The owner"])
    assert all(member.person.temporary for member in fire.incident.members.values())
    assert fire.refusal("check_in").status == 422


def test_two_people_may_share_a_name(fire):
    fire.check_in("E1", members=[{"name": "J. Smith"}, {"id": "tag-5", "name": "Ames"}, {"name": "J. Smith"}])

    assert crew(fire, "E1") == ["J. Smith", "Ames", "J. Smith"]
    assert fire.refusal("report_air", "j. smith", pressure_psi=3000).code == "ambiguous_member"
    assert fire.report_air("AMES", pressure_psi=3000).events[0].member == "tag-5"
    assert "Did you mean Ames (tag-5)" in fire.refusal("report_air", "Amos", pressure_psi=3000).detail


def test_checking_in_a_member_of_another_unit_moves_them(working_fire):
    working_fire.check_in("T5", members=[{"id": "diaz"}])

    assert (crew(working_fire, "E23"), crew(working_fire, "T5")) == (["Ames", "Bell", "Cole"], ["Eng", "Ford", "Diaz"])
    assert "diaz" in working_fire.inside


def test_two_agencies_may_use_one_badge_number(rostered):
    rostered.check_in("E1", agency="County", members=[{"id": "101", "name": "Kerr"}, {"id": "7", "name": "Lund"}])
    rostered.check_in("E23", members=[{"id": "101"}, {"id": "7", "name": "Moss"}])

    assert {member.id: member.person.name for member in rostered.incident.members.values()} == {
        "County 101": "Kerr",
        "7": "Lund",
        "101": "Ames",
        "Metro 7": "Moss",
    }


def test_one_agency_cannot_give_two_people_one_id(rostered):
    rostered.check_in("E1", members=[{"id": "7", "name": "Lund"}])

    assert rostered.refusal("check_in", "E2", members=[{"id": "7", "name": "Moss"}]).code == "id_taken"
    assert rostered.refusal("check_in", "E2", members=[{"id": "101", "name": "Moss"}]).code == "id_taken"


def test_a_name_can_follow_an_id(fire):
    fire.check_in("E1", members=[{"id": "7"}])
    fire.check_in("E1", members=[{"id": "7", "name": "Lund"}])

    assert crew(fire, "E1") == ["Lund"]


def test_crews_can_mix_agencies(fire):
    fire.check_in("E1", members=[{"name": "Ames"}, {"name": "Kerr", "agency": "County"}])

    assert [member.person.agency for member in fire.incident.members.values()] == [None, "County"]


def test_an_agency_with_its_own_system_is_a_head_count_that_answers_pars(fire):
    fire.check_in("Hazmat 1", agency="State", head_count=5)
    fire.start_par()

    fire.answer_par("Hazmat 1", count=4)

    assert fire.alarms == {"member_missing"}


def test_a_head_count_can_go_down_but_not_past_those_named_or_inside(fire):
    fire.check_in("E1", members=[{"name": "Ames"}, {"name": "Bell"}], head_count=5)
    fire.check_in("E1", head_count=3)
    fire.enter("E1")

    assert crew(fire, "E1") == ["Ames", "Bell", "E1 #3"]
    assert fire.refusal("check_in", "E1", head_count=1).code == "head_count_too_low"
    assert fire.refusal("check_in", "E1", head_count=2).code == "not_accounted_for"


def test_a_crew_that_goes_in_uncounted_is_inside_until_its_names_arrive(fire):
    fire.check_in("E1")
    fire.assign("E1", task="attack")
    fire.at("1:00").enter("E1")
    assert (len(fire.inside), fire.alarms) == (1, {"count_mismatch", "no_rit"})

    fire.at("2:00").arrive("E1", "Ames", "Bell")

    assert (fire.inside, fire.alarms) == ({"ames", "bell"}, {"no_rit"})
    assert fire.incident.members["ames"].entered_at == fire.time("1:00")


def test_dispatched_is_not_arrived(rostered):
    rostered.dispatch_unit("E23")
    assert rostered.dispatch_unit("Engine 23") is None
    rostered.assign("E23", task="attack")
    rostered.arrive("T9", "Eng", "Ford")

    rostered.start_par()

    assert rostered.awaiting_par == {"T9"}
    assert "has not arrived" in rostered.refusal("answer_par", "E23", count=2).detail


def test_a_dispatched_unit_seen_going_in_has_arrived(rostered):
    rostered.dispatch_unit("E23")

    rostered.enter("E23")

    assert rostered.inside == {"101", "102"}


def test_the_clock_starts_on_arrival_or_when_command_is_established():
    arrival, command = Fire(on_scene=False), Fire(on_scene=False)
    arrival.dispatch_unit("E1")
    arrival.set_timer("par", running=True)
    assert arrival.at("30:00").incident.started_at is None

    arrival.check_in("E1")
    command.at("4:00").establish_command("Chief Ito")

    assert arrival.incident.timers["par"] == arrival.time("45:00")
    assert command.incident.started_at == command.time("4:00")


def test_a_drill_works_the_same_and_is_marked():
    fire = Fire(drill=True)

    fire.declare_mayday()

    assert (fire.incident.drill, fire.alarms) == (True, {"mayday"})


def test_an_incident_has_stated_limits(fire, monkeypatch):
    monkeypatch.setattr(crews, "MAX_UNITS", 1)
    monkeypatch.setattr(check_in, "MAX_MEMBERS", 3)
    fire.arrive("E1", "Ames", "Bell")

    assert "at most 1 units" in fire.refusal("check_in", "E2").detail
    assert "at most 3 people" in fire.refusal("check_in", "E1", head_count=4).detail


def test_an_id_that_is_taken_in_both_its_forms_is_refused(fire):
    fire.check_in("E1", agency="County", members=[{"id": "7", "name": "Kerr"}, {"id": "Metro 7", "name": "Lund"}])

    assert fire.refusal("check_in", "E2", members=[{"id": "7", "name": "Moss"}]).code == "id_taken"


def list_ames_in_county_too(fire, same_as="101"):
    fire.resources.members["County 102"] = RosterMember(
        "County 102", "A. Ames", agency="County", unit="T5", same_as=same_as
    )


def test_linked_listings_check_in_as_one_person(rostered):
    list_ames_in_county_too(rostered)

    rostered.check_in("E1", agency="County", members=[{"id": "102"}])
    rostered.check_in("R1", members=[{"id": "101"}])
    rostered.check_in("T5")

    assert [crew(rostered, unit) for unit in ("County E1", "R1", "T5")] == [[], ["Ames"], ["Cole", "Diaz"]]


def test_a_link_made_during_an_incident_keeps_the_tag_on_the_board(rostered):
    list_ames_in_county_too(rostered, same_as=None)
    rostered.check_in("E1", members=[{"id": "County 102"}])
    list_ames_in_county_too(rostered)

    rostered.check_in("R1", members=[{"id": "101"}])

    assert {member.id: member.unit for member in rostered.incident.members.values()} == {"County 102": "R1"}
