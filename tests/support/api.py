"""The public API as a test uses it. The `district` fixture is a new district on the shared stack."""

import asyncio
import inspect
import json as json_module
import secrets
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

import aiohttp
import pytest

WAIT_S = 20


class ApiError(Exception):
    def __init__(self, status, code, detail):
        super().__init__(f"{status} {code}: {detail}")
        self.status = status
        self.code = code
        self.detail = detail


@dataclass
class Reply:
    status: int
    headers: Any
    body: bytes

    def json(self):
        return json_module.loads(self.body) if self.body else None


async def fetch(method, url, **options):
    """One request on a connection of its own, so nothing needs closing and a restart leaves nothing stale."""
    async with (
        aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=30)) as session,
        session.request(method, url, **options) as response,
    ):
        return Reply(response.status, response.headers, await response.read())


class Api:
    """Paths are relative to /api/v1."""

    def __init__(self, url, token):
        self.url = url
        self.token = token

    @property
    def headers(self):
        return {"Authorization": f"Bearer {self.token}"} if self.token else {}

    async def send(self, method, path, headers=None, **options):
        """Returns the reply whatever its status."""
        return await fetch(method, f"{self.url}/api/v1{path}", headers=self.headers | (headers or {}), **options)

    async def request(self, method, path, json=None, **options):
        reply = await self.send(method, path, json=json, **options)
        if reply.status >= 400:
            problem = reply.json()
            raise ApiError(reply.status, problem["code"], problem["detail"])
        return reply.json()

    async def get(self, path, **options):
        return await self.request("GET", path, **options)

    async def post(self, path, json=None, **options):
        return await self.request("POST", path, json, **options)

    async def put(self, path, json=None, **options):
        return await self.request("PUT", path, json, **options)

    async def delete(self, path, json=None, **options):
        return await self.request("DELETE", path, json, **options)

    @asynccontextmanager
    async def live(self, incident_id, headers=None):
        url = f"{self.url}/api/v1/incidents/{incident_id}/live"
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(url, headers=self.headers | (headers or {})) as socket,
        ):
            yield socket


async def until(predicate, timeout_s=WAIT_S, what="a condition"):
    """Polls a function, async or not, until it gives something true, and returns that."""
    deadline = time.monotonic() + timeout_s
    while True:
        result = predicate()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout_s} s for {what}")
        await asyncio.sleep(0.05)


@dataclass
class Incident:
    api: Api
    id: str

    @property
    def path(self):
        return f"/incidents/{self.id}"

    async def command(self, type, /, **fields):
        return await self.api.post(f"{self.path}/commands", {"type": type, **fields})

    async def board(self):
        return await self.api.get(self.path)

    async def events(self):
        return (await self.api.get(f"{self.path}/events"))["events"]

    async def until(self, predicate, timeout_s=WAIT_S):
        """Returns the first board of which the predicate is true."""
        board = None

        async def holds():
            nonlocal board
            board = await self.board()
            return predicate(board)

        try:
            await until(holds, timeout_s, "the board")
        except TimeoutError as error:
            shown = board and {section: board[section] for section in ("stale", "alerts", "par", "members")}
            raise TimeoutError(f"{error}. It last showed {shown}") from None
        return board

    async def alert(self, kind, timeout_s=WAIT_S):
        """Waits for an open alert of this kind, and returns it."""

        def find(board):
            return next((alert for alert in board["alerts"] if alert["kind"] == kind), None)

        return find(await self.until(find, timeout_s))


@dataclass
class District:
    api: Api
    id: str

    @property
    def path(self):
        return f"/districts/{self.id}"

    async def token(self, role, name=None):
        """Returns the secret."""
        return (await self.api.post(f"{self.path}/tokens", {"name": name or role, "role": role}))["token"]

    async def api_as(self, role, name=None):
        return Api(self.api.url, await self.token(role, name))

    async def open_incident(self, **body):
        opened = await self.api.post(f"{self.path}/incidents", {"name": "House fire"} | body)
        return Incident(self.api, opened["id"])


async def new_district(stack, **policy):
    district = District(Api(stack.board_url, stack.admin_token), f"d{secrets.token_hex(5)}")
    await district.api.put(district.path, {"name": "Test district", "timezone": "America/Chicago", "policy": policy})
    return district


@pytest.fixture
async def district(stack):
    return await new_district(stack)
