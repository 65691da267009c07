"""The after-action report and the ICS pages, made from fires on the pure rules."""

import html
import re
from datetime import UTC, datetime

import msgspec
import pytest

from parboard.messages.alerts import Alert
from parboard.messages.events import StrokeDrawn
from parboard.messages.telemetry import Frame, Reading
from parboard_board.reports.after_action import render_report
from parboard_board.reports.chronicle import Chronicle
from parboard_board.reports.ics_forms import make_form
from parboard_board.reports.lowest_pressures import LowestPressures
from parboard_board.reports.moments import moment
from parboard_board.reports.sentences import Narrator
from parboard_board.reports.source import Source
from tests.support.fire import Fire, working
from tests.support.random_fire import random_fire

FORMS = ("201", "211", "214")


def source_of(fire, alerts=()):
    return Source(msgspec.json.encode(fire.log.commits), list(alerts), fire.now)


def pressures_of(fire, readings):
    pressures = LowestPressures(Chronicle(fire.log).wearings, fire.now)
    for pack, clock, psi in readings:
        at = fire.time(clock).timestamp()
        pressures.add(Frame("frame", "metro", "base", at, [Reading(pack, at, psi, ())]))
    return pressures


def report(fire, readings=(), alerts=()):
    return render_report(source_of(fire, alerts), Chronicle(fire.log), pressures_of(fire, readings)).decode()


def text(page, part=None):
    if part:
        page = page.partition(f'<h2 id="{part}">')[2].partition("<h2")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def bad_fire(drill=False):
    fire = working(Fire(drill=drill))
    fire.assign_pack("P1", "bell")
    fire.at("9:30").start_par()
    fire.at("9:50").answer_par("E23", count=4)
    fire.at("10:10").answer_par("T5", count=2)
    fire.at("10:45").answer_par("R1", count=2)
    fire.at("12:00").exit("E23")
    fire.at("13:00").assign_pack("P2", "bell")
    fire.assign_pack("P1", "ames")
    wrong = fire.at("14:00").enter("E23")
    fire.at("14:30").correct(
        wrong.seq, reason="Too early", replacement={"type": "enter", "unit": "E23", "at": fire.time("14:20")}
    )
    fire.at("15:00").declare_mayday("ford", location="basement", pressure_psi=1200)
    fire.at("15:30").assign("T5", task="vent", override_reason="Closest to the stairs")
    fire.at("19:00").locate_member("ford")
    return fire.at("20:00")


@pytest.mark.parametrize(
    ("utc", "zone", "shown"),
    [
        ("2026-03-08T09:59:59.9", "America/Los_Angeles", "2026-03-08 01:59:59 PST"),
        ("2026-11-01T08:30:00", "America/Los_Angeles", "2026-11-01 01:30:00 PDT"),
        ("2026-11-01T09:30:00", "America/Los_Angeles", "2026-11-01 01:30:00 PST"),
        ("2026-03-08T07:59:00", "America/Los_Angeles", "2026-03-07 23:59:00 PST"),
        ("2026-03-08T20:00:00", "Asia/Kathmandu", "2026-03-09 01:45:00 UTC+05:45"),
    ],
)
def test_a_time_names_one_instant(utc, zone, shown):
    assert moment(datetime.fromisoformat(utc).replace(tzinfo=UTC), zone) == shown


def test_a_par_across_the_clock_change_has_its_answers_and_true_length():
    pars = text(report(bad_fire()), "pars")
    assert "PAR 1: completed in 1 min 15 s" in pars
    assert "2026-03-08 01:59:50 PST E23 4 of 4 20 s 2026-03-08 03:00:10 PDT T5 2 of 2 40 s" in pars
    assert "2026-03-08 03:00:45 PDT R1 2 of 2 1 min 15 s" in pars
    assert "PAR 2: not completed after 5 min 00 s, overdue" in pars


def test_maydays_overrides_corrections_and_lapses_are_told():
    page = report(bad_fire())
    assert "Ford found after 4 min 00 s" in text(page, "maydays")
    assert "Closest to the stairs" in text(page, "overrides")
    assert re.search(
        "Was, at 2026-03-08 03:04:00 PDT.*Now, at 2026-03-08 03:04:20 PDT.*Too early", text(page, "corrections")
    )
    assert "2026-03-08 03:08:00 PDT PAR not completed in time" in text(page, "policy")
    assert "Bell went in while due for rehab" in text(page, "policy")
    assert "Struck." in text(page, "timeline")


