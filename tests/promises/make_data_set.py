"""Plays three fictional incidents on a real stack, and keeps what it stored as the next folder in `data_sets`.

Run `python -m tests.promises.make_data_set` when a release stores something new. A folder is never changed afterwards.
"""

import asyncio
import json
import os
import shutil
import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

from parboard.messages.entry import journal_subject
from parboard.messages.events import AnyEvent
from parboard.messages.telemetry import checkpoint_subject, telemetry_subject
from parboard.runtime.bus import CHECKPOINTS, JOURNAL, TELEMETRY, Bus
from parboard.runtime.follower import Follower
from parboard_bridge.spool import Spool
from tests.integration.test_every_command import test_every_command_is_reachable as give_every_command
from tests.promises.interface import entry_kinds
from tests.support.api import Api, District, until
from tests.support.receiver import Receiver
from tests.support.stack import PARBOARD, Stack
from tests.support.station import new_station, reading

DATA_SETS = Path(__file__).parent / "data_sets"
CREW = [{"id": "007"}, {"id": "lee", "name": "Lee Fictional", "pack": "P2"}, {"id": "max", "name": "Max Fictional"}]


async def set_up(stack):
    district = District(Api(stack.board_url, stack.admin_token), "fictional")
    api, path = district.api, district.path
    await api.put(path, {"name": "Fictional district", "timezone": "America/Chicago"})
    await api.put(f"{path}/members/007", {"name": "Zoë Fictional", "unit": "E23", "medical_notes": "Fictional note"})
    await api.put(f"{path}/units/E23", {"passport": {"kind": "engine"}})
    await api.put(f"{path}/riding-list/members/007", {"unit": "E23", "seat": "officer"})
    await api.put(f"{path}/packs/P1", {"unit": "E23", "seat": "officer", "cylinder": "4500/45"})
    station = await new_station(stack, district)
    await api.put(f"{path}/stations/{station.name}", {"vehicle": "Battalion 1"})
    return district, station


async def leave_a_fire_burning(district, station):
    settings = {"name": "Fictional district", "timezone": "America/Chicago", "policy": {"evacuation_confirm_s": 1}}
    await district.api.put(district.path, settings)
    fire = await district.open_incident(name="Fictional warehouse", address="1 Nowhere Lane")
    await fire.command("attach_station", station=station.name)
    await fire.command("check_in", unit="E23", members=CREW)
    await fire.command("assign_pack", pack="P1", member="007")
    await fire.command("release", unit="E23", members=["max"])
    await fire.command("assign", unit="E23", division="2", task="attack", hazard_zone=True)
    await fire.command("enter", unit="E23")
    await station.frame([reading("P1", 4100, age_s=20), reading("P2", 1250, age_s=20)])
    await station.frame(
        [reading("P1", 4070, battery_percent=80, temperature_c=61.5), reading("P2", 1200, ["low_air", "pass_manual"])]
    )
    await district.api.post(f"/alerts/{(await fire.alert('pass_manual'))['id']}/acknowledge")
    await fire.command("start_par", division="2")
    await fire.command("answer_par", unit="E23", count=2)
    await fire.command("declare_mayday", member="lee")
    await fire.command("check_in", unit="T5", members=[{"id": "ned", "name": "Ned Fictional"}])
    await fire.command("evacuate")
    await fire.alert("evacuation_unconfirmed")
    return fire


def write_spool(path):
    spool, at = Spool(path, print), datetime(2026, 3, 8, 9, 50, tzinfo=UTC)
    spool.add([{"pack": "P1", "at": at, "alarms": [], "pressure_psi": 4100.0}], (2, 1111))
    spool.add([{"pack": "P2", "at": at, "alarms": ["pass_manual"], "pressure_bar": 82.5}], (3, 2222))
    spool.close()


async def play(stack, folder):
    bus, journal, frames = Bus(), [], []
    await bus.connect(stack.nats_url, "data-set")
    followers = [
        Follower(bus, JOURNAL, journal_subject(), journal.append),
        Follower(bus, TELEMETRY, telemetry_subject(), frames.append),
    ]
    following = [asyncio.create_task(follower.run()) for follower in followers]
    district, station = await set_up(stack)
    api = district.api
    await give_every_command(stack, district)
    await (await district.open_incident(name="Fictional false alarm")).command("close")
    async with Receiver() as receiver:
        await receiver.subscribe(district, kinds=["mayday"])
        fire = await leave_a_fire_burning(district, station)
        kinds = {kind.KIND for kind in entry_kinds()}
        await until(lambda: kinds <= {each.subject.split(".")[3] for each in journal}, what="every kind of entry")
        # Removing it erases its secret from the record, and a restored copy then calls nobody.
        await api.delete(f"{district.path}/webhooks/{receiver.webhook_id}")

    async def checkpoint():
        last = await bus.last_stored(CHECKPOINTS, checkpoint_subject(district.id))
        return last and int(last.headers["Parboard-Telemetry-Seq"]) >= frames[-1].seq and last.data

    (folder / "air_checkpoint.bin").write_bytes(await until(checkpoint))
    (folder / "frame.msgpack").write_bytes(frames[-1].data)
    listed = [each.subject.split(".")[4] for each in journal if ".commit." in each.subject]
    paths = [district.path + part for part in ("", "/members", "/units", "/packs", "/riding-list")]
    paths += [f"/incidents/{incident}/events" for incident in dict.fromkeys(listed)]
    paths += [f"{fire.path}/readings?pack={pack}" for pack in ("P1", "P2")]
    answers = {path: await api.get(path) for path in paths}
    (folder / "answers.json").write_text(json.dumps(answers, ensure_ascii=False) + "\n", encoding="utf-8")

    # Through the servers' addresses and not the data folder, which would put the admin token in the file.
    servers = {
        "PATH": os.environ["PATH"],
        "PARBOARD_NATS_URL": stack.nats_url,
        "PARBOARD_DATABASE_URL": stack.database_url,
    }
    await asyncio.to_thread(subprocess.run, [*PARBOARD, "backup", folder / "backup.zip"], env=servers, check=True)
    for task in following:
        task.cancel()
    await bus.client.close()

    lines = "".join(f"{each.subject} {each.data.decode()}\n" for each in journal).replace(receiver.secret, "erased")
    missing = [kind for kind in get_args(AnyEvent) if f'"type":"{kind.__struct_config__.tag}"' not in lines]
    assert not missing, f"Nothing here causes {missing}"
    (folder / "journal.txt").write_text(lines, encoding="utf-8")
    write_spool(folder / "bridge_spool.sqlite")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        draft = Path(scratch, "draft")
        draft.mkdir()
        with Stack(Path(scratch, "data"), environment={"PARBOARD_RETIRE_AFTER_S": "1"}) as running:
            asyncio.run(play(running, draft))
        print(shutil.copytree(draft, DATA_SETS / str(len(list(DATA_SETS.glob("[0-9]*"))) + 1)))
