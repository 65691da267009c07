"""The connection to ingest: empties the spool, sends heartbeats and passes orders on."""

import asyncio
import contextlib
import json
import time
import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import aiohttp
import msgspec

from parboard.trust import trusting_connector, why_unreachable
from parboard_bridge.column_map import BridgeError
from parboard_bridge.racing import until_one_ends
from parboard_bridge.spool import Spool

HEARTBEAT_S = 2
RETRY_S = 1
LIVE_TIMEOUT_S = 5
BACKLOG_TIMEOUT_S = 60
IDLE_S = 0.02


class Uplink:
    def __init__(
        self, url: str, token: str, spool: Spool, say: Callable[[str], None], write_order: Callable[[str], None]
    ) -> None:
        self.source_alive_until_s = 0.0
        self._url = f"{url}/ingest/v1/stream"
        self._headers = {"Authorization": f"Bearer {token}"}
        self._spool = spool
        self._say = say
        self._write_order = write_order
        self._answers: dict[str, asyncio.Future[dict[str, Any]]] = {}
        self._orders: set[tuple[str, str]] = set()
        self._trouble: str | None = None
        self._was_accepted = False

    async def run(self) -> None:
        async with aiohttp.ClientSession(headers=self._headers, connector=trusting_connector()) as session:
            while True:
                try:
                    await self._converse(session)
                except (aiohttp.ClientError, OSError) as error:
                    refused = isinstance(error, aiohttp.WSServerHandshakeError) and error.status in (401, 403)
                    # A token that has worked is refused for a moment while a lost journal is rebuilt.
                    if refused and not self._was_accepted:
                        raise BridgeError(
                            "Ingest refused the token. Give a current one with the role station."
                        ) from None
                    self._report(f"No connection to {self._url} ({why_unreachable(error)}). Spooling.")
                await asyncio.sleep(RETRY_S)

    def _report(self, trouble: str | None) -> None:
        if trouble != self._trouble:
            self._say(trouble or "Forwarding again.")
        self._trouble = trouble

    async def _converse(self, session: aiohttp.ClientSession) -> None:
        async with asyncio.timeout(LIVE_TIMEOUT_S):
            socket = await session.ws_connect(self._url, heartbeat=10)
        self._was_accepted = True
        try:
            await until_one_ends(self._listen(socket), self._drain(socket, live=True), self._drain(socket, live=False))
        finally:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(socket.close(), RETRY_S)

    async def _listen(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        async for message in socket:
            if message.type != aiohttp.WSMsgType.TEXT:
                break
            said = message.json()
            if "orders" in said:
                for order in said["orders"]:
                    if (order["id"], order["pack"]) not in self._orders:
                        self._write_order(json.dumps(order))
                self._orders = {(order["id"], order["pack"]) for order in said["orders"]}
            if (waiting := self._answers.get(said.get("id"))) and not waiting.done():
                waiting.set_result(said)
        raise ConnectionError("it was closed")

    async def _drain(self, socket: aiohttp.ClientWebSocketResponse, *, live: bool) -> None:
        heartbeat_at_s = 0.0
        while True:
            frame = self._spool.next(time.time(), live=live)
            if frame is None and live and heartbeat_at_s <= time.monotonic() < self.source_alive_until_s:
                frame = uuid.uuid4().hex, b"[]"
            # The backlog gives way to live frames, one of which may have aged while it was being sent.
            if frame is None or frame[0] in self._answers or (not live and self._spool.next(time.time(), live=True)):
                await asyncio.sleep(IDLE_S)
                continue
            await self._send(socket, *frame, timeout_s=LIVE_TIMEOUT_S if live else BACKLOG_TIMEOUT_S)
            heartbeat_at_s = time.monotonic() + HEARTBEAT_S

    async def _send(
        self, socket: aiohttp.ClientWebSocketResponse, frame_id: str, readings: bytes, timeout_s: float
    ) -> None:
        self._answers[frame_id] = asyncio.get_running_loop().create_future()
        frame = {"id": frame_id, "sent_at": datetime.now(UTC), "readings": msgspec.Raw(readings)}
        try:
            async with asyncio.timeout(timeout_s):
                await socket.send_str(msgspec.json.encode(frame).decode())
                answer = await self._answers[frame_id]
        finally:
            del self._answers[frame_id]
        status = answer.get("status", 200)
        if status == 429 or status >= 500:
            self._report(f"Ingest cannot take frames now: {answer['detail']}")
            await asyncio.sleep(RETRY_S)
            return
        self._report(None)
        if status != 200:
            self._say(f"Ingest refused a frame for good: {answer['detail']}")
        elif faulty := answer["rejected"]:
            self._say(f"Ingest found fault with {len(faulty)} of a frame's readings: {faulty[0]['detail']}")
        self._spool.remove(frame_id)
