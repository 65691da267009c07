"""A fault run proves something only if its checker notices each kind of loss."""

from collections import Counter

import pytest

from tests.faults.checker import Event, Found, Outcome, Promised, Raised, check_incident, check_outages, check_recovery
from tests.faults.schedule import LINK_FAULTS, LINKS, Fault, lanes

PASS = Raised("pass_manual", "E1-0", "a1", "c1")
MAYDAY = Raised("mayday", "E1-1", "a2", "c2")
PARS = [Raised("par_due", None, "a3", "c3"), Raised("par_due", None, "a4", "c4")]
LOG = [
    Event(1, "incident_opened", "open", 100, 100),
    Event(2, "par_opened", "timer-1", 110, 110.1, "timer"),
    Event(3, "par_answered", "answer", 111, 111),
    Event(4, "par_completed", "answer", 111, 111),
    Event(5, "par_opened", "timer-2", 120, 132, "timer"),  # late, so it stands for the one due at 130 too
    Event(6, "mayday_declared", "mayday", 133, 133),
]
LATE_S = 15


@pytest.fixture
def promised():
    alarms = Counter([("pass_manual", "E1-0"), ("mayday", "E1-1")])
    return Promised(10, 135, {0, 1}, {"answer": 4, "mayday": 6}, alarms, {"a1"})


@pytest.fixture
def found():
    return Found(
        frames={"the API": [0, 1], "Postgres": [0, 1]},
        events={"the API": list(LOG), "Postgres": list(LOG)},
        raised={"the live board": [PASS, MAYDAY], "Postgres": [PASS, MAYDAY, *PARS], "dispatch": [PASS, MAYDAY, *PARS]},
        acknowledged={"Postgres": {"a1"}},
    )


def test_a_whole_record_passes_even_with_a_repeated_delivery_and_an_unanswered_frame(promised, found):
    found.raised["dispatch"].append(PASS)
    found.frames["Postgres"].append(2)
    assert check_incident(promised, found, LATE_S) == []


@pytest.mark.parametrize(
    ("section", "witness", "planted", "problem"),
    [
        ("frames", "the API", [0], "frame lost: 1"),
        ("frames", "Postgres", [1], "frame lost: 0"),
        ("frames", "Postgres", [0, 1, 1], "frame doubled: 1"),
        ("events", "the API", LOG[:5], "command lost: mayday"),
        ("events", "Postgres", [], "command lost: answer"),
        ("events", "Postgres", [*LOG[:2], *LOG[3:]], "log out of sequence"),
        ("events", "Postgres", [*LOG, LOG[5]._replace(seq=7)], "event doubled: mayday"),
        ("events", "the API", [*LOG, Event(7, "note_logged", "open", 134, 134)], "event doubled: open"),
        ("events", "the API", [*LOG, LOG[4]._replace(seq=7, command_id="timer-3")], "PAR doubled: 120"),
        ("events", "the API", [LOG[0], *LOG[2:]], "PAR missed: due 10 s in"),
        ("events", "the API", [*LOG[:4], LOG[4]._replace(recorded_at=121), LOG[5]], "PAR missed: due 30 s in"),
        ("events", "the API", [*LOG[:4], LOG[4]._replace(recorded_at=136), LOG[5]], "PAR missed: due 20 s in"),
        ("raised", "the live board", [MAYDAY], "alarm missed: pass_manual E1-0 x1"),
        ("raised", "Postgres", [PASS, *PARS], "alarm missed: mayday E1-1 x1"),
        ("raised", "dispatch", [PASS, MAYDAY, PARS[0]], "alarm missed: par_due None x1"),
        ("raised", "dispatch", [PASS, PASS._replace(alert="a9"), MAYDAY], "alarm doubled: pass_manual E1-0 x1"),
        ("raised", "dispatch", [PASS, PASS._replace(change="c9"), MAYDAY], "alarm doubled: pass_manual E1-0 x1"),
        ("raised", "dispatch", [PASS, PASS._replace(subject="E1-5"), MAYDAY], "alarm doubled: pass_manual E1-5 x1"),
        ("acknowledged", "Postgres", set(), "acknowledgement lost: a1"),
    ],
)
def test_a_planted_loss_is_caught(promised, found, section, witness, planted, problem):
    getattr(found, section)[witness] = planted
    assert f"{problem} in {witness}" in check_incident(promised, found, LATE_S)


def test_a_record_that_differs_from_the_api_is_caught(promised, found):
    found.events["Postgres"][5] = LOG[5]._replace(at=1)
    assert check_incident(promised, found, LATE_S) == ["logs differ: the API and Postgres"]


def test_an_outage_that_the_board_did_not_show_is_caught():
    long, short = Fault("freeze", "air", 4, sign="air"), Fault("freeze", "air", 1)
    assert check_outages([Outcome(long, 0, shown_s=3.2), Outcome(short, 0)]) == []
    assert check_outages([Outcome(long, 0)]) == [f"outage not shown: {long}"]


@pytest.mark.parametrize(("flow_s", "caught"), [(4.9, False), (5.1, True), (None, True)])
def test_a_slow_recovery_is_caught(flow_s, caught):
    assert bool(check_recovery([Outcome(Fault("kill", "air"), 0, alarms_flow_s=flow_s)], 5)) == caught


def test_a_seed_gives_one_schedule_and_a_long_one_has_every_kind_of_fault():
    assert lanes(7, 210) == lanes(7, 210) != lanes(8, 210)
    kinds = {(fault.action, fault.target) for lane in lanes(7, 210) for fault in lane}
    assert len(kinds) == 9 * 2 + len(LINKS) * len(LINK_FAULTS) + 2
