from parboard_simulator.base_station import Packs
from parboard_simulator.scenario_file import load_scenario
from tests.support.rehearsal import rehearse

DEMO = load_scenario("house-fire")
ROUTINE = ("announcement", "rehab_due")


def test_the_procedure_raises_only_what_the_story_calls_for_and_ends_closed():
    fire = rehearse(DEMO)

    assert [(clock, found.kind) for clock, found in fire.raised if found.kind not in ROUTINE] == [
        ("10:00", "par_due"),
        ("10:26", "member_missing"),
        ("10:34", "mayday"),
    ]
    assert not fire.inside
    assert not fire.alarms
    assert fire.incident.closed_at == fire.time("16:30")


def test_a_newcomer_waits_under_a_minute_for_a_par_and_an_alarm():
    first_alarm_s = DEMO.expectations[0][0]

    assert DEMO.now_s < DEMO.policy["par_interval_s"] < first_alarm_s < DEMO.now_s + 60


def test_only_the_trapped_firefighter_runs_low_and_every_pack_ends_off():
    packs = Packs(DEMO, "DRILL")

    last = {reading["pack"]: reading for second in range(int(DEMO.end_s)) for reading in packs.read(second)}

    assert [pack for pack in last if last[pack]["pressure_psi"] < 1600] == [packs.id_of["demo-novak"]]
    assert 600 < last[packs.id_of["demo-novak"]]["pressure_psi"] < 1450
    assert [reading.get("off") for reading in last.values()] == [True] * 15
