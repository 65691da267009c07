"""One live WebSocket. It has its own queue and its own writer, so that a stalled one delays no other."""

import asyncio
import contextlib
from collections import deque
from typing import Any, Literal

from aiohttp import WSCloseCode, WSMsgType, web
from prometheus_client import Counter

from parboard.messages.settings import Token

# A viewer this far behind is better off reconnecting to a fresh board than reading old changes.
MAX_WAITING_MESSAGES = 256
MAX_WAITING_BYTES = 8 << 20
SEND_TIMEOUT_S = 5.0
CLOSE_TIMEOUT_S = 1.0

Dismissal = Literal["stalled", "signed_out", "uninvited", "failed"]
CLOSE_CODES: dict[Dismissal, int] = {
    "stalled": WSCloseCode.TRY_AGAIN_LATER,
    "signed_out": WSCloseCode.POLICY_VIOLATION,
    "uninvited": WSCloseCode.POLICY_VIOLATION,
    "failed": WSCloseCode.INTERNAL_ERROR,
}

DISMISSED = Counter("parboard_board_live_clients_dropped", "Live boards that the server closed.", ["reason"])


class Viewer:
    def __init__(self, socket: web.WebSocketResponse, token: Token) -> None:
        self.token = token
        self._socket = socket
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._news = asyncio.Event()
        self._dismissal: asyncio.Future[Dismissal] = asyncio.get_running_loop().create_future()

    def offer(self, text: bytes) -> None:
        if self._dismissal.done():
            return
        if len(self._waiting) >= MAX_WAITING_MESSAGES or self._waiting_bytes >= MAX_WAITING_BYTES:
            self.dismiss("stalled")
            return
        self._waiting.append(text)
        self._waiting_bytes += len(text)
        self._news.set()

    def dismiss(self, reason: Dismissal) -> None:
        if not self._dismissal.done():
            self._dismissal.set_result(reason)
            self._waiting.clear()
            DISMISSED.labels(reason).inc()

    async def serve(self, transport: asyncio.Transport | None) -> None:
        """Returns when the client has gone or has been dismissed."""
        tasks = [asyncio.create_task(self._write()), asyncio.create_task(self._read())]
        endings: list[asyncio.Future[Any]] = [*tasks, self._dismissal]
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            if self._dismissal.done():
                reason = self._dismissal.result()
                # With a read in progress aiohttp hangs up without waiting for the client's half of the close.
                for task in tasks:
                    task.cancel()
                await asyncio.wait(tasks)
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(CLOSE_TIMEOUT_S):
                        await self._socket.close(code=CLOSE_CODES[reason], message=reason.encode(), drain=False)
        finally:
            for task in tasks:
                task.cancel()
            # An orderly close would wait for ever on bytes that a stalled client will never read.
            if transport is not None and not transport.is_closing() and transport.get_write_buffer_size():
                transport.abort()

    async def _write(self) -> None:
        try:
            while True:
                await self._news.wait()
                self._news.clear()
                while self._waiting:
                    text = self._waiting.popleft()
                    self._waiting_bytes -= len(text)
                    async with asyncio.timeout(SEND_TIMEOUT_S):
                        await self._socket.send_frame(text, WSMsgType.TEXT)
        except TimeoutError:
            self.dismiss("stalled")
        except ConnectionError:
            return

    async def _read(self) -> None:
        # Clients have nothing to say here, but their pings and their goodbye must be read.
        async for _ in self._socket:
            pass
