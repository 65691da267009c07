from datetime import UTC, datetime, timedelta

import pytest


def test_a_backdated_entry_keeps_both_times_and_who_made_it(working_fire):
    fire = working_fire

    commit = fire.at("6:00").exit("T5", at="4:00")

    assert (commit.at, commit.recorded_at, commit.by.name) == (fire.time("4:00"), fire.time("6:00"), "Chief")


def test_an_entry_cannot_be_dated_in_the_future_or_before_2000(fire):
    assert fire.log_note("a tablet two seconds fast", at=fire.now + timedelta(seconds=2)).at == fire.now
    assert fire.refusal("log_note", "x", at="1:00").status == 422
    assert fire.refusal("log_note", "x", at=datetime(1, 1, 1, tzinfo=UTC)).status == 422


def test_a_backdated_exit_does_not_bring_out_a_crew_that_went_back_in(working_fire):
    fire = working_fire
    fire.at("5:00").enter("T5")

    fire.at("6:00").exit("T5", at="3:00")

    assert (fire.incident.members["eng"].inside, fire.incident.members["eng"].entered_at) == (True, fire.time("5:00"))


def test_a_backdated_entry_does_not_put_back_in_a_crew_that_came_out(working_fire):
    fire = working_fire
    fire.at("5:00").exit("R1")

    fire.at("6:00").enter("R1", at="3:00")

    gray = fire.incident.members["gray"]
    assert (gray.inside, gray.entered_at, gray.exited_at) == (False, fire.time("3:00"), fire.time("5:00"))


# Each case: what was entered at 5:00, what is then backdated to 3:00, and the fact that must not change.
LATER_FACTS = {
    "assignment": (("assign", "T5", {"task": "vent"}), ("stage", "T5", {}), lambda i: i.units["T5"].task),
    "location": (
        ("report_location", "T5", {"location": "attic", "task": "vent"}),
        ("assign", "T5", {"location": "hall", "task": "search"}),
        lambda i: (i.units["T5"].location, i.units["T5"].task),
    ),
    "report": (
        ("assign", "T5", {"location": "attic"}),
        ("report_location", "T5", {"location": "hall", "task": "vent"}),
        lambda i: i.units["T5"].location,
    ),
    "transit": (("assign", "T5", {"division": "3"}), ("confirm_arrival", "T5", {}), lambda i: i.units["T5"].place),
    "strategy": (("set_strategy", "defensive", {}), ("set_strategy", "offensive", {}), lambda i: i.strategy),
    "pack": (
        ("assign_pack", "P1", {"member": "eng"}),
        ("assign_pack", "P1", {"member": "ford"}),
        lambda i: dict(i.packs),
    ),
    "wearer": (
        ("assign_pack", "P1", {"member": "eng"}),
        ("assign_pack", "P2", {"member": "eng"}),
        lambda i: dict(i.packs),
    ),
    "worn": (("assign_pack", "P1", {"member": "eng"}), ("unassign_pack", "P1", {}), lambda i: dict(i.packs)),
    "station": (("attach_station", "S", {}), ("detach_station", "S", {}), lambda i: list(i.stations)),
    "no station": (("detach_station", "BS1", {}), ("attach_station", "BS1", {}), lambda i: list(i.stations)),
    "cylinder": (
        ("change_cylinder", ["eng"], {"cylinder": "4500/60"}),
        ("change_cylinder", ["eng"], {"cylinder": "4500/30"}),
        lambda i: i.members["eng"].cylinder,
    ),
    "gauge": (
        ("report_air", "eng", {"pressure_psi": 2000}),
        ("report_air", "eng", {"pressure_psi": 3000}),
        lambda i: i.members["eng"].air_reports[-1],
    ),
    "timer": (
        ("set_timer", "par", {"running": True}),
        ("set_timer", "par", {"running": False}),
        lambda i: dict(i.timers),
    ),
    "par timer": (("start_par", None, {}), ("start_par", None, {}), lambda i: i.timers["par"]),
    "count": (("answer_par", "T5", {"count": 3}), ("answer_par", "T5", {"count": 2}), lambda i: i.units["T5"].surplus),
    "heard": (("answer_par", "T5", {"count": 2}), ("request_location", "T5", {}), lambda i: i.units["T5"].silence),
    "asked": (("call_unit", "T5", {}), ("call_unit", "T5", {}), lambda i: list(i.units["T5"].silence.attempts)),
    "silent": (("call_unit", "T5", {}), ("answer_par", "T5", {"count": 2}), lambda i: bool(i.units["T5"].silence)),
    "order": (("evacuate", None, {}), ("confirm_evacuation", "T5", {}), lambda i: i.members["eng"].evacuation),
    "unit": (
        ("move_member", "E23", {"member": "eng"}),
        ("check_in", "T5", {"members": [{"id": "eng"}]}),
        lambda i: i.members["eng"].unit,
    ),
    "offer": (("offer_command", "Ito", {}), ("offer_command", "Jung", {}), lambda i: i.command.offered_to),
    "commander": (("offer_command", "Ito", {}), ("establish_command", "Kerr", {}), lambda i: i.command.offered_to),
    "post": (("move_command_post", "north", {}), ("move_command_post", "south", {}), lambda i: i.command_post),
    "channel": (
        ("set_division", "1", {"channel": "A"}),
        ("set_division", "1", {"channel": "B"}),
        lambda i: i.divisions["1"].channel,
    ),
    "role": (("assign_role", "safety", {"holder": "Ito"}), ("assign_role", "safety", {}), lambda i: dict(i.roles)),
    "entry point": (
        ("open_entry_point", "Door", {}),
        ("close_entry_point", "Door", {}),
        lambda i: dict(i.entry_points),
    ),
    "no entry point": (
        ("close_entry_point", "Gate", {}),
        ("open_entry_point", "Gate", {}),
        lambda i: dict(i.entry_points),
    ),
    "name": (("update_incident", "Oak", {}), ("update_incident", "Ash", {}), lambda i: i.name),
    "floors": (("set_site_plan", ["1", "2"], {}), ("set_site_plan", ["1"], {}), lambda i: i.site_plan.floors),
    "sketch": (
        ("draw_stroke", "1", {"points": [[1, 1]]}),
        ("clear_sketch", "1", {}),
        lambda i: list(i.site_plan.strokes),
    ),
    "marker": (
        ("place_marker", "T5", {"floor": "1", "x": 1, "y": 1}),
        ("place_marker", "T5", {"floor": "1", "x": 2, "y": 2}),
        lambda i: i.units["T5"].marker,
    ),
}