def test_air_follows_the_person_and_keeps_a_dip():
    fire = bad_fire()
    readings = [
        ("P1", "5:00", 3000),
        ("P1", "5:01", 900),
        ("P1", "5:02", 2990),
        ("P1", "15:00", 400),
        ("P2", "15:00", 4400),
    ]
    samples = pressures_of(fire, readings).by_member()
    assert [(each.pack, each.pressure_psi) for each in samples["bell"]] == [("P1", 900), ("P2", 4400)]
    members = text(report(fire, readings), "members")
    assert "Bell E23 2 17 min 40 s 2 900 psi" in members.replace(", still inside", "")
    assert "Ford T5 1 20 min 00 s, still inside 1 1200 psi" in members
    assert "Ames E23 2 17 min 40 s 1 400 psi" in members.replace(", still inside", "")


def test_an_alert_shows_how_long_it_waited():
    fire = bad_fire()
    alert = Alert(
        id="a", key="k", kind="low_air", severity="urgent", state="acknowledged", district="metro", incident="elm",
        drill=False, member="bell", unit="E23", pack="P1", station=None, text="Bell is low.", estimated=False,
        late=False, raised_at=fire.time("9:40"), acknowledged_at=fire.time("10:22"), acknowledged_by="Ng",
        escalations=1,
    )  # fmt: skip
    page = report(fire, alerts=[alert])
    assert "42 s, by Ng" in text(page, "alerts")
    assert "Inside on low air" in text(page, "policy")
    assert "Alert not acknowledged within 30 s" in text(page, "policy")


def test_the_ics_pages_leave_out_what_was_struck():
    briefing, check_in, logs = (text(make_form(source_of(bad_fire()), form).decode()) for form in FORMS)
    assert "MAYDAY 1 was declared" in briefing
    assert "2026-03-08 01:50:00 PST Ames 4 Ames Bell Cole Diaz attack, Division 2, rear" in check_in
    assert "03:04:20 PDT E23 went in" in logs
    assert "03:04:00 PDT E23 went in" not in logs


@pytest.mark.parametrize("drill", [True, False])
def test_text_stays_text_and_only_a_drill_is_marked(drill):
    fire, markup = Fire(drill=drill), "<script>{{7*7}}</script>"
    fire.check_in(markup, members=[{"id": "x", "name": markup}])
    fire.assign_pack("P1", "x")
    fire.at("1:00").assign_pack(markup, "x")
    fire.place_marker(markup, floor="1", x=5, y=5)
    fire.declare_mayday("x", needs=markup)
    pages = [report(fire, [("P1", "0:30", 4000)]), *(make_form(source_of(fire), form).decode() for form in FORMS)]
    for page in pages:
        assert "<script" not in page
        assert markup in text(page)
        assert ("DRILL" in page) == drill


@pytest.mark.parametrize("seed", range(6))
def test_any_fire_can_be_told(seed):
    *_, fire = random_fire(seed, 80)
    narrator = Narrator(fire.log)
    for event in (event for commit in fire.log.commits for event in commit.events):
        assert isinstance(event, StrokeDrawn) or "None" not in narrator.tell(event)
    for page in (report(fire), *(make_form(source_of(fire), form).decode() for form in FORMS)):
        assert "Elm Street" in page


def test_a_district_that_works_in_bar_gets_its_report_in_bar(working_fire):
    working_fire.at("5:00").report_air("ames", pressure_bar=200)
    source = source_of(working_fire)
    source.pressure_unit = "bar"

    page = text(render_report(source, Chronicle(working_fire.log), pressures_of(working_fire, [])).decode())

    assert ("Ames reported 200 bar" in page, "low air 103" in page, " psi" in page) == (True, True, False)


def test_a_curve_has_the_low_air_line_of_its_own_pack(working_fire):
    working_fire.assign_pack(pack="P1", member="ames")
    source = source_of(working_fire.at("5:00"))
    source.low_air_psi = {"P1": 1900}

    page = render_report(source, Chronicle(working_fire.log), pressures_of(working_fire, [("P1", "4:00", 1800)]))

    assert "low air 1900" in text(page.decode()).replace(",", "")
