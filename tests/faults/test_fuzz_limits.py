"""Input far past a limit is refused with its cause, by a process that has little memory and little processor time."""

import gzip
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.faults.fuzz_parsers import BACKUP, FRAME, MANIFEST, MAP, SHEET, sheet_of, workbook_parts, zipped
from tests.support.api import fetch

MIB = 1 << 20
CAPPED = """
import resource, sys, time
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (768 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (15,) * 2)
path = Path(sys.argv[1])
try:
    {}
except (Exception, SystemExit) as error:
    print(type(error).__name__, getattr(error, "detail", error), f"[{{time.process_time():.1f}} s]")
"""
ROSTER = "from parboard_board.roster_import.plan import *; plan(path.read_bytes(), ImportOptions(), Holdings())"
LOG = "from parboard_air.pressure_log import read_log; read_log(path)"
INGEST = "from parboard_ingest.frames import read_frame; read_frame(path.read_bytes(), 'd', 's', 0)"
SCENARIO = "from parboard_simulator.scenario_file import load_scenario; load_scenario(str(path))"
BRIDGE_MAP = "from parboard_bridge.column_map import load_map; load_map(path)"
POLICY = "from parboard_cli.policy import check; check(path)"
RESTORE = "from parboard_recorder.archive import check_archive; check_archive(path)"
INCIDENT = b'[incident]\nname = "Drill"\n'


def written(make):
    return lambda path: path.write_bytes(make())


def huge(path):
    with path.open("wb") as file:
        file.truncate(4096 * MIB)


def swollen(parts, name, mib, compression=zipfile.ZIP_DEFLATED, claimed_bytes=None):
    def write(path):
        path.write_bytes(zipped({key: part for key, part in parts.items() if key != name}))
        with zipfile.ZipFile(path, "a", compression, compresslevel=1) as archive:
            with archive.open(name, "w") as member:
                for _ in range(mib):
                    member.write(bytes(MIB))
            archive.getinfo(name).file_size = claimed_bytes or mib * MIB

    return write


def crew(number):
    members = ",".join(f'{{id="m{number}-{seat}"}}' for seat in range(100))
    return f'[[crew]]\nunit="E{number}"\npacks=true\nmembers=[{members}]\n'.encode()


CASES = {
    "roster bytes": (ROSTER, written(lambda: b"Name\n" + b"a" * 16 * MIB), "Refusal .*16 MiB"),
    "roster rows": (ROSTER, written(lambda: b"Name\n" + b"a\n" * 8_000_000), "Refusal .*50,000 rows"),
    "roster columns": (ROSTER, written(lambda: b"Name" + b"," * 15 * MIB), "Refusal .*16,384 columns"),
    "workbook unpacked": (ROSTER, swollen(workbook_parts(), SHEET, 200), "Refusal .*128 MiB"),
    "workbook that hides its size": (ROSTER, swollen(workbook_parts(), SHEET, 900, claimed_bytes=9), "Refusal .*book"),
    "workbook cells": (ROSTER, written(lambda: sheet_of("A1", "Z200000")), "Refusal .*5,000,000 cells"),
    "workbook corners": (ROSTER, written(lambda: sheet_of("A1", "CQ1048576")), "Refusal .*memory"),
    "log bytes": (LOG, huge, "LogError .*64 MiB"),
    "log rows": (LOG, written(lambda: b"seconds,psi\n" + b"1,1\n" * 3_000_000), "LogError .*1,000,000 rows"),
    "log columns": (LOG, written(lambda: b"seconds,psi" + b"," * 60 * MIB), "LogError .*16,384 columns"),
    "frame readings": (INGEST, written(lambda: FRAME.replace(b"[", b"[" + b"0," * 500_000, 1)), "Refusal .*5000"),
    "scenario bytes": (SCENARIO, huge, "ScenarioError .*1,000,000 bytes"),
    "scenario steps": (SCENARIO, written(lambda: INCIDENT + b"[[step]]\n" * 100_000), "ScenarioError .*5000"),
    "scenario packs": (SCENARIO, written(lambda: INCIDENT + b"".join(map(crew, range(200)))), "ScenarioError .*200"),
    "map bytes": (BRIDGE_MAP, huge, "BridgeError .*1,000,000 bytes"),
    "map nesting": (BRIDGE_MAP, written(lambda: MAP + b"x = " + b"[" * 900_000), "BridgeError .*TOML"),
    "policy bytes": (POLICY, huge, "Failure .*1,000,000 bytes"),
    "policy key": (POLICY, written(lambda: b"a." * 400_000 + b"a = 1"), "Failure .*TOML"),
    "backup manifest": (RESTORE, swollen(BACKUP, MANIFEST, 900), "Unusable .*256 MiB"),
    "backup in bzip2": (RESTORE, written(lambda: zipped(BACKUP, zipfile.ZIP_BZIP2)), "Unusable .*compress"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit_is_refused_under_a_cap(name, tmp_path):
    read, write, refusal = CASES[name]
    write(path := tmp_path / "input")

    done = subprocess.run(
        [sys.executable, "-c", CAPPED.format(read), path], capture_output=True, text=True, check=False
    )

    path.unlink()
    print(f"\n{name}: {done.stdout[-200:].strip()}")
    assert re.match(refusal, done.stdout), (done.returncode, done.stdout[:500], done.stderr[-500:])


def peak_mib(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
async def test_a_gzip_body_that_unpacks_to_a_gibibyte_is_refused_without_being_held(stack, district):
    body = gzip.compress(b" " * 64 * MIB) * 16
    board = f"{stack.board_url}/api/v1{district.path}"
    for service, url, token in (
        ("ingest", f"{stack.ingest_url}/ingest/v1/frames", await district.token("station")),
        ("board", f"{board}/incidents", stack.admin_token),
        ("board", f"{board}/roster", stack.admin_token),
    ):
        before_mib = peak_mib(stack.pid(service))
        headers = {"Authorization": f"Bearer {token}", "Content-Encoding": "gzip"}

        assert (await fetch("POST", url, data=body, headers=headers)).status == 413
        assert peak_mib(stack.pid(service)) - before_mib < 50
