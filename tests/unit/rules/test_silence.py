from parboard.rules.silence import next_attempt_at
from tests.support.fire import Fire, working


def only_t5_is_silent(fire):
    fire.at("1:00").start_par()
    fire.answer_par("E23", count=4)
    fire.answer_par("R1", count=2)
    return fire


def status(fire, unit):
    return fire.incident.call_status(fire.incident.units[unit], fire.incident.par.calls[unit])


def test_two_failed_calls_then_not_responding_then_missing_and_never_a_mayday(working_fire):
    fire = only_t5_is_silent(working_fire)
    fire.at("1:10").call_unit("T5")
    assert next_attempt_at(fire.incident, fire.incident.units["T5"]) == fire.time("2:10")
    assert next_attempt_at(fire.incident, fire.incident.units["R1"]) is None
    fire.at("2:15").call_unit("T5")

    assert status(fire.at("3:14"), "T5") == "pending"
    assert status(fire.at("3:15"), "T5") == "not_responding"
    assert status(fire.at("4:15"), "T5") == "missing"
    assert fire.said("unit_not_responding") == [
        "T5 is not answering, last at Division 1. Announce to all units: who has seen T5?"
    ]
    assert fire.said("unit_missing") == [
        "T5 (Eng and Ford) cannot be located, last at Division 1. Command: declare a mayday."
    ]
    assert not fire.at("14:00").incident.maydays


def test_attempts_that_nobody_records_use_up_their_time(working_fire):
    fire = only_t5_is_silent(working_fire).at("9:00")

    assert (fire.times_raised("unit_not_responding"), fire.times_raised("unit_missing")) == (["3:00"], ["4:00"])


def test_roll_call_allows_three_attempts():
    fire = only_t5_is_silent(working(Fire("roll-call")))

    assert fire.at("9:00").times_raised("unit_not_responding") == ["4:00"]


def test_calling_again_and_again_puts_nothing_off(working_fire):
    fire = only_t5_is_silent(working_fire)
    for clock in ("1:00", "2:00", "2:30", "2:55", "3:30"):
        fire.at(clock).call_unit("T5")

    assert (fire.times_raised("unit_not_responding"), fire.at("5:00").times_raised("unit_missing")) == (
        ["3:00"],
        ["4:00"],
    )


def test_an_answer_ends_the_silence(working_fire):
    fire = only_t5_is_silent(working_fire)

    fire.at("4:30").answer_par("T5", count=2)

    assert (fire.alarms, fire.incident.par) == (set(), None)


def test_a_unit_that_gives_only_its_location_still_owes_its_count(working_fire):
    fire = only_t5_is_silent(working_fire)

    fire.at("3:30").report_location("T5", location="kitchen")

    assert (fire.alarms, fire.awaiting_par) == (set(), {"T5"})
    assert fire.at("6:00").times_raised("unit_not_responding") == ["3:00", "5:30"]


def test_a_short_unit_that_goes_silent_on_recall_escalates(working_fire):
    fire = only_t5_is_silent(working_fire)
    fire.answer_par("T5", count=1)

    fire.at("2:00").call_unit("T5")

    assert fire.at("5:00").times_raised("unit_not_responding") == ["4:00"]


def test_a_location_request_is_not_a_par_and_resets_no_timer(working_fire):
    fire = working_fire
    fire.at("2:00").request_location("T5")
    assert (fire.incident.par, fire.incident.units["T5"].location_requested) == (None, True)

    fire.at("2:30").report_location("T5", location="kitchen")

    assert (fire.at("9:00").alarms, fire.incident.timers["par"]) == (set(), fire.time("15:00"))


def test_a_unit_that_cannot_be_reached_opens_a_par(working_fire):
    fire = working_fire
    fire.at("2:00").assign("T5", division="Roof")
    fire.call_unit("T5")

    assert fire.at("4:00").said("unit_not_responding")[0].startswith("T5 is not answering, last in transit to Roof.")
    assert (fire.incident.par.trigger, fire.awaiting_par) == ("unit_not_responding", {"E23", "T5", "R1"})
    assert fire.at("5:00").times_raised("unit_missing") == ["5:00"]


def test_a_silent_crew_cannot_be_released_name_by_name(working_fire):
    working_fire.request_location("R1")

    refusal = working_fire.at("2:00").refusal("release", "R1", members=["gray", "hale"])

    assert "R1 is not responding" in refusal.detail
