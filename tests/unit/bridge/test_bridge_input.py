from datetime import UTC, datetime, timedelta

import msgspec
import pytest

from parboard_bridge.column_map import ColumnMap
from parboard_bridge.readings import Reader
from parboard_bridge.source import Splitter, follow_file
from parboard_bridge.spool import Spool

NOW = datetime(2026, 1, 2, 0, 0, 5, tzinfo=UTC)
MAP = {"format": "csv", "pack": "pack", "pressure": {"column": "p", "unit": "psi"}, "alarms": {"column": "a"}}


def read(content, **changes):
    said = []
    reader = Reader(msgspec.convert(MAP | changes, ColumnMap), said.append)
    splitter = Splitter("utf-8")
    lines = [line for byte in content for line in splitter.feed(bytes([byte]))]
    return [reading for line in lines if (reading := reader.read(line, NOW))], said


def test_a_spreadsheets_file_is_read_with_its_units_and_zone():
    content = "Pack;P;A;T\r\nP1;20050,0;;00:59:58\r\n".encode("utf-16")
    time = {"column": "t", "format": "%H:%M:%S", "zone": "Europe/Berlin"}
    readings, said = read(content, decimal=",", pressure={"column": "p", "unit": "kPa"}, time=time)
    assert (readings, said) == (
        [{"pack": "P1", "at": NOW - timedelta(seconds=7), "alarms": [], "pressure_bar": 200.5}],
        [],
    )


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"pack,p,a\nP1,ERR,thermal\n", "csv"),
        (b"pack,p,a\nP1,3,120,thermal\n", "csv"),
        (b'pack,p,a\nP1,"x,thermal\n', "csv"),
        (b'\n{"pack": "P1", "a": ["thermal"], "p": 31\n', "jsonl"),
        (b'\n{"pack": "P1", "a": ["thermal"], "p": NaN}\n', "jsonl"),
    ],
)
def test_a_bad_line_is_reported_and_keeps_its_alarm(content, kind):
    readings, (said,) = read(content, format=kind)
    assert readings == [{"pack": "P1", "at": NOW, "alarms": ["thermal"]}] and said.startswith("Line 2:")


def test_an_unreadable_alarm_cell_ends_no_alarm():
    readings, _ = read(b"pack,p,a\nP1,900,thermal\nP1,900,??\nP1,900,?? low_air\n")
    assert [each["alarms"] for each in readings] == [["thermal"], ["low_air", "thermal"]]


def test_a_file_is_followed_through_half_lines_truncation_rotation_and_a_restart(tmp_path):
    path = tmp_path / "log"
    path.write_text("one\ntw")
    source = follow_file(path, "utf-8", None)

    def next_lines():
        return next(lines for lines in source if any(line.whole for line in lines))

    assert [line.text for line in next_lines()] == ["one"]
    with path.open("a") as file:
        file.write("o\n")
    assert [line.text for line in next_lines()] == ["two"]
    path.write_text("longer than before\n")
    assert [line.text for line in next_lines()] == ["longer than before"]
    path.rename(tmp_path / "old")
    path.write_text("new\nnewer\n")
    first, _ = next_lines()
    source = follow_file(path, "utf-8", (first.number, first.checksum))
    assert [(line.text, line.forwarded) for line in next_lines()] == [("new", True), ("newer", False)]


def test_a_full_spool_keeps_alarms_and_frame_ids_over_a_restart(tmp_path):
    said = []
    spool = Spool(tmp_path / "spool", said.append, max_bytes=500)
    for age_s in range(100, -1, -1):
        spool.add([{"at": NOW - timedelta(seconds=age_s), "alarms": ["thermal"] * (age_s == 100)}], None)
    oldest = spool.next(NOW.timestamp(), live=False)
    spool.close()

    spool = Spool(tmp_path / "spool", said.append)
    assert spool.next(NOW.timestamp(), live=False) == oldest and b"thermal" in oldest[1]
    assert said and spool.waiting_bytes <= 500 and spool.next(NOW.timestamp(), live=True)
    spool.close()


def test_a_broken_coloured_line_keeps_a_nested_alarm():
    content = b'\x1b[31m{"pack": "P1", "state": {"pass": true, "p\n'
    readings, _ = read(content, format="jsonl", alarms={"flags": {"pass_manual": "state.pass"}})
    assert readings == [{"pack": "P1", "at": NOW, "alarms": ["pass_manual"]}]
