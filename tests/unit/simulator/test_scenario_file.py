import re
from pathlib import Path

import pytest

from parboard.messages import commands
from parboard_simulator import steps
from parboard_simulator.scenario import ScenarioError
from parboard_simulator.scenario_file import load_scenario, parse_scenario

CREWS = """
now = "01:00"
incident = { name = "Cellar fire" }

[[crew]]
unit = "E1"
packs = true
members = [{ id = "ana", name = "Ana Núñez" }, { id = "tom" }, { id = "joy" }]

[[crew]]
unit = "L1"
arrives = "05:00"
members = [{ id = "sam" }]
"""


def scenario_with(*written):
    return parse_scenario(CREWS + "".join("[[step]]\n" + step.replace("; ", "\n") + "\n" for step in written))


def test_the_example_in_the_manual_reads_into_timed_commands():
    manual = (Path(__file__).parents[3] / "docs/scenarios.md").read_text()

    scenario = parse_scenario(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])

    assert scenario.now_s == 290
    assert [at_s for at_s, _ in scenario.commands] == [0, 30, 40, 60, 90]
    assert scenario.commands[-1] == (90, commands.Enter(unit="E1"))
    assert scenario.expectations == [(300, steps.Expect(alert="pass_manual", member="tom"))]


def test_a_roll_is_answered_in_turn_with_each_crew_as_it_then_stands():
    scenario = scenario_with(
        'at = "06:00"; do = "move_member"; member = "joy"; unit = "Ladder 1"',
        'at = "06:10"; do = "answer_roll"; units = ["E1", "L1"]; every_s = 4',
    )

    assert scenario.commands[-2:] == [
        (370, commands.AnswerPar(unit="E1", count=2)),
        (374, commands.AnswerPar(unit="L1", count=2)),
    ]


def test_a_member_in_a_mayday_stays_on_air_when_the_crew_comes_out():
    scenario = scenario_with(
        'at = "01:00"; do = "enter"; unit = "E1"',
        'at = "02:00"; do = "declare_mayday"; member = "Ana Núñez"',
        'at = "03:00"; do = "exit"; unit = "E1"',
    )

    assert [cue.action.member for cue in scenario.cues if isinstance(cue.action, steps.OffAir)] == ["tom", "joy"]


def test_a_team_takes_only_its_own_packs_in():
    scenario = scenario_with(
        'at = "01:00"; do = "split_unit"; unit = "E1"; members = ["tom", "joy"]',
        'at = "02:00"; do = "enter"; unit = "E1/B"',
    )

    assert [cue.action.member for cue in scenario.cues if isinstance(cue.action, steps.OnAir)] == ["tom", "joy"]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ('at = "02:00"; do = "entr"', "step 1 (at 02:00): `do`: there is no step called entr. Did you mean enter?"),
        ('at = "02:00"; do = "enter"; unti = "E1"', "`unti` is not a key here. Did you mean unit?"),
        ('at = "02:00"; do = "enter"', "step 1 (at 02:00): give `unit`."),
        ('at = "02:00"; do = "enter"; unit = "L1"', "`unit`: L1 has not arrived by then."),
        ('at = "2:75"; say = "Hello"', '`at` must be minutes and seconds in quotes, such as "04:30", not 2:75.'),
        ('say = "Hello"', "step 1: give `at`."),
        ('at = "02:00"; unit = "E1"', "`do` is missing."),
        ('at = "02:00"; do = "work"; unit = "E1"; l_per_min = 400', "`l_per_min`: Expected `float` <= 130"),
        ('at = "02:00"; do = "leak"; unit = "E1"; l_per_min = nan', "`l_per_min`: Expected"),
        ('at = "02:00"; do = "leak"', "exactly one of `member`, `members` and `unit`"),
        ('at = "02:00"; do = "leak"; member = "tomm"', "tomm has not arrived by then. Did you mean tom?"),
        ('at = "06:00"; do = "leak"; member = "sam"', "sam has no pack"),
        ('at = "02:00"; do = "sound_alarm"; member = "tom"; alarm = "pass"', "`alarm`: pass is not one of pass_manual"),
        ('at = "00:30"; do = "expect"; alert = "mayday"', "must be 01:00 or later"),
        ('at = "02:00"; do = "fire_deadline"; key = "par"', "there is no step called fire_deadline"),
        ("at = 02:00", "this is not TOML"),
    ],
)
def test_a_mistake_is_named_with_its_step_and_key(step, message):
    with pytest.raises(ScenarioError, match=re.escape(message)):
        scenario_with(step)


def test_steps_out_of_order_are_taken_for_a_slip():
    with pytest.raises(ScenarioError, match=r"step 2 .* earlier than the step before it, at 12:00"):
        scenario_with('at = "12:00"; say = "One"', 'at = "02:10"; say = "Two"')


def test_a_misspelt_policy_setting_is_named():
    with pytest.raises(ScenarioError, match=r"\[policy\].*par_intervall_s"):
        parse_scenario(CREWS + "[policy]\npar_intervall_s = 60")


def test_a_scenario_cannot_say_that_it_is_no_drill():
    with pytest.raises(ScenarioError, match=r"`incident`.*drill"):
        parse_scenario('incident = { name = "Real", drill = false }')


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_reads_the_same(tmp_path, encoding):
    (tmp_path / "drill.toml").write_text(CREWS, encoding=encoding, newline="\r\n")

    assert load_scenario(str(tmp_path / "drill.toml")) == parse_scenario(CREWS)


def test_a_legacy_code_page_is_refused_and_not_guessed(tmp_path):
    (tmp_path / "drill.toml").write_text(CREWS, encoding="cp1252")

    with pytest.raises(ScenarioError, match="line 8 is not in UTF-8"):
        load_scenario(str(tmp_path / "drill.toml"))


def test_an_unknown_name_lists_the_shipped_scenarios():
    with pytest.raises(ScenarioError, match=r"no such file.*house-fire"):
        load_scenario("house-fyre")
