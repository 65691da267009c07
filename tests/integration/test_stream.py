"""The ingest WebSocket, and the bridge that uses it."""

import asyncio
import json
import sys
import time
from asyncio.subprocess import PIPE
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from urllib.parse import urlsplit

import aiohttp
import asyncpg
import msgspec
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from parboard.messages.journal import Order, Orders
from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame, telemetry_subject
from parboard.runtime.bus import TELEMETRY, Bus
from parboard.runtime.follower import Follower
from parboard_bridge import uplink
from parboard_bridge.column_map import load_map
from parboard_bridge.forwarding import forward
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


async def wearer_inside(stack, district):
    incident, station = await district.open_incident(), await new_station(stack, district)
    await incident.command("check_in", unit="E23", members=[{"id": "m1", "name": "Ames", "pack": "P1"}])
    await incident.command("enter", unit="E23")
    await incident.command("attach_station", station=station.name)
    return incident, station


def shows(pressure_psi):
    return lambda board: (board["members"][0]["air"] or {}).get("pressure_psi") == pressure_psi


async def stored_readings(stack, district):
    bus, frames = Bus(), []
    await bus.connect(stack.nats_url, "test")
    follower = Follower(bus, TELEMETRY, telemetry_subject(district.id), frames.append)
    following = asyncio.create_task(follower.run())
    await follower.catch_up_at_length()
    following.cancel()
    await asyncio.gather(following, return_exceptions=True)
    await bus.client.close()
    # The recorder trims the stream as it goes, so whatever has left it by now is in Postgres.
    database = await asyncpg.connect(stack.database_url)
    rows = await database.fetch("SELECT body FROM frames WHERE district = $1 ORDER BY received_at", district.id)
    await database.close()
    decode = msgspec.msgpack.Decoder(Frame).decode
    kept = [decode(stored.data) for stored in frames]
    kept_ids = {each.id for each in kept}
    trimmed = [each for row in rows if (each := decode(row["body"])).id not in kept_ids]
    return [each for stored in (*trimmed, *kept) for each in stored.readings]


async def test_an_hours_backlog_is_all_stored_and_a_live_pass_does_not_wait_for_it(stack, district):
    incident, station = await wearer_inside(stack, district)
    async with stream(stack, station) as socket:
        for n in range(3600):
            await socket.send_json(frame(f"old-{n}", *(reading(f"P{p}", 4000, age_s=3700 - n) for p in (1, 2, 3))))
        await socket.send_json(frame("live", reading("P1", 2900, ["pass_manual"])))
        answers = {answer["id"]: answer.get("accepted") async for answer in answers_to(socket, 3601)}
    assert list(answers).index("live") < list(answers).index("old-3599")
    assert answers == {"live": 1} | {f"old-{n}": 3 for n in range(3600)}
    assert len(await stored_readings(stack, district)) == 10_801
    assert (await incident.alert("pass_manual"))["member"] == "m1"
    await incident.until(shows(2900))


async def answers_to(socket, count):
    for _ in range(count):
        yield await socket.receive_json()


@pytest.mark.parametrize("wrong_by_h", [-7, 7])
async def test_repeats_reordering_and_a_wrong_clock_leave_the_newest_pressure(stack, district, wrong_by_h):
    incident, station = await wearer_inside(stack, district)
    started_at, clock = time.time(), datetime.now(UTC) + timedelta(hours=wrong_by_h)
    newer = reading("P1", 3900, at=clock.isoformat())
    older = reading("P1", 4000, ["pass_manual"], at=(clock - timedelta(seconds=20)).isoformat())
    async with stream(stack, station) as socket:
        for resent_s, (name, sent) in enumerate([("b", newer), ("b", newer), ("a", older), ("a", older)]):
            await socket.send_json(frame(name, sent) | {"sent_at": (clock + timedelta(seconds=resent_s)).isoformat()})
            assert await socket.receive_json() == {"id": name, "accepted": 1, "rejected": [], "orders": []}
    first, second = await stored_readings(stack, district)
    assert started_at <= first.at <= second.at + 22 <= time.time()
    await incident.alert("pass_manual")
    await incident.until(shows(3900))


@asynccontextmanager
async def radio_link(url):
    """Relays to ingest. Told to lose one direction, it swallows the next frame or answer and drops the connection."""
    link, ingest = SimpleNamespace(lose=None), urlsplit(url)

    async def carry(reader, writer, what, mark):
        with suppress(ConnectionError):
            while data := await reader.read(65_536):
                if link.lose == what and mark(data):
                    link.lose = None
                    break
                writer.write(data)
        writer.close()

    async def relay(from_bridge, to_bridge):
        from_ingest, to_ingest = await asyncio.open_connection(ingest.hostname, ingest.port)
        await asyncio.gather(
            # Frames are masked, so only its length tells one with readings from a heartbeat.
            carry(from_bridge, to_ingest, "frame", lambda data: len(data) > 150 and not data.startswith(b"GET")),
            carry(from_ingest, to_bridge, "answer", lambda data: b'"accepted":1' in data),
        )

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as server:
        link.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield link


async def test_a_bridge_outlives_dropped_links_and_writes_out_an_evacuation(stack, district, tmp_path):
    incident, station = await wearer_inside(stack, district)
    async with radio_link(stack.ingest_url) as link, bridge(tmp_path, link.url, station.token) as process:
        process.stdin.write(b"pack,psi,alarm\nP1,4000,\n")
        await incident.until(shows(4000))
        for link.lose, pressure_psi in (("frame", 3990), ("answer", 3980)):
            process.stdin.write(b"P1,%d,\n" % pressure_psi)
            await until(lambda: link.lose is None)
        process.stdin.write(b"P1,3970,\n")
        await incident.command("evacuate")
        order = json.loads(await process.stdout.readline())
        assert (order["type"], order["pack"]) == ("evacuate", "P1")
        await incident.until(shows(3970))
        process.stdin.close()
        repeated, errors = await process.communicate()
    assert (process.returncode, repeated) == (0, b"") and b"Forwarding again" in errors
    assert [each.pressure_psi for each in await stored_readings(stack, district)] == [4000, 3990, 3980, 3970]


async def test_heartbeats_last_only_while_the_source_lives(tmp_path, monkeypatch):
    monkeypatch.setattr(uplink, "HEARTBEAT_S", 0.02)
    heard, said, source = [], [], tmp_path / "packs.csv"

    async def ingest(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        async for message in socket:
            heard.append(message.json())
            await socket.send_json({"id": heard[-1]["id"], "accepted": 0, "rejected": [], "orders": []})
        return socket

    app = web.Application()
    app.router.add_get("/ingest/v1/stream", ingest)
    (tmp_path / "map.toml").write_text(MAP + "source_silent_s = 0.3\n")
    async with TestServer(app) as server, asyncio.TaskGroup() as tasks:
        columns, url = load_map(tmp_path / "map.toml"), f"http://127.0.0.1:{server.port}"
        running = tasks.create_task(forward(columns, source, tmp_path / "spool", url, "t", said.append, said.append))

        def beats_while_fed():
            with source.open("a") as file:
                file.write("\n")
            return len(heard) >= 3

        await until(beats_while_fed)
        said.clear()
        await until(lambda: said and "heartbeats have stopped" in said[-1])
        dead_at = datetime.now(UTC)
        await asyncio.sleep(0.3)  # an absence has no condition to wait on
        assert all(not each["readings"] and datetime.fromisoformat(each["sent_at"]) < dead_at for each in heard)
        heard.clear()
        await until(beats_while_fed)
        running.cancel()
