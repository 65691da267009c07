"""Each parser that Parboard has, fed damaged copies of good input. Nothing but its own error may come out."""

import io
import re
import zipfile
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import msgspec
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame
from parboard.profiles import resolve
from parboard.rules.unit_names import UnitNames
from parboard.tables.cells import TableError
from parboard.tables.reader import read_table
from parboard.toml_file import UnreadableToml, read_toml
from parboard_air.pressure_log import LogError, read_log
from parboard_board.roster_import.plan import ImportOptions, Plan, plan_encoded
from parboard_bridge.column_map import BridgeError, load_map
from parboard_bridge.readings import Reader
from parboard_bridge.source import Splitter
from parboard_ingest.frames import read_frame, stated_id
from parboard_recorder.archive import MANIFEST, TABLES, Unusable, check_archive
from parboard_simulator.scenario import ScenarioError
from parboard_simulator.scenario_file import SHIPPED, load_scenario

NOW = datetime(2026, 3, 1, 14, 6, tzinfo=UTC)
WORKBOOK = Path(__file__).parents[1] / "unit/board/samples/fictional_roster.xlsx"
SHEET = "xl/worksheets/sheet1.xml"

NUMBERS = ["0", "-1", "0.0", "1e999", "1e-999", "nan", "inf", "-inf", "4294967295", "9" * 20, "9" * 400, "9" * 5000]
VALUES = [*NUMBERS, "true", "null", "[]", "{}", "[[]]", '[""]', '""', '" "', "0x" + "f" * 5000, "[" * 2000, "12:00:00"]
WORDS = [
    *NUMBERS, *"\"',;|\t\r\n\0 :%/\\.-", "", "²", "٣", "ß", "İ", "\u2028", "\ufeff", "\\ud800", "\\u0000", "+2AA-",
    "off", "Total", "%H%H", "%Q", "%c", "%G", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "0/0",
    "XFD1048576", "A0", "America", "../UTC",
]  # fmt: skip
ENCODINGS = ["utf-8", "utf-16", "utf-32", "utf-7", "cp1252", "shift_jis", "iso2022_jp", "unicode_escape", "idna"]
ENCODINGS += ["punycode", "hex", "rot13", "undefined", "none"]

FRAME = b"""{"id": "f1", "sent_at": "2026-03-01T14:05:30Z", "readings": [
{"pack": "P1", "at": "2026-03-01T14:05:29Z", "alarms": ["thermal"], "pressure_psi": 3000, "battery_percent": 50},
{"pack": "P2", "at": "2026-03-01T14:05:29Z", "alarms": [], "pressure_bar": 200.5, "link": "lost", "off": false}]}"""
LOGS = [
    b"seconds,pressure_psi,status\n0,4500,on\n10,4400.5,on\n20,,off\n",
    b"Zeit;Druck\nms;bar\n0;300,5\n1000;299\n",
    b"Date\tTime\tPressure\tPack\n01/03/2026\t11:59:58 PM\t4,500 psi\tP1\n02/03/2026\t12:00:08 AM\t4,400 psi\tP1\n",
    b"timestamp,kPa\n2026-03-01T14:05:30.5+01:00,30000\n2026-03-01T14:05:40.5+01:00,29000\n",
    b"time mm:ss,psi\n00:10,4500\n00:20,4400\n",
]
ROSTERS = [
    b'Badge,First name,Last name,Unit,Role,Interior,Certs,Medical\n007,Ana,Ruiz,Engine 23,FF,Y,"EMT, Hazmat",none\n',
    b"sep=;\nName;Unit;Agency\nKim;E1;North\nKim;E2;North\n",
    b"Unit,Type,Tank,Pump,Aerial\nE1,pumper,500 gal,1500,\nL2,truck,300,1.250,100 ft\n",
    b"Pack,Unit,Seat,Cylinder,Low air,Spare\nP1,E1,officer,4500/45,1500,no\nP2,E1,2,2216/30,,yes\n",
]
MAP = b"""format = "csv"
pack = "pack"
encoding = "utf-8"
off = "off"
battery_percent = "battery"
source_silent_s = 15
pressure = { column = "p", unit = "psi" }
time = { column = "t", format = "%d.%m.%Y %H:%M:%S", zone = "Europe/Berlin" }
alarms = { column = "a", values = { PASS = "pass_manual" }, flags = { low_air = "low" } }
"""
LINES = b"pack,p,t,a,low,off,battery\nP1,3000,01.03.2026 14:05:30,PASS,0,no,50%\nP2,2900,01.03.2026 14:05:31,,1,no,4\n"
JSON_MAP = MAP.replace(b'"csv"', b'"jsonl"').replace(b"%d.%m.%Y %H:%M:%S", b"iso")
JSON_LINES = b'{"pack": "P1", "p": 3000, "t": "2026-03-01T14:05:30Z", "a": ["PASS"], "low": false, "x": {"y": 1}}\n'
POLICY = b"""profile = "passport"
par_interval_s = 900
radio_attempts = 2
par_covers = "everyone"
default_cylinder = "4500/45"
tag_colours = { officer = "white" }
unit_aliases = { Wagon = "E" }
cylinders = { "4500/45" = { water_l = 6.8 } }
"""
BACKUP = {f"{table}.tsv": b"a\tb\n" for table in TABLES} | {
    MANIFEST: msgspec.json.encode(
        {"format": "parboard-backup/1", "made_at": NOW, "schema_version": 1, "rows": dict.fromkeys(TABLES, 1)}
        | {"heads": {}}
    )
}