@pytest.mark.parametrize(("later", "earlier", "fact"), LATER_FACTS.values(), ids=LATER_FACTS)
def test_a_backdated_entry_is_recorded_and_undoes_no_later_fact(working_fire, later, earlier, fact):
    fire = working_fire
    fire.attach_station("BS1")
    fire.establish_command("Kerr")
    fire.open_entry_point("Gate")
    getattr(fire.at("5:00"), later[0])(later[1], **later[2])
    before = fact(fire.incident)

    commit = getattr(fire.at("5:10"), earlier[0])(earlier[1], at="3:00", **earlier[2])

    assert (commit.at, fact(fire.incident)) == (fire.time("3:00"), before)


def test_a_backdated_stand_in_entry_undoes_no_later_one(working_fire):
    fire = working_fire
    stand_in = fire.at("5:00").add_stand_in("T5").events[0].stand_in

    fire.adjust_stand_in(stand_in, pressure_psi=100, at="3:00")
    fire.remove_stand_in(stand_in, at="3:00")

    assert fire.incident.stand_ins[stand_in].pressure_psi == 4500


def test_an_answer_from_before_the_collapse_does_not_count(working_fire):
    fire = working_fire
    fire.at("5:00").start_par()
    fire.at("5:30").report_hazard("collapse")

    fire.at("5:40").answer_par("E23", count=4, at="5:20")

    assert "E23" in fire.awaiting_par


def test_an_answer_from_after_a_backdated_collapse_stands(working_fire):
    fire = working_fire
    fire.at("5:00").start_par()
    fire.at("5:30").answer_par("E23", count=4)

    fire.at("5:40").report_hazard("collapse", at="5:20")

    assert fire.awaiting_par == {"T5", "R1"}


def test_a_backdated_answer_is_not_short_of_someone_who_joined_later(working_fire):
    fire = working_fire
    fire.at("5:00").start_par()
    fire.at("5:30").check_in("T5", members=[{"name": "Kerr"}])

    fire.answer_par("T5", count=2, at="5:10")

    assert (fire.alarms, "T5" in fire.awaiting_par) == (set(), True)


def test_what_would_undo_a_later_mayday_arrival_or_order_is_refused(working_fire):
    fire = working_fire
    fire.at("5:00").declare_mayday("bell")
    fire.evacuate()
    fire.move_member("R1", member="eng")
    fire.arrive("E9", "Ito", "Jung")
    fire.arrive("E8", "Kerr", "Lund")
    fire.release("E8")

    assert fire.refusal("locate_member", "bell", at="4:00").code == "superseded"
    assert fire.refusal("move_member", "E23", member="eng", at="4:00").code == "superseded"
    assert fire.refusal("release", "E9", at="4:00").code == "superseded"
    assert fire.refusal("check_in", "E8", at="4:00").code == "superseded"
    assert fire.refusal("end_evacuation", at="4:00").code == "not_evacuating"


def test_an_order_given_before_going_defensive_needs_no_override(working_fire):
    working_fire.at("5:00").set_strategy("defensive")

    assert working_fire.assign("R1", task="search", hazard_zone=True, at="4:00")


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("declare_mayday", {}),
        ("report_missing", {"member": "bell"}),
        ("report_hazard", {"hazard": "collapse"}),
        ("set_strategy", {"strategy": "defensive"}),
        ("evacuate", {}),
    ],
)
def test_crews_get_their_full_time_to_answer_a_par_whose_cause_arrives_late(working_fire, command, fields):
    fire = working_fire.at("6:00")

    getattr(fire, command)(**fields, at="1:00")

    assert not fire.at("7:59").alarms & {"unit_not_responding", "unit_missing", "par_overdue"}
    assert set(fire.at("9:00").times_raised("unit_not_responding")) == {"8:00"}
    assert fire.times_raised("par_overdue") == ["9:00"]


@pytest.mark.parametrize("wrong_by", [timedelta(minutes=10), timedelta(days=-20_000)])
def test_a_call_for_help_is_taken_as_of_now_when_its_senders_clock_is_wrong(working_fire, wrong_by):
    fire = working_fire.at("1:00")
    at = fire.now + wrong_by

    commits = [fire.declare_mayday(at=at), fire.report_missing(member="bell", at=at), fire.evacuate(at=at)]

    assert {commit.at for commit in commits} == {fire.now}
    assert {"mayday", "member_missing", "evacuation"} <= fire.alarms
    assert fire.refusal("exit", "T5", at=at).code == "invalid_field"
