"""Two boards, two ingests and two recorders, of which one freezes in the middle of a write."""

import asyncio
import re
import signal
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import asyncpg
import pytest

from parboard.messages.requests import Unavailable
from parboard.runtime.database import Database
from tests.e2e.test_keeping import count
from tests.e2e.test_restart import has_recorded, working_fire
from tests.support.api import Api, Incident, until
from tests.support.replicas import Replicas
from tests.support.station import BaseStation, reading

TURN = "SELECT pg_advisory_xact_lock(hashtext('telemetry'))"
# Postgres ends the frozen session after 15 s, and the other recorder may be between two tries.
LONGEST_STALL_S = 20


def public_url(replicas, name):
    return "http://127.0.0.1:" + re.search(r'"on": "public".*?"port": (\d+)', replicas.logs(name))[1]


async def test_either_board_and_ingest_serve_a_fire_while_a_recorder_is_frozen_in_a_write(own_stack, receiver):
    stack = own_stack
    district, station, incident = await working_fire(stack)
    await receiver.subscribe(district, kinds=["mayday", "pass_manual"])

    # Holding the recorders' turn to write lets the test freeze one at the moment when it is given the turn.
    database = await asyncpg.connect(stack.database_url)
    with Replicas(stack, ("board", "ingest", "recorder")) as replicas:
        other_board = Incident(Api(public_url(replicas, "board"), stack.admin_token), incident.id)
        other_ingest = BaseStation(public_url(replicas, "ingest"), station.name, station.token)
        with stack.frozen("recorder"):
            await database.execute(f"BEGIN; {TURN}")
            await station.send("P1", 4000)
            await until(lambda: count(stack, "pg_locks WHERE locktype = 'advisory' AND NOT granted"))
            replicas.processes["recorder"].send_signal(signal.SIGSTOP)
            await database.close()
            frozen_s = time.monotonic()
        await until(lambda: count(stack, "pg_stat_activity WHERE state = 'idle in transaction'"))

        frame = ([reading("P1", 3990, ["pass_manual"])], uuid.uuid4().hex)
        await asyncio.gather(station.frame(*frame), other_ingest.frame(*frame))
        await other_ingest.send("P1", 3980, ["pass_manual"])
        mayday = {"id": uuid.uuid4().hex, "member": "lee"}
        replies = await asyncio.gather(*(each.command("declare_mayday", **mayday) for each in (incident, other_board)))
        assert replies[0] == replies[1]
        alarm = await receiver.wait(kind="pass_manual")
        await receiver.wait(kind="mayday")
        await other_board.api.post(f"/alerts/{alarm.data['id']}/acknowledge")
        assert (await incident.alert("pass_manual"))["state"] == "acknowledged"
        assert await incident.events() == await other_board.events()
        assert len((await other_board.board())["maydays"]) == 1
        assert await count(stack, "frames") == 0, "The alarms were to arrive while the record was held up."

        await until(lambda: count(stack, "frames"), LONGEST_STALL_S, "the other recorder to get its turn")
        print(f"\nThe frozen recorder held up the other for {time.monotonic() - frozen_s:.1f} s")
        replicas.signal(signal.SIGCONT)

        # The second replicas now carry the fire alone.
        with stack.frozen("board"), stack.frozen("ingest"), stack.frozen("recorder"):
            await other_ingest.send("P2", 3900, ["pass_manual"])
            await receiver.wait(kind="pass_manual", pack="P2")
            await has_recorded(other_board, "P2", [3900])
            await has_recorded(other_board, "P1", [4000, 3990, 3980])
            await other_board.until(lambda board: not board["stale"])

    raised = [call.data["kind"] for call in receiver.calls if call.type == "alert.raised"]
    assert sorted(raised) == ["mayday", "pass_manual", "pass_manual"]
    assert (await count(stack, "frames"), await count(stack, "set_aside")) == (4, 0)
    assert stack.run("verify").returncode == 0


async def test_a_writer_that_freezes_halfway_through_sending_a_batch_loses_its_turn_too(empty_database_url):
    async def take_turn():
        other = await asyncpg.connect(empty_database_url)
        await other.execute(TURN, timeout=LONGEST_STALL_S)
        await other.close()

    def rows():
        yield from [(bytes(50_000),)] * 10  # enough for the driver to have sent some
        with ThreadPoolExecutor() as elsewhere:  # waiting for it freezes this event loop
            turns.append(elsewhere.submit(asyncio.run, take_turn()))

    async def write():
        async with database.transaction(timeout_s=1) as connection:
            await connection.execute(f"{TURN}; CREATE TABLE bodies (body bytea)")
            await connection.executemany("INSERT INTO bodies VALUES ($1)", rows())

    database, turns = Database(empty_database_url, "test"), []
    with pytest.raises(Unavailable):
        await write()
    database.close()
    assert turns[0].exception() is None
