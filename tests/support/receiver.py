"""A dispatch system's webhook endpoint, on a free loopback port.

await receiver.subscribe(district)
call = await receiver.wait("alert.raised", kind="mayday")
assert call.verified()["data"]["unit"] == "E23"
"""

import asyncio
import json
import time
from dataclasses import dataclass

import pytest
from aiohttp import web
from standardwebhooks import Webhook

WAIT_S = 20


@dataclass
class Call:
    path: str
    headers: dict
    body: bytes
    at: float  # time.monotonic()
    status: int
    secret: str | None

    @property
    def id(self):
        return self.headers["webhook-id"]

    @property
    def type(self):
        return json.loads(self.body)["type"]

    @property
    def data(self):
        return json.loads(self.body)["data"]

    def verified(self, secret=None):
        """The body, if the `standardwebhooks` library accepts its signature."""
        return Webhook(secret or self.secret).verify(self.body, self.headers)


class Receiver:
    """Answers with each of `statuses` in turn, and then with `status`. While `answering` is clear, calls hang."""

    def __init__(self):
        self.url = self.secret = self.webhook_id = None
        self.calls = []
        self.status = 204
        self.statuses = []
        self.answer_headers = {}
        self.answering = asyncio.Event()
        self.answering.set()
        self._called = asyncio.Event()

    async def __aenter__(self):
        app = web.Application()
        app.router.add_route("*", "/{path:.*}", self._handle)
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}/hook"
        return self

    async def __aexit__(self, *_):
        self.answering.set()
        await self._runner.cleanup()

    @property
    def accepted(self):
        return [call for call in self.calls if 200 <= call.status < 300]

    async def subscribe(self, district, **settings):
        created = await district.api.post(f"/districts/{district.id}/webhooks", json={"url": self.url, **settings})
        self.webhook_id, self.secret = created["id"], created["secret"]
        return self

    async def wait(self, type="alert.raised", **data):
        """The first accepted call of this type whose `data` has these values."""

        def found():
            return next((c for c in self.accepted if c.type == type and data.items() <= c.data.items()), None)

        return await self.until(found)

    async def until(self, condition):
        try:
            async with asyncio.timeout(WAIT_S):
                while not (result := condition()):
                    self._called.clear()
                    await self._called.wait()
        except TimeoutError:
            heard = [(call.type, call.data.get("kind"), call.status) for call in self.calls]
            raise TimeoutError(f"The webhook was not called as expected. It heard {heard}") from None
        return result

    async def _handle(self, request):
        body = await request.read()
        status = self.statuses.pop(0) if self.statuses else self.status
        headers = {name.lower(): value for name, value in request.headers.items()}
        self.calls.append(Call(request.path, headers, body, time.monotonic(), status, self.secret))
        self._called.set()
        await self.answering.wait()
        return web.Response(status=status, headers=self.answer_headers)


@pytest.fixture
async def receiver():
    async with Receiver() as running:
        yield running
