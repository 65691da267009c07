"""Metro hosts, and County comes with the same unit, badge and pack numbers."""

from types import SimpleNamespace

import pytest

from parboard.messages.people import Passport
from parboard.messages.policy import Policy
from parboard.messages.settings import (
    District,
    PackRegistry,
    RegisteredPack,
    Rider,
    RidingList,
    Roster,
    RosterMember,
    RosterUnit,
)
from parboard.rules import mutual_aid
from parboard.rules.guests import concerned


def add_district(fire, district, name):
    fire.directory.apply(District(district=district, name=name, timezone="UTC", policy=Policy()))


@pytest.fixture
def aided(fire):
    add_district(fire, "metro", "Metro")
    add_district(fire, "co", "County")
    members = [RosterMember("1", "Kerr"), RosterMember("2", "Lund"), RosterMember("3", "Moss")]
    for setting in (
        Roster(district="co", members=members, units=[RosterUnit("E1", Passport(tank_gal=1000))]),
        RidingList(district="co", units={"E1": [Rider("1", seat="Nozzle"), Rider("2")], "L2": [Rider("1")]}),
        PackRegistry(district="co", packs=[RegisteredPack("P1", "E1", "Nozzle", "2216/30")]),
    ):
        fire.directory.apply(setting)
    fire.check_in("E1", members=[{"id": "1", "name": "Ames", "pack": "P1"}, {"id": "2", "name": "Bell"}])
    fire.invite_district("county")
    fire.district = "co"
    fire.check_in("Engine 1")
    return fire


def test_a_guest_checks_in_from_its_own_lists_and_nothing_is_taken_for_the_hosts(aided):
    incident = aided.incident
    assert {unit.id: unit.members for unit in incident.units.values()} == {
        "E1": ["1", "2"],
        "County E1": ["County 1", "County 2"],
    }
    assert incident.packs == {"P1": "1", "co/P1": "County 1"}
    kerr = incident.members["County 1"]
    assert (kerr.person.name, kerr.district, kerr.cylinder) == ("Kerr", "co", "2216/30")
    assert incident.units["County E1"].passport.tank_gal == 1000

    aided.district = None
    aided.check_in("L2", agency="co")
    assert aided.incident.units["County L2"].members == []


def test_a_guests_badge_is_one_person(aided):
    aided.check_in("County E1", members=[{"id": "County 1"}, {"id": "9", "pack": "P2"}])
    aided.check_in("County E1", agency="metro", members=[{"id": "9", "name": "Nye"}])
    assert [m.person.name for m in aided.incident.crew(aided.incident.units["County E1"])] == ["Kerr", "Lund", "Nye"]
    assert aided.incident.packs["co/P2"] == "County 9"
    for badge, code in (("1", "id_taken"), ("9", "id_taken"), ("9" * 120, "invalid_field")):
        assert aided.refusal("check_in", "E1", members=[{"id": badge, "name": "Other"}]).code == code


def test_someone_who_came_before_the_invitation_is_not_counted_twice(fire):
    add_district(fire, "co", "County")
    fire.check_in("E1", agency="County", members=[{"id": "7", "name": "Kerr"}])
    fire.invite_district("co")
    fire.check_in("E1", agency="co", members=[{"id": "7"}])
    assert list(fire.incident.members) == ["7"]


def test_a_guest_works_its_own_units(aided):
    aided.dispatch_unit("L2")
    aided.attach_station("base")
    aided.assign_pack("P2", member="County 2")
    aided.unassign_pack("co/P2")
    aided.assign_pack("P9", member="County 2", agency="Metro")
    aided.add_stand_in("County E1")
    aided.remove_stand_in(*aided.incident.stand_ins)
    aided.check_in("L2", members=[{"id": "3"}])
    aided.move_member("E1", agency="co", member="County 3")
    aided.change_cylinder(["County 1"])
    aided.enter("County E1")
    aided.report_air("County 2", pressure_psi=3000)
    aided.evacuate(["County E1"])
    assert aided.inside == {"County 1", "County 2", "County 3"}
    assert (list(aided.incident.stations), aided.incident.packs["P9"]) == (["co/base"], "County 2")


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("exit", {"unit": "E1"}),
        ("check_in", {"unit": "E1", "agency": "Metro"}),
        ("check_in", {"unit": "E1", "members": [{"id": "1", "agency": "Metro"}]}),
        ("move_member", {"unit": "County E1", "member": "1"}),
        ("assign_pack", {"pack": "P1", "member": "County 2", "agency": "Metro"}),
        ("unassign_pack", {"pack": "P1"}),
        ("locate_member", {"member": "1"}),
        ("attach_station", {"station": "base", "agency": "Metro"}),
        ("remove_stand_in", {"stand_in": "none"}),
        ("update_mayday", {"mayday": "mayday-1"}),
        ("withdraw_invitation", {"district": "co"}),
        ("correct", {"seq": 2}),
        ("evacuate", {}),
        ("close", {}),
    ],
)
def test_the_rest_is_the_hosts(aided, command, fields):
    assert aided.refusal(command, **fields).code == "not_your_unit"


def test_a_guests_mayday_means_its_own_member_unless_it_says_otherwise(aided):
    aided.declare_mayday("1")
    aided.declare_mayday("1", agency="metro")
    aided.declare_mayday(unit="E1")
    assert [(each.member, each.unit) for each in aided.incident.maydays.values()] == [
        ("County 1", "County E1"),
        ("1", "E1"),
        (None, "County E1"),
    ]


def test_an_invitation_ends_only_once_the_guest_has_gone(aided):
    aided.attach_station("base")
    aided.district = None
    assert aided.refusal("withdraw_invitation", "County").code == "guest_on_scene"
    released = aided.release("County E1")
    withdrawn = aided.withdraw_invitation("County")
    assert (aided.incident.guests, aided.incident.stations) == ({}, [])
    assert aided.refusal("correct", released.seq).code == "depended_on"
    assert aided.refusal("correct", withdrawn.seq).code == "not_correctable"
    assert aided.refusal("withdraw_invitation", "County").code == "not_invited"
    aided.district = "co"
    assert aided.refusal("log_note", "Still here").status == 404


def test_who_can_be_invited(aided, monkeypatch):
    aided.district = None
    assert aided.invite_district("co") is None
    assert aided.refusal("invite_district", "nowhere").code == "unknown_district"
    assert aided.refusal("invite_district", "Metro").code == "own_district"
    add_district(aided, "east", "County")
    add_district(aided, "county", "County")
    aided.invite_district("east")
    assert aided.incident.guests == {"co": "County", "east": "east"}
    assert aided.refusal("invite_district", "county").code == "agency_taken"
    monkeypatch.setattr(mutual_aid, "MAX_GUESTS", 2)
    assert aided.refusal("invite_district", "county").code == "incident_full"
    aided.role = "accountability"
    assert aided.refusal("invite_district", "county").code == "needs_command"


def test_which_alerts_concern_a_guest(aided):
    def told(key="any", **about):
        blank = dict.fromkeys(("member", "unit", "pack", "station"))
        return concerned(aided.incident, SimpleNamespace(key=key, **blank | about))

    assert told(member="County 1") == told(unit="County E1") == told(pack="co/P7") == told(station="co/b") == {"co"}
    assert told() == told(member="1", unit="E1", pack="P1", station="co/b") == set()
    aided.district = None
    for members in (["1"], ["2", "County 1"], None):
        aided.evacuate(members=members)
    assert [told(found.key) for found in aided.found("evacuation")][-2:] == [{"co"}, {"co"}]
    assert told(next(found.key for _, found in aided.raised if found.kind == "evacuation")) == set()
