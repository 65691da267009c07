"""The ingest WebSocket, and the bridge that uses it."""

import asyncio
import json
import sys
import time
from asyncio.subprocess import PIPE
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from types import SimpleNamespace

import aiohttp
import msgspec
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from parboard.messages.journal import Order, Orders
from parboard.messages.requests import Refusal
from parboard.runtime.bus import Bus
from parboard_ingest.intake import Intake, Stations
from tests.support.api import until
from tests.support.station import new_station, reading

MAP = 'format = "csv"\npack = "pack"\npressure = {column = "psi", unit = "psi"}\nalarms = {column = "alarm"}\n'
ORDER = {"id": "o1", "type": "evacuate", "pack": "P1"}


def frame(frame_id, *readings):
    return {"id": frame_id, "sent_at": datetime.now(UTC).isoformat(), "readings": readings}


@asynccontextmanager
async def stream(stack, station):
    async with (
        asyncio.timeout(30),
        aiohttp.ClientSession(headers={"Authorization": f"Bearer {station.token}"}) as session,
        session.ws_connect(f"{stack.ingest_url}/ingest/v1/stream") as socket,
    ):
        yield socket


@asynccontextmanager
async def bridge(tmp_path, url, token):
    (tmp_path / "map.toml").write_text(MAP + "source_silent_s = 0.2\n")
    options = "--map", tmp_path / "map.toml", "--ingest-url", url, "--token", token
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "parboard_cli", "bridge", *options, stdin=PIPE, stdout=PIPE, stderr=PIPE
    )
    try:
        async with asyncio.timeout(30):
            yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def order_out(stack, district, station):
    bus, orders = Bus(), Orders(district=district.id, by_station={station.name: [Order(**ORDER)]})
    await bus.connect(stack.nats_url, "test")
    await bus.store(orders.subject, msgspec.json.encode(orders))
    await bus.client.close()


async def test_a_socket_outlives_problems_gets_orders_and_ends_with_its_token(stack, district):
    station = await new_station(stack, district)
    async with stream(stack, station) as socket:
        for bad, expected in (("{", (None, 400)), ('{"id": "a"}', ("a", 422))):
            await socket.send_str(bad)
            problem = await socket.receive_json()
            assert (problem["id"], problem["status"]) == expected
        await socket.send_json(frame("b"))
        assert await socket.receive_json() == {"id": "b", "accepted": 0, "rejected": [], "orders": []}
        await order_out(stack, district, station)
        assert await socket.receive_json() == {"orders": [ORDER]}
        async with stream(stack, station) as second:
            assert await second.receive_json() == {"orders": [ORDER]}

        tokens = (await district.api.get(f"{district.path}/tokens"))["tokens"]
        await district.api.delete(
            f"{district.path}/tokens/{next(t['id'] for t in tokens if t['name'] == station.name)}"
        )
        while "orders" in (said := await socket.receive_json()):
            pass
        assert said["status"] == 401 and (await socket.receive()).data == 1008


async def test_an_alarm_overtakes_a_backlog_on_the_same_socket(stack, district):
    async with stream(stack, await new_station(stack, district)) as socket:
        old = [frame(f"old-{n}", *[reading("P1", 4000, age_s=3600 - n)] * 2500) for n in range(4)]
        for each in (*old, frame("alarm", reading("P2", 4000, ["pass_manual"]))):
            await socket.send_json(each)
        answers = [await socket.receive_json() for _ in range(5)]
    assert answers[-1]["id"] == "old-3" and sum(each["accepted"] for each in answers) == 10_001


async def test_the_rate_limit_lets_a_fresh_alarm_through(stack, district):
    bus, station = Bus(), SimpleNamespace(district=district.id, name="base")
    await bus.connect(stack.nats_url, "test")
    intake = Intake(bus, None, Stations())
    intake._rate_limit._buckets[district.id, "base"] = -1e9, time.monotonic()

    with pytest.raises(Refusal) as refused:
        await intake.take(station, json.dumps(frame("a", reading("P1", 4000))).encode(), time.time())
    _, answer = await intake.take(
        station, json.dumps(frame("b", reading("P1", 4000, ["thermal"]))).encode(), time.time()
    )
    await bus.client.close()
    assert (refused.value.status, answer.accepted) == (429, 1)


async def test_the_bridge_forwards_an_alarm_on_a_bad_line(stack, district, tmp_path):
    incident, station = await district.open_incident(), await new_station(stack, district)
    await incident.command("attach_station", station=station.name)
    async with bridge(tmp_path, stack.ingest_url, station.token) as process:
        process.stdin.write(b"pack,psi,alarm\nP1,ERR,pass_manual\n")
        assert (await incident.alert("pass_manual", timeout_s=25))["pack"] == "P1"
        process.stdin.close()
        _, errors = await process.communicate()
    assert process.returncode == 0 and b"Line 2: `psi`" in errors


async def test_a_killed_bridge_resends_its_frame_and_a_dead_source_sends_no_heartbeat(tmp_path):
    heard = []

    async def ingest(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        async for message in socket:
            heard.append(message.json())
            if request.headers["Authorization"] == "Bearer answered":
                await socket.send_json({"id": heard[-1]["id"], "accepted": 1, "rejected": [], "orders": [ORDER]})
        return socket

    async def anything_heard():
        return heard

    app = web.Application()
    app.router.add_get("/ingest/v1/stream", ingest)
    async with TestServer(app) as server:
        url = str(server.make_url(""))
        async with bridge(tmp_path, url, "ignored") as process:
            process.stdin.write(b"pack,psi,alarm\nP1,3000,\n")
            await until(anything_heard, timeout_s=25)
        async with bridge(tmp_path, url, "answered") as process:
            assert json.loads(await process.stdout.readline()) == ORDER
            assert b"heartbeats have stopped" in await process.stderr.readline()
    assert len(heard) == 2 and heard[0]["id"] == heard[1]["id"] and heard[0]["readings"] == heard[1]["readings"]
