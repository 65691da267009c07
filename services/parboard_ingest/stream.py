"""One base station's WebSocket: frames in, and answers and orders out."""

import asyncio
import contextlib

import msgspec
import structlog
from aiohttp import WSCloseCode, WSMsgType, web

from parboard.messages.journal import Order
from parboard.messages.requests import Refusal
from parboard.messages.settings import Token
from parboard.runtime import clock
from parboard.runtime.http import problem_of
from parboard_ingest.frames import MAX_FRAME_BYTES, stated_id
from parboard_ingest.intake import Intake, Stations

MAX_MESSAGE_BYTES = 4 * MAX_FRAME_BYTES
MAX_UNANSWERED = 5000  # above what a station's backlog can hold, so that a backlog never stops the reading
SEND_TIMEOUT_S = 10
PING_S = 20
EXPIRY_CHECK_S = 1

log = structlog.get_logger()


class Stream:
    def __init__(self, intake: Intake, stations: Stations, station: Token, secret: str) -> None:
        self._intake = intake
        self._stations = stations
        self._station = station
        self._secret = secret
        self._socket = web.WebSocketResponse(max_msg_size=MAX_MESSAGE_BYTES, heartbeat=PING_S, compress=False)
        self._room = asyncio.Semaphore(MAX_UNANSWERED)

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        await self._socket.prepare(request)
        self._transport = request.transport
        # Leaving the group waits for every frame in hand, so a last alarm is stored even if its sender has gone.
        async with asyncio.TaskGroup() as tasks:
            pushing = tasks.create_task(self._push_orders())
            async for message in self._socket:
                if message.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
                    break
                received_at = clock.now().timestamp()
                body = message.data.encode() if isinstance(message.data, str) else message.data
                await self._room.acquire()
                tasks.create_task(self._answer(body, received_at))
                # A full buffer is read without a pause, which would hold up every other station.
                await asyncio.sleep(0)
            if self._authorised():
                pushing.cancel()
        return self._socket

    def _authorised(self) -> bool:
        return self._stations.directory.authenticate(self._secret, clock.now()) is not None

    async def _answer(self, body: bytes, received_at: float) -> None:
        try:
            if not self._authorised():
                return
            if len(body) > MAX_FRAME_BYTES:
                raise Refusal("too_large", f"The frame is over the limit of {MAX_FRAME_BYTES} bytes.", 413)
            frame_id, answer = await self._intake.take(self._station, body, received_at)
            await self._send({"id": frame_id, **msgspec.structs.asdict(answer)})
        except Refusal as refusal:
            await self._refuse(stated_id(body), refusal)
        except Exception:
            log.exception("frame_failed", station=self._station.name)
            await self._refuse(
                stated_id(body), Refusal("internal_error", "Parboard failed. Its log has the cause.", 500)
            )
        finally:
            self._room.release()

    async def _push_orders(self) -> None:
        pushed: list[Order] = []
        with self._stations.watch(self._station.district) as changed:
            while self._authorised():
                changed.clear()
                if (orders := self._stations.orders_for(self._station)) != pushed:
                    pushed = orders
                    await self._send({"orders": orders})
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(EXPIRY_CHECK_S):
                        await changed.wait()
        await self._refuse(None, Refusal("unauthorized", "The token has been revoked or has expired.", 401))
        await self._socket.close(code=WSCloseCode.POLICY_VIOLATION, message=b"unauthorized")

    async def _refuse(self, frame_id: str | None, refusal: Refusal) -> None:
        await self._send({"id": frame_id, **msgspec.structs.asdict(problem_of(refusal))})

    async def _send(self, message: object) -> None:
        try:
            async with asyncio.timeout(SEND_TIMEOUT_S):
                await self._socket.send_frame(msgspec.json.encode(message), WSMsgType.TEXT)
        except (TimeoutError, ConnectionError):
            # A station that reads nothing would miss its orders. Dropped, it connects again and gets them.
            if self._transport and not self._socket.closed:
                self._transport.abort()
