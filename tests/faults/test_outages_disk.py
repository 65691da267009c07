"""The whole data folder, logs and Postgres included, on a small disk that fills up in the middle of a fire."""

import asyncio
import errno
import itertools
import os
import subprocess
import sys
import time
import uuid
from pathlib import Path

import asyncpg
import pytest

from parboard import SERVICES
from tests.e2e.test_restart import pressures, working_fire
from tests.support.api import ApiError, until
from tests.support.receiver import Receiver
from tests.support.stack import Stack
from tests.support.station import reading

DISK_MB = 200
LOW_MB = 50
# Set by the test for its own second run, inside the namespace.
DISK_VARIABLE = "SMALL_DISK_FOR_TEST"
PRIVATE_MOUNTS = ("unshare", "--mount", *(() if os.geteuid() == 0 else ("--map-root-user",)))


def run_again_on_a_small_disk(test, disk):
    """The disk is memory, mounted where only that run can see it, and is gone when the run ends."""
    mount = ("mount", "-t", "tmpfs", "-o", f"size={DISK_MB}m", "none", disk)
    if subprocess.run([*PRIVATE_MOUNTS, *mount], check=False).returncode:
        pytest.skip("This needs a private mount namespace.")
    script = f'{" ".join(mount[:-1])} "$0" && exec "$@"'
    again = (sys.executable, "-m", "pytest", "-qs", f"{__file__}::{test}")
    subprocess.run(
        [*PRIVATE_MOUNTS, "sh", "-c", script, disk, *again], env=os.environ | {DISK_VARIABLE: disk}, check=True
    )


def fill(file, leaving_mb=0):
    disk = os.statvfs(file.parent)
    assert disk.f_blocks * disk.f_frsize == DISK_MB << 20, "This is not the test's own disk."
    with file.open("ab", buffering=0) as filler:
        try:
            while not leaving_mb or os.statvfs(file).f_bavail * disk.f_frsize > leaving_mb << 20:
                filler.write(bytes(1 << 16))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise


async def test_a_full_disk_gives_503_and_an_alarm_and_parboard_carries_on_once_there_is_room(request, tmp_path):
    if DISK_VARIABLE not in os.environ:
        await asyncio.to_thread(run_again_on_a_small_disk, request.node.name, str(tmp_path))
        return
    disk = Path(os.environ[DISK_VARIABLE])
    with Stack(disk / "data", environment={"PARBOARD_DISK_LOW_MB": str(LOW_MB)}) as stack:
        async with Receiver() as receiver:
            try:
                await fire_through_a_full_disk(stack, receiver, disk / "filler")
            except Exception:
                print(stack.recent_errors())
                raise


async def fire_through_a_full_disk(stack, receiver, filler):
    district, station, incident = await working_fire(stack)
    await receiver.subscribe(district)
    frames, commands, falling = [], [], itertools.count(4000, -1)

    async def status_of(sending, acknowledged, id):
        try:
            await sending
        except ApiError as error:
            if error.status != 503:
                raise
            return 503
        acknowledged.append(id)
        return 200

    async def send_frame(alarms=()):
        pressure_psi = next(falling)
        sending = station.frame([reading("P1", pressure_psi, alarms), reading("P2", 4000)])
        return await status_of(sending, frames, pressure_psi)

    async def send_command():
        id, division = uuid.uuid4().hex, str(3 + len(commands) % 2)
        sending = incident.command("assign", id=id, unit="E23", division=division, task="attack")
        return await status_of(sending, commands, id)

    async def answers(send, status):
        async def does():
            if status == 503:
                fill(filler)  # again, in case a process has given room back
            return await send() == status

        await until(does, 60, f"{send.__name__} to give {status}")

    assert await send_frame() == 200
    fill(filler, leaving_mb=LOW_MB // 2)
    warning = await receiver.wait(kind="disk_low")
    await incident.alert("disk_low")

    pids = {name: stack.pid(name) for name in SERVICES}
    # What fits in the last block of a file is stored, and rightly acknowledged.
    await answers(send_frame, 503)
    refused_s = time.monotonic()
    board = await incident.until(lambda board: any(each["source"] == "nats" for each in board["stale"]))
    shown_s = time.monotonic()
    assert "disk may be full" in board["stale"][0]["problem"]
    await answers(send_command, 503)

    def alarms():
        return [call for call in receiver.calls if "cannot save" in call.data["text"]]

    alarm = (await until(alarms, 40, "dispatch to hear"))[0]
    assert (alarm.verified()["type"], alarm.data["kind"]) == ("alert.raised", "service_down")
    assert [await send_frame(["pass_manual"]), await send_command()] == [503, 503]
    assert (await incident.board())["stale"][0]["source"] == "nats"

    filler.unlink()
    room_s = time.monotonic()
    await answers(lambda: send_frame(["pass_manual"]), 200)
    resumed_s = (await receiver.wait(kind="pass_manual")).at
    await answers(send_command, 200)
    for call in (alarm, warning):
        await receiver.wait("alert.cleared", id=call.data["id"])
    await incident.until(lambda board: not board["stale"], 60)
    assert [call.type for call in alarms()] == ["alert.raised", "alert.cleared"]
    assert {name: stack.pid(name) for name in SERVICES} == pids

    database = await asyncpg.connect(stack.database_url)

    async def is_complete():
        bodies = " ".join(row[0] for row in await database.fetch("SELECT body::text FROM commits"))
        return set(frames) <= set(await pressures(incident, "P1")) and all(id in bodies for id in commands)

    await until(is_complete, what="everything acknowledged to be on the record")
    assert await database.fetch("SELECT reason FROM set_aside") == []
    await database.close()
    assert stack.run("verify").returncode == 0
    print(
        f"\nAfter the first 503 the board showed it in {shown_s - refused_s:.1f} s and dispatch heard in "
        f"{alarm.at - refused_s:.1f} s. Alarms flowed {resumed_s - room_s:.1f} s after there was room. "
        f"All {len(frames)} frames and {len(commands)} commands that were acknowledged are on the record."
    )
