"""The connection to NATS: streams, stored and passing messages, and requests between services."""

import asyncio
import secrets
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

import msgspec
import nats.errors
import structlog
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.js.api import PubAck, RawStreamMsg, StreamConfig, StreamInfo
from nats.js.errors import APIError, NotFoundError

from parboard.messages.entry import journal_subject
from parboard.messages.requests import Accepted, Refusal, Refused, Request, Unavailable, request_subject
from parboard.messages.telemetry import checkpoint_subject, telemetry_subject
from parboard.runtime.config import Config, ConfigError
from parboard.runtime.nats_access import connect_options, refusal_of, server_urls, wanted_replicas
from parboard.runtime.nats_client import PromptClient

JOURNAL = "PARBOARD_JOURNAL"
TELEMETRY = "PARBOARD_TELEMETRY"
CHECKPOINTS = "PARBOARD_CHECKPOINTS"

STORE_TIMEOUT_S = 2.0
REQUEST_TIMEOUT_S = 4.0  # for the service that has the request
ASK_TIMEOUT_S = 6.0  # for the asker, who may first have to wait out a takeover
ASK_AGAIN_S = 0.25
MAX_REQUESTS_IN_HAND = 1000
_REQUEST_HEADER = "Parboard-Request"
_WRONG_LAST_SEQUENCE = (10071, 10164)
_NO_MESSAGE = 10037
_NOT_A_CLUSTER = 10074
_IDENTITY = "parboard.identity"

_STREAMS = (
    StreamConfig(name=JOURNAL, subjects=[journal_subject()], allow_rollup_hdrs=True, allow_msg_ttl=True),
    StreamConfig(name=TELEMETRY, subjects=[telemetry_subject()], duplicate_window=120),
    StreamConfig(name=CHECKPOINTS, subjects=[checkpoint_subject()], max_msgs_per_subject=1),
)

_replies = msgspec.json.Decoder(Accepted | Refused)
log = structlog.get_logger()

M = TypeVar("M", bound=msgspec.Struct)
R = TypeVar("R", bound=Request)


class Conflict(Exception):
    """Someone else wrote to the subject first."""


def stream_identity(info: StreamInfo) -> str:
    """Tells a stream from an earlier one of the same name, whose sequences meant other messages."""
    return (info.config.metadata or {}).get(_IDENTITY, "")


def is_leaderless(info: StreamInfo) -> bool:
    """While a stream has no leader any replica may answer for it, however far behind that replica is."""
    return bool(info.cluster and info.cluster.name and not info.cluster.leader)


