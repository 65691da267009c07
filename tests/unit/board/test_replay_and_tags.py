"""Past boards, the board on paper and name tags."""

import re

import pytest

from parboard.messages.settings import District, Rider, RosterMember
from parboard.messages.telemetry import Reading
from parboard.profiles import resolve
from parboard.rules.directory import Resources
from parboard_board.replay.moment import board_at, incident_at
from parboard_board.reports.snapshot import render_snapshot
from parboard_board.reports.tags import Posting, cards_of, posting_of, render_tags, tag_code
from parboard_board.view.shape import Stale


def replayed(fire, clock, *readings):
    at = fire.time(clock)
    return board_at(incident_at(fire.log.commits, at), at, [], {each.pack: each for each in readings}, {}, "psi")


def test_a_backdated_entry_shows_once_entered_and_a_struck_one_until_struck(fire):
    fire.at("5:00").check_in("E1", at=fire.time("2:00"))
    fire.at("6:00").check_in("E2")
    fire.at("7:00").correct(seq=fire.incident.seq, reason="Wrong unit")
    shown = [[unit.id for unit in replayed(fire, clock).units] for clock in ("4:59", "5:00", "6:59", "7:00")]
    assert shown == [[], ["E1"], ["E1", "E2"], ["E1"]]


def test_a_pressure_has_its_age_and_no_time_left_and_ends_with_its_cylinder(fire):
    fire.check_in("E1", members=[{"id": "7", "name": "Ames", "pack": "P1"}])
    fire.at("3:00").report_air(member="7", pressure_psi=2000)
    fire.at("4:00").change_cylinder(members=["7"])
    reading = Reading("P1", fire.time("1:00").timestamp(), 3000, ())
    fresh, old, reported, changed = (
        replayed(fire, clock, reading).members[0].air for clock in ("1:05", "2:00", "3:00", "4:00")
    )
    assert (fresh.pressure_psi, fresh.as_of, fresh.seconds_to_empty) == (3000, fire.time("1:00"), None)
    assert (fresh.stale, old.stale) == (False, True)
    assert (reported.pressure_psi, reported.source, changed) == (2000, "reported", None)


def test_the_snapshot_names_a_mayday_and_keeps_text_as_text(fire):
    fire.check_in("E1", members=[{"id": "7", "name": "<b>Ames"}])
    fire.at("11:00").declare_mayday(member="7", location="Basement")
    page = render_snapshot(replayed(fire, "11:00")).decode()
    assert re.search(r"MAYDAY</span> 03:01:00 PDT:\s+&lt;b&gt;Ames · E1 · Basement", page)
    assert "<b>Ames" not in page


@pytest.mark.parametrize(("down", "not_live"), [("recorder", False), ("air", True)])
def test_the_snapshot_is_live_while_only_the_record_is_behind(fire, down, not_live):
    fire.check_in("E1")
    fire.assign("E1", division="Roof")
    board = replayed(fire, "0:00")
    board.stale = [Stale(down, fire.now, "not running")]

    page = render_snapshot(board).decode()

    assert ("NOT LIVE" in page, "Roof" in page, "Division Roof" in page) == (not_live, True, False)


def test_a_code_is_digits_whatever_the_id_and_differs_between_districts():
    codes = {tag_code(district, member) for district in ("a", "b") for member in ("7", "007", "Ø/" * 60)}
    assert len(codes) == 6
    assert all(re.fullmatch(r"907227\d{18}", code) for code in codes)


def test_todays_unit_comes_before_the_home_unit():
    member = RosterMember("7", "Ames", unit="E1")
    assert posting_of(Resources(), member) == Posting("E1")
    assert posting_of(Resources(riding={"L2": [Rider("7", seat="Irons")]}), member) == Posting("L2", "Irons")


def test_a_passport_has_the_profiles_colours_and_no_medical_notes():
    district = District(district="metro", name="Metro", timezone="UTC", policy=resolve({"profile": "mutual-aid"}))
    members = [
        RosterMember("1", "Ames", unit="Engine 1", interior=False, medical_notes="asthma"),
        RosterMember("2", "Bell", unit="E1", role="officer"),
    ]
    [card] = cards_of(district, Resources(members={member.id: member for member in members}), None)
    assert (card.unit, card.colour, [tag.colour for tag in card.crew]) == ("E1", "red", ["silver", "green"])
    assert b"asthma" not in render_tags("Metro", [], [card])