@st.composite
def damaged(draw, *originals):
    """Swaps whole values as well as words and bytes, since most random bytes never get past the syntax."""
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 3))):
        pattern, replacements = draw(
            st.sampled_from(
                [
                    (rb'(?<=[=:] )(?:"[^"\n]*"|[\w.]+)', st.sampled_from(VALUES).map(str.encode)),
                    (rb'[^"\n,;\t<>]+', st.sampled_from(WORDS).map(str.encode)),
                    (rb"\d+", st.sampled_from(NUMBERS).map(str.encode)),
                    (rb"\w+|\W", st.sampled_from(WORDS).map(str.encode) | st.text(max_size=5).map(str.encode)),
                    (rb".*\n", st.sampled_from([b"", *originals[0].splitlines(keepends=True)])),
                    (rb"(?s).", st.binary(max_size=4)),
                ]
            )
        )
        if places := [found.span() for found in re.finditer(pattern, content)]:
            start, end = places[draw(st.integers(0, len(places) - 1))]
            content = content[:start] + draw(replacements) + content[end:]
    return content


def zipped(parts, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, compression)
    return content.getvalue()


def workbook_parts():
    with zipfile.ZipFile(WORKBOOK) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "theme" not in name and "Props" not in name}


def sheet_of(*places):
    rows = "".join(f'<row><c r="{place}"><v>1</v></c></row>' for place in places)
    return zipped(workbook_parts() | {SHEET: f"<worksheet><sheetData>{rows}</sheetData></worksheet>"})


@st.composite
def damaged_zip(draw, parts):
    if draw(st.booleans()):
        name = draw(st.sampled_from(sorted(parts)))
        return zipped(parts | {name: draw(damaged(parts[name]))})
    content = bytearray(zipped(parts))
    # Counted from the end, where a zip keeps its directory.
    for back, byte in draw(st.lists(st.tuples(st.integers(1, len(content)), st.integers(0, 255)), min_size=1)):
        content[-back] = byte
    return bytes(content)


def frames(draw, _):
    body = draw(damaged(FRAME))
    stated_id(body)
    with suppress(Refusal):
        frame, _, rejected = read_frame(body, "d", "s", NOW.timestamp())
        assert msgspec.msgpack.decode(msgspec.msgpack.encode(frame), type=Frame) == frame
        msgspec.json.encode(rejected)


def tables(draw, _):
    content, encoding = draw(damaged(*ROSTERS) | st.binary()), draw(st.none() | st.sampled_from(ENCODINGS))
    with suppress(TableError):
        table = read_table(content, any, encoding=encoding)
        msgspec.json.encode(table)


def workbooks(draw, _):
    with suppress(TableError):
        read_table(draw(damaged_zip(workbook_parts())), any)


def pressure_logs(draw, path):
    path.write_bytes(draw(damaged(*LOGS)))
    with suppress(LogError):
        log = read_log(path, draw(st.sampled_from([None, "psi"])), draw(st.sampled_from([None, "point", "comma"])))
        times = [sample.seconds for sample in log.samples]
        assert times == sorted(times)
        assert all(0 <= (sample.pressure_psi or 0) <= 7000 for sample in log.samples)


def rosters(draw, _):
    kind = draw(st.none() | st.sampled_from(["members", "units", "packs"]))
    options = ImportOptions(kind=kind, encoding=draw(st.none() | st.sampled_from(ENCODINGS)))
    with suppress(Refusal):
        msgspec.json.decode(plan_encoded(draw(damaged(*ROSTERS)), options, b"{}"), type=Plan)


def _bridge(path, column_map, content):
    path.write_bytes(column_map)
    with suppress(BridgeError):
        columns = load_map(path)
        reader, splitter = Reader(columns, lambda _: None), Splitter(columns.encoding)
        for line in splitter.feed(content) + splitter.unfinished():
            msgspec.json.encode(reader.read(line, NOW))


def bridge_lines(draw, path):
    column_map, lines = draw(st.sampled_from([(MAP, LINES), (JSON_MAP, JSON_LINES)]))
    _bridge(path, column_map, draw(damaged(lines)))


def bridge_maps(draw, path):
    encoded = st.sampled_from(ENCODINGS).map(lambda name: MAP.replace(b"utf-8", name.encode()))
    _bridge(path, draw(damaged(MAP) | encoded), LINES)


def scenarios(draw, path):
    path.write_bytes(draw(damaged(*(each.read_bytes() for each in sorted(SHIPPED.glob("*.toml"))))))
    with suppress(ScenarioError):
        load_scenario(str(path))


def policies(draw, path):
    path.write_bytes(draw(damaged(POLICY)))
    with suppress(UnreadableToml, Refusal):
        policy = resolve(read_toml(path))
        assert msgspec.json.decode(msgspec.json.encode(policy), type=type(policy)) == policy


def unit_names(draw, _):
    name = st.text(max_size=8) | damaged(b"Engine 023", b"R1A", b"E1 team B").map(lambda b: b.decode(errors="replace"))
    names, said = UnitNames(draw(st.dictionaries(name, name, max_size=2))), draw(name)
    names.kind(said)
    names.written(said)
    assert names.key(f" {said} ") == names.key(said)


def backups(draw, path):
    path.write_bytes(draw(damaged_zip(BACKUP)))
    with suppress(Unusable):
        assert set(check_archive(path).rows) >= set(TABLES)


PARSERS = [frames, tables, pressure_logs, rosters, bridge_lines, bridge_maps, scenarios, policies, unit_names, backups]


def fuzz(parser, folder, examples):
    @settings(max_examples=examples, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
    @given(st.data())
    def run(data):
        parser(data.draw, folder / "input")

    run()
