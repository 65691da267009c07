"""What any earlier version stored opens whole. When one of these fails, mend the code: a data set is never edited."""

import json
import shutil
import zipfile
import zlib
from pathlib import Path
from types import SimpleNamespace

import msgspec
import pytest

from parboard.messages.journal import Commit
from parboard.messages.settings import SETTINGS
from parboard.messages.telemetry import Frame
from parboard.rules.directory import Directory
from parboard.rules.log import IncidentLog
from parboard_air import checkpoints
from parboard_air.rules.district import DistrictAir
from parboard_bridge.spool import Spool
from tests.promises.interface import entry_kinds
from tests.support.api import Api, Incident
from tests.support.stack import Stack

DATA_SETS = sorted((Path(__file__).parent / "data_sets").glob("[0-9]*"))
FIRST = Path(__file__).parent / "data_sets/1"

every_data_set = pytest.mark.parametrize("folder", DATA_SETS, ids=lambda folder: folder.name)


def lost(old, new, where=""):
    """What `old` holds that `new` does not. `new` may have more fields, and more at the end of a list."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [gap for key in old for gap in lost(old[key], new.get(key, "absent"), f"{where}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        return [gap for place, each in enumerate(old) for gap in lost(each, new[place], f"{where}[{place}]")]
    return [] if old == new else [f"{where} was {old!r}, and is read as {new!r}"]


def journal(folder):
    """Each entry's subject, text and meaning today."""
    kinds = {kind.KIND: kind for kind in entry_kinds()}
    lines = (folder / "journal.txt").read_text(encoding="utf-8").splitlines()
    return [
        (subject, text, msgspec.json.decode(text, type=kinds[subject.split(".")[3]]))
        for subject, text in (line.split(" ", 1) for line in lines)
    ]


def logs(folder):
    commits = {}
    for *_, entry in journal(folder):
        if isinstance(entry, Commit):
            commits.setdefault(entry.incident, []).append(entry)
    return {log.incident.name: log for log in map(IncidentLog.of, commits.values())}


def test_a_dropped_or_altered_value_is_noticed():
    assert lost({"a": [1, {"b": None}]}, {"a": [1, {"b": None, "c": 2}, 3]}) == []
    assert len(lost({"a": [1, {"b": None}], "c": [1]}, {"a": [2, {}], "c": []})) == 3


def test_the_first_data_set_holds_every_kind_of_entry_and_event_of_its_day():
    entries = [json.loads(text) for _, text, _ in journal(FIRST)]

    assert len({entry["type"] for entry in entries}) == 14
    assert len({event["type"] for entry in entries for event in entry.get("events", ())}) == 62


@every_data_set
def test_every_journal_entry_is_read_whole(folder):
    for subject, text, entry in journal(folder):
        assert entry.subject == subject
        assert lost(json.loads(text), json.loads(msgspec.json.encode(entry)), subject) == []


@every_data_set
def test_the_journal_gives_the_same_incidents_and_settings(folder):
    directory, by_name = Directory(), logs(folder)
    for *_, entry in journal(folder):
        if isinstance(entry, SETTINGS):
            directory.apply(entry)
    over, burning = by_name["House fire"], by_name["Fictional warehouse"].incident

    assert over.incident.closed_at and len(over.struck) == 1
    assert not any(member.inside for member in over.incident.members.values())
    assert {each.id: (each.inside, each.pack) for each in burning.members_on_scene()} == {
        "007": (True, "P1"),
        "lee": (True, "P2"),
        "ned": (False, None),
    }
    assert [mayday.member for mayday in burning.maydays.values()] == ["lee"]
    assert {"mayday", "evacuation"} <= {each.kind for each in by_name[burning.name].conditions.values()}
    resources = directory.of("fictional")
    assert resources.members["007"].name == "Zoë Fictional"
    assert (resources.packs["P1"].cylinder, resources.stations["base-1"].vehicle) == ("4500/45", "Battalion 1")


@every_data_set
def test_a_frame_is_read_whole(folder):
    stored = (folder / "frame.msgpack").read_bytes()
    frame = msgspec.msgpack.decode(stored, type=Frame)

    assert lost(msgspec.msgpack.decode(stored), msgspec.msgpack.decode(msgspec.msgpack.encode(frame))) == []
    assert (frame.district, frame.station) == ("fictional", "base-1")
    assert [(each.pack, each.pressure_psi, each.alarms, each.temperature_c) for each in frame.readings] == [
        ("P1", 4070, (), 61.5),
        ("P2", 1200, ("low_air", "pass_manual"), None),
    ]


@every_data_set
async def test_an_air_checkpoint_is_read_whole(folder):
    stored = (folder / "air_checkpoint.bin").read_bytes()

    async def last_stored(*_):
        return SimpleNamespace(data=stored)

    checkpoint = await checkpoints.load(SimpleNamespace(last_stored=last_stored), "fictional")
    written = msgspec.msgpack.decode(zlib.decompress(stored))
    assert lost(written, msgspec.msgpack.decode(msgspec.msgpack.encode(checkpoint))) == []

    air = DistrictAir("fictional", Directory(), pytest.fail)
    air.restore(checkpoint, max(pack.at for pack in checkpoint.packs))
    assert {pack.id: (pack.gauge.pressure_psi, set(pack.alarms)) for pack in air.packs.values()} == {
        "P1": (4070, set()),
        "P2": (1200, {"low_air", "pass_manual"}),
    }
    assert list(air.stations) == ["base-1"]


@every_data_set
def test_a_bridge_spool_gives_up_its_frames_with_the_alarm_first(folder, tmp_path):
    spool = Spool(shutil.copy(folder / "bridge_spool.sqlite", tmp_path), pytest.fail)
    readings = []
    while waiting := spool.next(float("inf"), live=False):
        readings += json.loads(waiting[1])
        spool.remove(waiting[0])

    assert spool.position == (3, 2222)
    assert readings == [
        {"pack": "P2", "at": "2026-03-08T09:50:00Z", "alarms": ["pass_manual"], "pressure_bar": 82.5},
        {"pack": "P1", "at": "2026-03-08T09:50:00Z", "alarms": [], "pressure_psi": 4100},
    ]
    spool.close()


@every_data_set
def test_no_secret_is_kept(folder):
    with zipfile.ZipFile(folder / "backup.zip") as archive:
        texts = [archive.read(name).decode() for name in archive.namelist()]
    texts += [(folder / name).read_text(encoding="utf-8") for name in ("journal.txt", "answers.json")]

    assert not any(start in text for text in texts for start in ('"pb_', "whsec_"))


@every_data_set
async def test_a_backup_restores_and_the_api_answers_as_it_did(folder, tmp_path):
    stack = Stack(tmp_path / "data")
    restored = stack.run("restore", folder / "backup.zip")
    assert restored.returncode == 0, restored.stderr
    by_name = logs(folder)

    with stack:
        api = Api(stack.board_url, stack.admin_token)
        fire = Incident(api, by_name["Fictional warehouse"].incident.id)
        for path, answer in json.loads((folder / "answers.json").read_text(encoding="utf-8")).items():
            assert lost(answer, await api.get(path), path) == []
        assert (await fire.alert("mayday"))["member"] == "lee"
        assert (await fire.alert("pass_manual"))["pack"] == "P2"
        report = await api.send("GET", f"/incidents/{by_name['House fire'].incident.id}/report")
        assert "12 Elm Street" in report.body.decode()
        verified = stack.run("verify", "--against", folder / "backup.zip")
        assert f"is intact. Incidents: {len(by_name)}." in verified.stdout, verified.stderr
