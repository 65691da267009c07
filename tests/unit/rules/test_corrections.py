import msgspec
import pytest

from parboard.messages.commands import Enter, Exit
from parboard.messages.fields import Actor
from parboard.messages.journal import Retired
from parboard.messages.requests import Refusal
from parboard.rules.log import IncidentLog, Logs


def test_undoing_an_exit_puts_the_crew_back_and_keeps_the_original(working_fire):
    fire = working_fire
    mistake = fire.at("4:00").exit("T5")

    fire.correct(mistake.seq, reason="wrong card")

    assert {"eng", "ford"} <= fire.inside
    assert (mistake in fire.log.commits, fire.log.struck) == (True, {mistake.seq})
    assert IncidentLog.of(fire.log.commits).incident == fire.incident


def test_a_replacement_takes_the_originals_time_unless_it_gives_its_own(working_fire):
    fire = working_fire
    mistake = fire.at("4:00").exit("T5")

    first = fire.at("6:00").correct(mistake.seq, replacement={"type": "exit", "unit": "E23"})
    assert (fire.inside, fire.incident.members["ames"].exited_at) == ({"eng", "ford"}, fire.time("4:00"))

    fire.correct(first.seq, replacement={"type": "exit", "unit": "E23", "at": fire.time("5:00")})
    assert (fire.inside, fire.incident.members["ames"].exited_at) == ({"eng", "ford"}, fire.time("5:00"))


def test_a_refused_replacement_strikes_nothing(working_fire):
    mistake = working_fire.exit("T5")

    assert (
        working_fire.refusal("correct", mistake.seq, replacement={"type": "exit", "unit": "E99"}).code == "unknown_unit"
    )
    assert not working_fire.log.struck


def test_striking_an_answer_reopens_the_par_that_it_helped_to_complete(working_fire):
    fire = working_fire
    fire.start_par()
    mistake = fire.answer_par("T5", count=2)
    fire.answer_par("E23", count=4)
    fire.answer_par("R1", count=2)

    fire.at("0:30").correct(mistake.seq)

    assert fire.awaiting_par == {"T5"}
    assert fire.at("2:00").times_raised("unit_not_responding") == ["2:00"]


def test_striking_what_started_a_timer_ends_its_alarm(working_fire):
    fire = working_fire
    fire.set_division("2", channel="Tac 3", monitored_by="Lund")
    moved, called = fire.assign("T5", division="Roof"), fire.start_par(division="2")
    fire.check_in("E9")
    fire.assign("E9", division="2")
    fire.at("1:00").answer_par("E23", count=4)
    fire.answer_par("E9", count=2)
    fire.at("5:00").correct(moved.seq)

    fire.correct(called.seq)

    assert (fire.alarms, fire.incident.par) == (set(), None)


def test_striking_a_check_in_takes_the_unit_out_of_a_par_that_called_it(working_fire):
    fire = working_fire
    mistake = fire.arrive("E9", "Ito", "Jung")
    fire.start_par()
    for unit, count in (("E23", 4), ("T5", 2), ("R1", 2)):
        fire.answer_par(unit, count=count)
    assert "unit_missing" in fire.at("4:00").alarms

    fire.correct(mistake.seq)

    assert (fire.alarms, fire.incident.par) == (set(), None)


def test_no_correction_ends_a_mayday_or_a_missing_member(working_fire):
    fire = working_fire
    for commit in (fire.declare_mayday(), fire.answer_par("T5", count=1)):
        assert "only by naming the person" in fire.refusal("correct", commit.seq).detail


def test_striking_a_mistaken_find_brings_the_mayday_back(working_fire):
    working_fire.declare_mayday("bell")
    mistake = working_fire.locate_member("bell")

    working_fire.correct(mistake.seq)

    assert working_fire.alarms == {"mayday"}


def test_an_entry_that_later_ones_rest_on_is_corrected_after_them(working_fire):
    fire = working_fire
    out = fire.exit("T5")
    fire.release("T5")

    assert fire.refusal("correct", 2).code == "depended_on"
    assert fire.refusal("correct", out.seq).code == "depended_on"


def test_only_an_entry_that_someone_made_can_be_struck_and_only_once(working_fire):
    fire = working_fire
    timer = fire.at("10:00").log.commits[-1]
    note = fire.log_note("x")
    undo = fire.correct(note.seq)

    codes = [fire.refusal("correct", seq).code for seq in (1, timer.seq, undo.seq, note.seq, 9999)]

    assert codes == ["not_correctable"] * 3 + ["already_corrected", "unknown_event"]


def test_the_same_id_finds_the_same_commit_and_cannot_name_another_command(working_fire):
    commit = working_fire.exit("T5", id="tap-1")

    assert working_fire.log.answered(Exit(unit="T5", id="tap-1")) == commit
    assert working_fire.log.answered(Exit(unit="T5", id="tap-2")) is None
    with pytest.raises(Refusal, match="belongs to an earlier exit"):
        working_fire.log.answered(Enter(unit="T5", id="tap-1"))


def test_a_decision_that_loses_the_race_or_is_not_stored_leaves_no_trace(working_fire):
    fire = working_fire
    rival = IncidentLog.of(fire.log.commits)
    by = Actor("Aide", "accountability")
    rival.decide(Exit(unit="T5", id="lost"), by, fire.now, fire.resources, "Metro")
    rival.withdraw()
    assert rival.incident == fire.incident
    rival.decide(Exit(unit="T5", id="lost"), by, fire.now, fire.resources, "Metro")

    won = fire.exit("E23")
    rival.apply(won)
    rival.apply(won)

    assert rival.incident == fire.incident


def test_logs_keep_incidents_until_they_are_retired(working_fire):
    logs = Logs()
    for commit in working_fire.log.commits:
        logs.apply(commit)
    assert [log.incident for log in logs.open_in("metro")] == [working_fire.incident]

    logs.apply(Retired(district="metro", incident="elm"))

    assert logs.apply(msgspec.structs.replace(working_fire.log.commits[-1])) is None
    assert logs.by_id == {}
