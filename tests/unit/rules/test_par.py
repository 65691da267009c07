import pytest

from parboard.messages.commands import FireDeadline
from parboard.profiles import PROFILES
from parboard.rules.deadlines import next_deadline
from parboard.rules.par import calling_order
from parboard.rules.turn import REST_OF_OUTBOX
from tests.support.fire import Fire, working


def all_answer(fire):
    for unit in sorted(fire.awaiting_par):
        fire.answer_par(unit, count=len(fire.incident.units[unit].members))


def test_a_timed_par_opens_reminds_dispatch_and_completes(working_fire):
    fire = working_fire
    assert fire.at("14:59").incident.par is None

    assert (fire.at("15:00").incident.par.trigger, fire.alarms) == ("timer", {"par_due"})
    fire.at("15:10").answer_par("E23", count=4, outside=1, location="stairs", task="advancing")
    fire.at("15:20").answer_par("T5", count=2)
    commit = fire.at("15:40").answer_par("R1", count=2)

    assert (fire.incident.par, fire.alarms, commit.events[-1].duration_s) == (None, set(), 40)
    assert fire.incident.units["E23"].location == "stairs"
    assert fire.incident.timers["par"] == fire.time("30:00")


@pytest.mark.parametrize(
    ("profile", "due"),
    [
        ("default", "15:00"),
        ("roll-call", "20:00"),
        ("mutual-aid", "15:00"),
        ("passport", "20:00"),
        ("three-level", "20:00"),
    ],
)
def test_each_profile_has_its_own_interval_and_daylight_saving_moves_none(profile, due):
    assert working(Fire(profile)).at("21:00").times_raised("par_due") == [due]


def test_a_profile_may_have_no_timed_par():
    assert working(Fire("air-monitoring")).at("120:00").incident.par is None


def test_only_a_par_of_all_units_resets_the_timer_and_from_its_start(working_fire):
    fire = working_fire
    fire.at("4:00").start_par(division="2")
    all_answer(fire)
    fire.at("5:00").start_par(units=["T5", "R1"])
    all_answer(fire)
    assert fire.incident.timers["par"] == fire.time("15:00")

    fire.at("6:00").start_par()
    all_answer(fire.at("6:45"))

    assert fire.incident.timers["par"] == fire.time("21:00")


def test_roll_call_keeps_to_the_incident_clock():
    fire = working(Fire("roll-call"))

    fire.at("18:00").start_par()

    assert fire.incident.timers["par"] == fire.time("20:00")


def test_a_par_missed_in_an_outage_fires_once_stamped_when_it_was_due(working_fire):
    fire = working_fire.back_after_an_outage("50:00")

    opened = [commit for commit in fire.log.commits if "ParOpened" in repr(commit.events)]
    assert [(commit.at, commit.recorded_at) for commit in opened] == [(fire.time("15:00"), fire.time("50:00"))]
    assert fire.incident.timers["par"] == fire.time("60:00")
    assert fire.until(fire.now + REST_OF_OUTBOX).alarms == {"par_due", "par_overdue"}
    assert len(fire.said("duration_check")) == 1


def test_a_deadline_fires_neither_early_nor_twice(working_fire):
    fire = working_fire
    command = FireDeadline(key=next_deadline(fire.incident).key)

    assert fire.send(command) is None
    assert fire.at("10:00").send(command) is None


def test_the_timed_par_waits_for_the_first_unit(fire):
    assert fire.at("20:00").incident.par is None

    fire.arrive("E1", "Ames", "Bell")

    assert (fire.awaiting_par, fire.alarms) == ({"E1"}, {"par_due"})


def test_timers_run_past_under_control_until_command_stops_them(working_fire):
    fire = working_fire
    fire.at("1:00").mark_benchmark("under_control")
    all_answer(fire)
    fire.extend_accountability()
    assert fire.incident.timers["par"] == fire.time("16:00")
    fire.role = "accountability"
    assert fire.refusal("set_timer", "par", running=False).status == 403
    fire.role = "command"

    fire.set_timer("par", running=False)
    assert fire.at("40:00").incident.par is None

    fire.extend_accountability(reason="overhaul")
    assert (fire.incident.extended, fire.incident.timers["par"]) == (True, fire.time("55:00"))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("command", "first"),
    [
        ("declare_mayday", []),
        ("report_missing", ["bell"]),
        ("set_strategy", ["defensive"]),
        ("evacuate", []),
        *(
            ("report_hazard", [hazard])
            for hazard in ("flashover", "backdraft", "collapse", "explosion", "vapour_release")
        ),
    ],
)
def test_danger_opens_a_par_in_every_profile(profile, command, first):
    fire = working(Fire(profile))

    getattr(fire, command)(*first)

    assert {"E23", "T5"} <= fire.awaiting_par


@pytest.mark.parametrize(
    ("profile", "on_all_clear", "on_under_control"),
    [
        ("default", True, True),
        ("roll-call", False, False),
        ("mutual-aid", True, True),
        ("passport", True, True),
        ("three-level", False, False),
        ("air-monitoring", False, True),
    ],
)
def test_the_profile_says_which_benchmarks_open_a_par(profile, on_all_clear, on_under_control):
    for benchmark, opens in (
        ("all_clear", on_all_clear),
        ("under_control", on_under_control),
        ("water_on_fire", False),
    ):
        fire = working(Fire(profile))
        fire.mark_benchmark(benchmark)
        assert bool(fire.awaiting_par) == opens


def test_a_hazard_zone_par_leaves_out_those_outside_until_they_go_in():
    fire = working(Fire("mutual-aid"))
    fire.start_par()
    assert fire.awaiting_par == {"E23", "T5"}

    fire.enter("R1")

    assert fire.awaiting_par == {"E23", "T5", "R1"}


