"""Entries that are simply kept: benchmarks, reports, the site plan, and what the air service is told."""

from parboard.messages.settings import RegisteredPack
from parboard.rules import packs, site_plan
from parboard.rules.state import Marker


def test_benchmarks_and_reports_are_logged_with_their_times(working_fire):
    fire = working_fire
    fire.at("3:00").mark_benchmark("water_on_fire")
    fire.at("4:00").mark_benchmark("water_on_fire")
    report = fire.at("5:00").report_conditions(
        "e 23", conditions="heavy smoke", actions="advancing", needs="ventilation"
    )
    note = fire.log_note("Gas is off")

    assert fire.incident.benchmarks == {"water_on_fire": fire.time("3:00")}
    assert (report.at, report.events[0].unit, report.events[0].needs) == (fire.time("5:00"), "E23", "ventilation")
    assert note.events[0].text == "Gas is off"


def test_a_site_plan_has_floors_sides_a_sketch_and_markers(working_fire, monkeypatch):
    monkeypatch.setattr(site_plan, "MAX_SKETCH_POINTS", 4)
    fire = working_fire
    fire.set_site_plan(["1", "2"], side_a="left")
    fire.draw_stroke("1", points=[[0, 0], [9, 9]])
    fire.draw_stroke("2", points=[[5, 5], [7, 7]])
    assert fire.refusal("draw_stroke", "2", points=[[1, 1]]).code == "sketch_full"

    fire.clear_sketch("1")
    fire.place_marker("E23", floor="2", x=300, y=400)

    plan = fire.incident.site_plan
    assert (plan.floors, plan.side_a, plan.strokes) == (["1", "2"], "left", [("2", [(5, 5), (7, 7)])])
    assert fire.incident.units["E23"].marker == Marker("2", 300, 400)


def test_a_third_station_needs_commands_order(fire):
    for station in ("BS1", "BS2", "BS2"):
        fire.attach_station(station)
    assert fire.refusal("attach_station", "BS3").code == "too_many_stations"

    fire.attach_station("BS3", override_reason="sixty packs on air")
    fire.detach_station("BS1")

    assert list(fire.incident.stations) == ["BS2", "BS3"]


def test_a_pack_has_one_wearer_and_a_wearer_one_pack(working_fire):
    fire = working_fire
    fire.resources.packs = {"P2": RegisteredPack("P2", cylinder="4500/60")}
    fire.assign_pack("P1", member="ames")
    fire.assign_pack("P1", member="ames", cylinder="4500/30")
    fire.assign_pack("P2", member="bell")

    fire.assign_pack("P2", member="ames")
    ames = fire.incident.members["ames"]
    assert (fire.incident.packs, ames.cylinder, fire.incident.members["bell"].pack) == ({"P2": "ames"}, "4500/60", None)

    fire.unassign_pack("P2")
    assert (fire.incident.packs, ames.pack) == ({}, None)


def test_a_gauge_reading_is_in_psi_or_bar(working_fire):
    assert working_fire.report_air("ames", pressure_bar=200).events[0].pressure_psi == 2900.8
    assert working_fire.report_air("ames", pressure_psi=0).events[0].pressure_psi == 0
    assert working_fire.refusal("report_air", "ames").status == 422
    assert working_fire.refusal("report_air", "ames", pressure_psi=1, pressure_bar=1).status == 422


def test_a_stand_in_starts_full_is_adjustable_and_is_nobodys_head(working_fire, monkeypatch):
    monkeypatch.setattr(packs, "MAX_STAND_INS", 2)
    fire = working_fire
    assert fire.refusal("add_stand_in", "T5", from_crew_lowest=True).code == "no_crew_pressure"
    first = fire.add_stand_in("T5").events[0]
    second = fire.add_stand_in("T5", cylinder="2216/30").events[0]
    assert (first.pressure_psi, second.pressure_psi) == (4500, 2216)
    assert fire.refusal("add_stand_in", "T5").code == "incident_full"

    fire.at("1:00").adjust_stand_in(first.stand_in, pressure_psi=3000)
    fire.remove_stand_in(second.stand_in)
    fire.answer_par("T5", count=2)

    assert [(each.pressure_psi, each.since) for each in fire.incident.stand_ins.values()] == [(3000, fire.time("1:00"))]
    assert fire.alarms == set()
