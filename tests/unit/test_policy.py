import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from parboard.messages.policy import Policy
from parboard.profiles import PROFILES, describe, resolve
from parboard_cli.main import app
from parboard_cli.policy import as_toml

ROOT = Path(__file__).parents[2]


def parboard(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


@pytest.fixture
def check(tmp_path):
    def run(content, *options):
        file = tmp_path / "policy.toml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return parboard("policy", "check", file, *options)

    return run


def test_six_profiles_ship_and_the_default_one_is_the_defaults():
    assert PROFILES == ["default", "air-monitoring", "mutual-aid", "passport", "roll-call", "three-level"]
    assert resolve({}) == Policy()


@pytest.mark.parametrize("profile", PROFILES)
def test_show_prints_every_setting_as_a_file_that_check_accepts(check, profile):
    shown = parboard("policy", "show", profile).output

    assert re.findall(r"^(\w+) = ", shown, re.MULTILINE) == list(Policy.__struct_fields__)
    assert json.loads(check(shown, "--json").output) == {"profile": profile}


def test_an_unknown_profile_lists_the_real_ones():
    result = parboard("policy", "show", "rollcall")

    assert (result.exit_code, "one of default, air-monitoring" in result.output) == (1, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_check_says_how_a_file_differs_from_its_profile(check, encoding):
    result = check('profile = "passport"\r\nanswer_s = 45\r\n[unit_aliases]\r\n"Fourgon é" = "E"\r\n'.encode(encoding))

    assert result.output.splitlines()[1:] == [
        "  answer_s = 45, in place of 60",
        '  unit_aliases = { "Fourgon é" = "E" }, in place of {}',
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("par_intervall_s = 600", "`par_intervall_s` is not a policy setting. Did you mean `par_interval_s`?"),
        ('par_covers = "inside"', "`par_covers` is 'inside', and must be one of everyone, hazard_zone."),
        ("answer_s = -1", "`answer_s` is -1, and must be a number from 0.1 to 86400."),
        ("answer_s = nan", "`answer_s` is nan"),
        ("par_interval_s = 0.001", "must be 0 or at least 1"),
        ("radio_attempts = 1.5", "must be a whole number from 1 to 1000"),
        ('shows_levels = "yes"', "must be true or false"),
        ('default_cylinder = "big"', "such as 4500/45"),
        ('tag_colours = { officer = "pink" }', "each value one of black, blue"),
        ("profile = [1]", "`profile` is [1]"),
        ("answer_s = ", "is not valid TOML"),
        ("a = " + "[" * 5000, "is not valid TOML"),
        (b"# caf\xe9", "Save it again as UTF-8"),
        ("#" * 1_000_001, "over the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_check_names_the_key_and_what_it_allows(check, content, message):
    result = check(content)

    assert (result.exit_code, message in result.output) == (1, True)


def test_check_reports_every_bad_key_and_a_missing_file(check):
    assert check("answer_s = -1\nmin_crew_size = 0").output.count("must be") == 2
    assert "No such file" in parboard("policy", "check", "/nowhere.toml").output


def test_no_code_branches_on_a_profiles_name():
    sources = [*ROOT.glob("shared/**/*.py"), *ROOT.glob("services/**/*.py"), *ROOT.glob("services/*/web/src/**/*.ts*")]
    names = re.compile("|".join(f'"{name}"' for name in PROFILES if "-" in name) + r'|\.profile (===?|!==?|in) ["(\[]')

    assert [source.name for source in sources if names.search(source.read_text())] == []


def settings_table():
    return [
        f"| `{key}` | `{as_toml(getattr(Policy(), key))}` | {meaning} |" for key, (meaning, _) in describe().items()
    ]


def test_the_manual_explains_every_setting():
    manual = (ROOT / "docs/policy.md").read_text().splitlines()

    assert [row for row in settings_table() if row not in manual] == []
