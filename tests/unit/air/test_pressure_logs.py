import json
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from parboard_air.pressure_log import LogError, read_log
from parboard_cli.main import app


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a&b.csv").write_text(text, encoding="utf-8")
        return tmp_path / "a&b.csv"

    return save


def analyze(log, *options):
    result = CliRunner().invoke(app, ["air", "analyze", str(log), *options])
    assert result.exit_code == 0, result.output
    return result.stdout


def in_bar(pressures):
    return "seconds,pressure_bar\n" + "".join(f"{5 * n},{bar}\n" for n, bar in enumerate(pressures.split()))


@pytest.mark.parametrize(
    "text",
    [
        'seconds,pressure_psi\n0,"4,500"\n10,"4,351"\n',
        "Pressure by time\n\nTime (s);Note;Pressure [PSI]\n0;a, b;4.500,0\n5;;\n10;;4.351,0\n",
        "time\tpressure\n23:59:55\t4 500 psi\n00:00:05\t4 351 psi\n",
        "Date,Time,psi,Time left\n01/02/2026,11:59:55 PM,4500,9\n01/03/2026,12:00:05 AM,4351,8\n",
        "timestamp|psi\n2026-11-01T01:59:55-04:00|4500\n2026-11-01T01:00:05-05:00|4351\n",
        "Elapsed (mm:ss),Pressure (kPa)\n0:00,31026.4\n0:10,29999.1\n",
        "time,pressure\ns,psi\n# a remark\n0,4500\n5,NaN\n10,4351\nTotal,8851\n",
        "time_ms;bar\n0;310,264\n10000;299,991\n",
    ],
)
def test_a_log_reads_the_same_however_it_is_written(saved, text):
    assert read_log(saved(text)).samples == [(0, 4500), (10, 4351)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,300\n", "must name a time and a pressure"),
        ("seconds,pressure\n0,300\n", "has no unit"),
        ("seconds,psi\n0,300 bar\n", "the header says psi but row 2 says bar"),
        ("seconds,psi\n#DIV/0!,4500\n5,4490\n", "row 2: the time must be a number"),
        ("seconds,pressure_psi\n", "no readings"),
        ("seconds,pressure_psi\n0,inf\n", "row 2: the pressure must be a number"),
        ("seconds,pressure_psi\n0,4,500\n", "row 2 has more values"),
        ("seconds;pressure_psi\n0;4.500\n", "row 2: '4.500' is ambiguous"),
        ("seconds,pressure_bar\n0,4500\n", "Check the header's unit"),
        ("seconds,pressure_psi\n5,4500\n0,4490\n", "row 3: 0 is earlier"),
        ("time,psi\n00:00:05,4500\n23:59:55,4490\n", "row 3: 23:59:55 is earlier"),
        ("time,psi\n12:30,4500\n", "hours or minutes"),
        ("time,psi,bar\n0,4500,310\n", "could each be the pressure"),
        ("time,psi,pack\n0,4500,A\n1,900,B\n", "mixes packs"),
    ],
)
def test_a_bad_log_gets_a_message_that_names_the_cause(saved, text, cause):
    with pytest.raises(LogError, match=cause):
        read_log(saved(text))


def test_flags_settle_the_unit_and_the_decimal_mark(saved):
    line = analyze(saved("time;pressure\n0;30.000\n"), "--json", "--pressure-unit", "kPa", "--decimal", "comma")

    assert json.loads(line)["pressure_psi"] == 4351.1


@pytest.mark.parametrize(
    ("text", "cylinders", "losses"),
    [
        (in_bar("140 139 105 70 30 25 60 138 138"), [1] * 9, 5),
        (in_bar("9 9 207 205"), [1] * 4, 0),
        (in_bar("62 60 off 300"), [1, 1, 1, 2], 0),
        ("seconds,bar,status\n0,62,on\n5,60,on\n10,0,OFF\n15,300,on\n", [1, 1, 1, 2], 0),
    ],
)
def test_a_rebound_a_turning_on_and_a_swap_are_told_apart(saved, text, cylinders, losses):
    lines = [json.loads(line) for line in analyze(saved(text), "--json").splitlines()]

    assert [line["cylinder_number"] for line in lines] == cylinders
    assert sum("rapid_air_loss" in line["alerts"] for line in lines) == losses
    assert not {"low_air", "rapid_air_loss"} & set(lines[-1]["alerts"])


def test_the_summary_and_the_chart_tell_what_happened(saved, tmp_path):
    summary = analyze(saved(in_bar("105 103 off 300")), "--plot", str(tmp_path / "air.svg"))
    texts = set(ElementTree.parse(tmp_path / "air.svg").getroot().itertext())

    assert "0:05  1494 psi  low air" in summary and "pack on, cylinder 2" in summary
    assert {"a&b.csv, 4500/45 cylinder", "low air 1500", "3. At 0:10, pack off"} <= texts