def test_the_profile_says_whether_the_accountability_officer_may_start_a_par():
    allowed, barred, on_order = (working(Fire(profile)) for profile in ("default", "roll-call", "air-monitoring"))
    allowed.role = barred.role = on_order.role = "accountability"

    assert allowed.start_par()
    assert barred.refusal("start_par", ordered_by="Chief Ito").code == "par_needs_command"
    assert on_order.refusal("start_par").code == "par_needs_order"
    assert on_order.start_par(ordered_by="Chief Ito").events[0].ordered_by == "Chief Ito"


def test_a_par_must_have_someone_to_call(working_fire):
    working_fire.set_division("Roof")

    assert working_fire.refusal("start_par", division="Roof").code == "nobody_to_call"
    assert "Did you mean Roof" in working_fire.refusal("start_par", division="Rof").detail
    assert working_fire.refusal("start_par", division="1", units=["T5"]).status == 422


def test_units_are_called_highest_hazard_first_by_division_and_the_silent_and_short_last(working_fire):
    fire = working_fire
    for unit, division in (("E7", None), ("E8", "2"), ("E9", "C")):
        fire.check_in(unit, head_count=2)
        if division:
            fire.assign(unit, division=division)
    fire.start_par()
    assert [unit.id for unit in calling_order(fire.incident)] == ["T5", "E23", "E8", "E9", "R1", "E7"]

    fire.call_unit("T5")
    fire.answer_par("E23", count=3)

    assert [unit.id for unit in calling_order(fire.incident)] == ["E8", "E9", "R1", "E7", "E23", "T5"]


def test_a_collapse_makes_earlier_par_answers_stale(working_fire):
    fire = working_fire
    fire.at("12:00").start_par()
    fire.at("12:10").answer_par("E23", count=4)

    fire.at("12:20").report_hazard("collapse")

    assert "E23" in fire.awaiting_par


def test_a_new_trigger_does_not_put_off_the_alarm_for_a_silent_unit(working_fire):
    fire = working_fire
    fire.at("1:00").start_par(units=["T5"])

    fire.at("2:50").report_hazard("flashover")

    assert fire.at("3:00").times_raised("unit_not_responding") == ["3:00"]


def test_what_the_par_turns_up_does_not_restart_it(working_fire):
    fire = working_fire
    fire.start_par()
    fire.answer_par("R1", count=2)

    fire.at("0:20").answer_par("E23", count=3)
    fire.report_missing("diaz")

    assert fire.at("4:00").awaiting_par == {"E23", "T5"}


def test_a_unit_or_member_arriving_during_a_par_joins_it(working_fire):
    fire = working_fire
    fire.start_par()
    fire.answer_par("E23", count=4)
    fire.answer_par("R1", count=2)

    fire.at("0:20").arrive("E9", "Ito", "Jung")
    fire.check_in("R1", members=[{"name": "Kerr"}])

    assert fire.awaiting_par == {"T5", "E9", "R1"}


def test_changing_units_is_no_way_out_of_a_par(working_fire):
    fire = working_fire
    fire.start_par(units=["T5"])

    fire.move_member("E23", member="eng")
    fire.move_member("E23", member="ford")

    assert fire.awaiting_par == {"E23"}


def test_a_released_unit_leaves_the_par(working_fire):
    fire = working_fire
    fire.start_par(units=["R1"])

    fire.release("R1")

    assert fire.incident.par is None


def test_a_par_open_for_three_minutes_is_overdue(working_fire):
    fire = working_fire
    fire.at("1:00").start_par(units=["E23", "T5"])
    fire.answer_par("E23", count=4)
    fire.answer_par("T5", count=3)

    assert fire.at("4:00").said("par_overdue") == ["The PAR at Elm Street is overdue. Account for T5."]


def test_a_division_on_its_own_channel_runs_its_own_par_and_command_is_told(working_fire):
    fire = working_fire
    fire.set_division("2", channel="Tac 3", monitored_by="Aide Lund")
    fire.start_par(division="2")
    fire.start_par(division="2")
    fire.assign("T5", division="2", arrived=True)
    assert fire.awaiting_par == {"E23", "T5"}

    all_answer(fire)

    assert fire.said("announcement")[1:] == [
        "Command: Division 2 is starting its own PAR on Tac 3.",
        "Command: Division 2 has PAR on Tac 3.",
    ]


def test_duration_checks_go_to_dispatch_until_command_stops_them(working_fire):
    fire = working_fire
    fire.at("25:00").set_timer("duration_check", running=False)
    fire.at("45:00").set_timer("duration_check", running=True)

    assert fire.at("55:00").times_raised("duration_check") == ["10:00", "20:00", "50:00"]
    assert "20 minutes in" in fire.said("duration_check")[1]


def test_three_level_sends_a_duration_check_with_each_par():
    fire = working(Fire("three-level"))
    fire.at("5:00").start_par()
    all_answer(fire)
    fire.at("26:00").set_timer("duration_check", running=False)

    assert fire.at("50:00").times_raised("duration_check") == ["5:00", "25:00"]


def test_a_timed_par_that_falls_due_during_an_open_one_reminds_again(working_fire):
    for unit, count in (("E23", 5), ("T5", 2), ("R1", 2)):
        working_fire.at("15:10").answer_par(unit, count=count)

    due = working_fire.at("30:00").log.commits[-2:]

    assert any("par_due/1" in commit.ended and "par_due/1" in [each.key for each in commit.raised] for commit in due)