class Bus:
    def __init__(self) -> None:
        self.client: Client = PromptClient()
        self.jetstream = self.client.jetstream(timeout=STORE_TIMEOUT_S)
        self.on_reconnect: set[Callable[[], None]] = set()
        self.clustered = False
        self.refusal: str | None = None
        """Why NATS will not have this client, where the cause is a setting."""
        self.unwritable: dict[str, str] = {}
        """The error of each stream whose latest write failed, by the second word of its subjects."""
        self._last_error = ""
        self._in_hand: set[asyncio.Task[None]] = set()

    @property
    def connected(self) -> bool:
        return self.client.is_connected

    async def connect(self, url: str, name: str, config: Config | None = None) -> None:
        """Waits for as long as NATS takes to appear, then creates the streams that are missing."""
        config = config or Config({})
        replicas = wanted_replicas(config)
        await self.client.connect(
            server_urls(url),
            name=name,
            connect_timeout=2,
            max_reconnect_attempts=-1,
            reconnect_time_wait=0.2,  # type: ignore[arg-type]
            # A half-open link is noticed within six seconds.
            ping_interval=2,
            max_outstanding_pings=2,
            error_cb=self._log_error,
            reconnected_cb=self._reconnected,
            **connect_options(config),
        )
        self.refusal = None
        for stream in _STREAMS:
            while not await self._ensure(stream, replicas):  # noqa: ASYNC110
                await asyncio.sleep(0.2)

    async def _ensure(self, stream: StreamConfig, replicas: int | None) -> bool:
        try:
            try:
                info = await self.jetstream.stream_info(stream.name or "")
            except NotFoundError:
                identity = {_IDENTITY: secrets.token_hex(16)}
                info = await self.jetstream.add_stream(stream.evolve(metadata=identity, num_replicas=replicas))
        except nats.errors.Error as error:
            if not (isinstance(error, APIError) and error.err_code == _NOT_A_CLUSTER):
                await self._log_error(error)
                return False
        else:
            self.clustered = bool(info.cluster and info.cluster.name)
            if replicas in (None, info.config.num_replicas):
                return True
            if self.clustered:
                # A node that is down holds this up, and must not hold up the service.
                self._hold(self._replicate(info.config.evolve(num_replicas=replicas)))
                return True
        raise ConfigError(f"PARBOARD_NATS_REPLICAS is {replicas}, but this NATS server is not part of a cluster.")

    async def _replicate(self, stream: StreamConfig) -> None:
        while not self.client.is_closed:
            try:
                # Asked each time, because writing an old identity onto a new stream would hide that it is new.
                current = (await self.jetstream.stream_info(stream.name or "")).config
                await self.jetstream.update_stream(current.evolve(num_replicas=stream.num_replicas))
            except nats.errors.Error as error:
                log.warning("replicas_not_set", stream=stream.name, error=str(error))
                await asyncio.sleep(5)
            else:
                log.info("replicas_set", stream=stream.name, replicas=stream.num_replicas)
                return

    async def _log_error(self, error: Exception) -> None:
        if refusal := refusal_of(error):
            if refusal != self.refusal:
                log.error("nats_refused", problem=f"Parboard cannot use NATS: {refusal}.")
            self.refusal = refusal
            return
        # An outage fails five times a second in the same way, and one line says as much.
        if repr(error) != self._last_error:
            self._last_error = repr(error)
            log.warning("nats_error", error=self._last_error)

    async def _reconnected(self) -> None:
        self._last_error, self.refusal = "", None
        log.info("nats_reconnected")
        for callback in self.on_reconnect:
            callback()

    def _require_connection(self) -> None:
        # The client would otherwise keep the message, and send it long after its sender was told that it failed.
        if not self.connected:
            raise Unavailable("Parboard cannot reach NATS. Try again.")

    async def store(self, subject: str, payload: bytes, headers: dict[str, str] | None = None) -> PubAck:
        """Returns once the message is on disk. After `Unavailable` it may or may not be."""
        self._require_connection()
        stream = subject.split(".")[1]
        try:
            stored = await self.jetstream.publish(subject, payload, headers=headers)
        except nats.errors.MaxPayloadError as error:
            raise Refusal("too_large", f"{len(payload)} bytes is more than NATS will store at once.", 413) from error
        except nats.errors.Error as error:
            if isinstance(error, APIError) and error.err_code in _WRONG_LAST_SEQUENCE:
                raise Conflict(subject) from error
            self.unwritable[stream] = str(error)
            raise Unavailable(f"NATS did not store it ({error}). Try again.") from error
        if not stored.duplicate:
            self.unwritable.pop(stream, None)
        return stored

    async def answers(self) -> bool:
        """Whether NATS itself is responsive, whatever the state of its streams."""
        if not self.connected:
            return False
        try:
            await self.client.request("parboard.nobody", timeout=STORE_TIMEOUT_S)
        except nats.errors.Error as error:
            # Nobody listens there, and only a working server can say so.
            return isinstance(error, nats.errors.NoRespondersError)
        return True

    async def last_stored(self, stream: str, subject: str) -> RawStreamMsg | None:
        self._require_connection()
        try:
            return await self.jetstream.get_last_msg(stream, subject)
        except nats.errors.Error as error:
            # A node that is starting may not find the stream, which says nothing about the subject.
            if isinstance(error, APIError) and error.err_code == _NO_MESSAGE:
                return None
            raise Unavailable(f"NATS did not answer ({error}). Try again.") from error

    async def stream_info(self, stream: str) -> StreamInfo:
        self._require_connection()
        try:
            info = await self.jetstream.stream_info(stream)
        except nats.errors.Error as error:
            raise Unavailable(f"NATS did not answer ({error}). Try again.") from error
        if is_leaderless(info):
            raise Unavailable("NATS is choosing a new leader. Try again.")
        return info

    async def announce(self, subject: str, message: msgspec.Struct) -> None:
        """Sends a message that the next one replaces, so during an outage it is dropped."""
        if self.connected:
            try:
                await self.client.publish(subject, msgspec.json.encode(message))
            except nats.errors.Error as error:
                await self._log_error(error)

    async def listen(self, subject: str, kind: type[M], hear: Callable[[M], None]) -> None:
        decoder = msgspec.json.Decoder(kind)

        async def on_message(message: Msg) -> None:
            try:
                hear(decoder.decode(message.data))
            except Exception:
                log.exception("message_skipped", subject=message.subject)

        await self.client.subscribe(subject, cb=on_message, pending_msgs_limit=10_000)

    async def ask(self, request: Request) -> Accepted:
        """Raises the `Refusal` that the other service raised."""
        self._require_connection()
        subject = request_subject(request.KIND, request.district)
        try:
            message = await self._ask_until_answered(subject, msgspec.json.encode(request))
        except nats.errors.Error as error:
            raise Unavailable(f"The service that takes a {request.KIND} is not answering. Try again.") from error
        reply = _replies.decode(message.data)
        if isinstance(reply, Accepted):
            return reply
        raise Unavailable(reply.detail) if reply.status == 503 else Refusal(reply.code, reply.detail, reply.status)

    async def _ask_until_answered(self, subject: str, payload: bytes) -> Msg:
        """Nobody answers while a district changes hands. With no replica at all, NATS says so at once."""
        headers, deadline_s = {_REQUEST_HEADER: secrets.token_hex(8)}, time.monotonic() + ASK_TIMEOUT_S
        copies: list[asyncio.Task[Msg]] = []
        try:
            while (left_s := deadline_s - time.monotonic()) > 0:
                if self.connected:
                    copies.append(asyncio.create_task(self.client.request(subject, payload, left_s, headers=headers)))
                if not copies:
                    break
                done, _ = await asyncio.wait(copies, timeout=ASK_AGAIN_S, return_when=asyncio.FIRST_COMPLETED)
                if done:
                    return min(done, key=lambda copy: copy.exception() is not None).result()
            raise nats.errors.TimeoutError
        finally:
            for copy in copies:
                if not copy.cancel():
                    copy.exception()  # or asyncio would log it as forgotten

    async def answer(
        self, kind: type[R], handle: Callable[[R], Awaitable[Accepted]], owns: Callable[[str], bool] = lambda _: True
    ) -> None:
        """Handles each request in a task of its own, so that one incident's trouble delays no other.

        Every replica hears a request, and only the district's owner takes it: once, however often it is sent. One that
        was frozen owns nothing when it wakes, so it drops what has waited for it.
        """
        decoder = msgspec.json.Decoder(kind)
        taken: dict[str, Accepted | Refused | None] = {}  # by request, with the reply once there is one

        async def reply_to(message: Msg, district: str, request_id: str) -> None:
            reply: Accepted | Refused
            try:
                reply = await handle(decoder.decode(message.data))
            except Refusal as refusal:
                reply = Refused(refusal.status, refusal.code, refusal.detail)
            except Exception:
                log.exception("request_failed", subject=message.subject)
                reply = Refused(500, "internal_error", f"The {kind.KIND} failed. The service's log has the cause.")
            if isinstance(reply, Refused) and reply.status == 503 and not owns(district):
                del taken[request_id]  # the next owner will answer
                return
            taken[request_id] = reply
            asyncio.get_running_loop().call_later(ASK_TIMEOUT_S, taken.pop, request_id)
            await self.announce(message.reply, reply)

        async def on_message(message: Msg) -> None:
            district = message.subject.split(".")[2]
            request_id = (message.headers or {}).get(_REQUEST_HEADER, message.reply)
            if request_id in taken:
                if reply := taken[request_id]:
                    await self.announce(message.reply, reply)
            elif not owns(district):
                return
            elif len(self._in_hand) >= MAX_REQUESTS_IN_HAND:
                await self.announce(message.reply, Refused(503, "unavailable", "Too much is waiting. Try again."))
            else:
                taken[request_id] = None
                self._hold(reply_to(message, district, request_id))

        await self.client.subscribe(request_subject(kind.KIND), cb=on_message)

    def _hold(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._in_hand.add(task)
        task.add_done_callback(self._in_hand.discard)
