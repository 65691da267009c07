"""The feed over real sockets, with an incident from the pure rules."""

import asyncio
import json
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from parboard_board.feeds import Feeds
from parboard_board.region import Region
from parboard_board.viewer import MAX_WAITING_BYTES, Viewer
from tests.support.api import until


@pytest.fixture
def region(fire):
    region = Region(SimpleNamespace(connected=True))
    region.apply(fire.log.commits[0])
    return region


@pytest.fixture
def feeds(region):
    return Feeds(region)


@pytest.fixture
async def client(region, feeds):
    async def watch(request):
        socket = web.WebSocketResponse(compress=False)
        viewer = Viewer(socket, token=None)
        leave = feeds.join(region.logs.by_id["elm"], viewer)
        await socket.prepare(request)
        await viewer.serve(request.transport)
        leave()
        return socket

    app = web.Application()
    app.router.add_get("/", watch)
    async with TestClient(TestServer(app, host="127.0.0.1")) as client:
        yield client


async def test_a_viewer_that_stops_reading_is_dropped_and_the_other_misses_nothing(client, feeds):
    _stalled, reading = await client.ws_connect("/"), await client.ws_connect("/")
    await reading.receive_json()
    padding = "x" * (MAX_WAITING_BYTES // 8)

    for number in range(40):
        for viewer in feeds.viewers():
            viewer.offer(json.dumps([number, padding]).encode())
        assert (await reading.receive_json(timeout=10))[0] == number

    await until(lambda: len(feeds.viewers()) == 1)


async def test_a_change_is_built_once_for_all_viewers(client, fire, region, feeds, monkeypatch):
    sockets = [await client.ws_connect("/") for _ in range(8)]
    builds, build = [], region.board
    monkeypatch.setattr(
        region, "board", lambda incident, **options: builds.append(incident.seq) or build(incident, **options)
    )

    commit = fire.declare_mayday()
    region.apply(commit)
    feeds.on_entry(commit)
    for _ in range(100):
        feeds.on_air("elm")

    async with asyncio.timeout(10):
        for socket in sockets:
            while "maydays" not in (await socket.receive_json()).get("changes", {}):
                pass
    assert builds == [commit.seq]
