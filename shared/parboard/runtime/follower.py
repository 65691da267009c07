"""Reads a stream in order, once each, from a given point, through restarts of NATS.

The client library's ordered consumer can stay silent for many seconds after a restart. This one starts a new consumer
where it left off as soon as it sees a reconnect, a gap, or missing heartbeats.
"""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple, NoReturn

import nats.errors
import structlog
from nats.aio.msg import Msg
from nats.js.api import AckPolicy, ConsumerConfig, DeliverPolicy
from nats.js.errors import NotFoundError

from parboard.messages.requests import Unavailable
from parboard.runtime import clock
from parboard.runtime.bus import STORE_TIMEOUT_S, Bus, is_leaderless, stream_identity

HEARTBEAT_S = 1.0
SILENCE_S = 3.0
# How long a cluster must keep saying that a stream is missing or shorter before that is believed.
DOUBT_S = 15.0

# On a journal entry that was rebuilt from Postgres: when it was first stored.
FIRST_STORED_HEADER = "Parboard-First-Stored-At"
REBUILD_ENDS_HEADER = "Parboard-Rebuild-Ends"
REBUILD_HEADER = "Parboard-Rebuild"  # the same for every entry of one attempt at one district
IN_FLIGHT_S = 0.5

log = structlog.get_logger()


class Stored(NamedTuple):
    seq: int
    at: float  # Unix seconds, on NATS's clock
    subject: str
    data: bytes
    rebuilt: bool = False  # copied back from Postgres, and `at` is when it was first stored


class StreamReplaced(Exception):
    """The stream is not the one that was being read, so whatever was built from it must be built again."""


class Follower:
    """`handle` may return an awaitable, and no further message is handled until that is done."""

    def __init__(
        self, bus: Bus, stream: str, subject: str, handle: Callable[[Stored], Awaitable[None] | None], after: int = 0
    ) -> None:
        self.seq = after
        self.pending = 0
        self._bus = bus
        self._stream = stream
        self._subject = subject
        self._handle = handle
        self._identity: str | None = None
        self._held: dict[str, list[Stored]] = {}
        self._handled_at = 0.0
        self._heard_at = 0.0
        self._doubted_at: float | None = None
        self._delivered = 0
        self._nothing_before = 0  # nothing up to this sequence is left to handle
        self._handling = asyncio.Lock()
        self._broken = asyncio.Event()
        self._waiting: list[tuple[int, asyncio.Future[None]]] = []

    @property
    def lag_s(self) -> float:
        """How old the last message handled is, while others wait behind it, or how long a cluster has been mute."""
        # A cluster can keep the connection up while it delivers nothing, and that must not pass for a quiet stream.
        silent_s = time.monotonic() - self._heard_at
        if self._bus.clustered and self._heard_at and silent_s > SILENCE_S:
            return silent_s
        return max(0.0, time.time() - self._handled_at) if self.pending else 0.0

    async def run(self) -> None:
        self._bus.on_reconnect.add(self._broken.set)
        watching = asyncio.create_task(self._leave_stale_replicas())
        try:
            while True:
                try:
                    await self._consume()
                except nats.errors.Error as error:
                    if self._bus.connected:
                        log.warning("consumer_failed", stream=self._stream, error=repr(error))
                    await asyncio.sleep(0.2)
        finally:
            watching.cancel()
            self._bus.on_reconnect.discard(self._broken.set)

    async def _leave_stale_replicas(self) -> None:
        """A consumer lives on any one replica, and one that is cut off from its leader still sends heartbeats."""
        while self._bus.clustered:
            seq = self.seq
            await asyncio.sleep(SILENCE_S)
            with contextlib.suppress(Unavailable):
                if self.seq != seq or (end := await self._end()) <= max(seq, self._nothing_before):
                    continue
                last = await self._bus.last_stored(self._stream, self._subject)
                if last is None or (last.seq or 0) <= seq:
                    self._nothing_before = max(self._nothing_before, end)
                    continue
                await asyncio.sleep(HEARTBEAT_S)
                if self.seq == seq and not self._handling.locked():
                    self._broken.set()

    async def _end(self) -> int:
        return (await self._bus.stream_info(self._stream)).state.last_seq

    async def _consume(self) -> None:
        if not self._bus.connected:
            raise nats.errors.ConnectionReconnectingError
        self._broken.clear()
        await self._check_same_stream()
        inbox = self._bus.client.new_inbox()
        subscription = await self._bus.client.subscribe(inbox, cb=self._on_message, pending_bytes_limit=128 << 20)
        try:
            async with self._handling:
                self._delivered = 0
                config = ConsumerConfig(
                    deliver_subject=inbox,
                    deliver_policy=DeliverPolicy.BY_START_SEQUENCE,
                    opt_start_seq=self.seq + 1,
                    filter_subject=self._subject,
                    ack_policy=AckPolicy.NONE,
                    flow_control=True,
                    idle_heartbeat=HEARTBEAT_S,
                    inactive_threshold=5,
                    mem_storage=True,
                    num_replicas=1,
                )
                await self._bus.jetstream.add_consumer(self._stream, config)
            self._heard_at = time.monotonic()
            while not self._broken.is_set() and time.monotonic() - self._heard_at < SILENCE_S:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(clock.until_tick_s(HEARTBEAT_S)):
                        await self._broken.wait()
                if self._handling.locked():
                    self._heard_at = time.monotonic()
            # Unsubscribing cancels the message in hand, so let that finish first.
            self._broken.set()
            async with self._handling:
                pass
        finally:
            with contextlib.suppress(nats.errors.Error):
                await subscription.unsubscribe()

    async def _check_same_stream(self) -> None:
        try:
            info = await self._bus.jetstream.stream_info(self._stream)
        except NotFoundError:
            self._doubt("missing")
        except nats.errors.Error:
            self._doubted_at = None
            raise
        if is_leaderless(info):
            self._doubted_at = None
            raise nats.errors.Error("the stream has no leader")
        if self._identity is None:
            self._identity = stream_identity(info)
        if stream_identity(info) != self._identity:
            raise StreamReplaced(self._stream)
        if info.state.last_seq < self.seq:
            self._doubt("shorter than what was read")
        self._doubted_at = None

    def _doubt(self, finding: str) -> NoReturn:
        """One server knows its streams. In a cluster, a node that has just started or been elected may not yet."""
        self._doubted_at = self._doubted_at or time.monotonic()
        if not self._bus.clustered or time.monotonic() - self._doubted_at > DOUBT_S:
            raise StreamReplaced(self._stream) from None
        raise nats.errors.Error(f"the stream is {finding}")

    async def _on_message(self, message: Msg) -> None:
        async with self._handling:
            self._heard_at = time.monotonic()
            if self._broken.is_set():
                return
            if not message.reply.startswith("$JS.ACK."):
                await self._on_control(message)
                return
            tokens = message.reply.split(".")
            seq, delivered, at_ns, pending = map(int, tokens[5:9] if len(tokens) == 9 else tokens[7:11])
            if delivered != self._delivered + 1:
                self._broken.set()
                return
            self._delivered = delivered
            if seq <= self.seq:  # a replica that is behind may start earlier than it was asked to
                return
            for stored in self._release(Stored(seq, at_ns / 1e9, message.subject, message.data), message.headers):
                try:
                    handling = self._handle(stored)
                    if handling is not None:
                        await handling
                except Exception:
                    # One bad message must not hold up the alarms behind it.
                    log.exception("message_skipped", subject=stored.subject, seq=stored.seq)
            self.pending, self._handled_at = pending, at_ns / 1e9
            self._advance(seq)

    def _release(self, stored: Stored, headers: dict[str, str] | None) -> list[Stored]:
        """A rebuilt district is handed over whole. Half of a history would fire old timers and raise old alerts."""
        if not headers or REBUILD_HEADER not in headers:
            # What was written meanwhile is newer than anything from Postgres, and must not be followed by it.
            for held in self._held.values():
                held[:] = [each for each in held if each.subject != stored.subject]
            return [stored]
        attempt = headers[REBUILD_HEADER]
        self._held.setdefault(attempt, []).append(stored._replace(at=float(headers[FIRST_STORED_HEADER]), rebuilt=True))
        return self._held.pop(attempt) if REBUILD_ENDS_HEADER in headers else []

    async def _on_control(self, message: Msg) -> None:
        headers = message.headers or {}
        if reply := message.reply or headers.get("Nats-Consumer-Stalled"):
            await self._bus.client.publish(reply)
        elif headers.get("Nats-Last-Consumer") != str(self._delivered):
            self._broken.set()
        else:
            self.pending = 0

    def _advance(self, seq: int) -> None:
        self.seq = seq
        for wanted, future in self._waiting:
            if wanted <= seq and not future.done():
                future.set_result(None)

    async def reach(self, seq: int, timeout_s: float = STORE_TIMEOUT_S) -> None:
        """Waits until message `seq`, or a later one, has been handled."""
        if self.seq >= seq:
            return
        waiter = (seq, asyncio.get_running_loop().create_future())
        self._waiting.append(waiter)
        try:
            async with asyncio.timeout(timeout_s):
                await waiter[1]
        except TimeoutError:
            raise Unavailable("Parboard is still catching up. Try again.") from None
        finally:
            self._waiting.remove(waiter)

    async def catch_up(self) -> None:
        """Waits until everything stored before this call has been handled."""
        info = await self._bus.stream_info(self._stream)
        end = info.state.last_seq
        if end <= max(self.seq, self._nothing_before):
            return
        if info.state.messages and self._subject in (info.config.subjects or ()):
            with contextlib.suppress(Unavailable):
                await self.reach(end, IN_FLIGHT_S)
                return
        # The stream's end may be purged, or another subject's. Asking brings a whole message, which may be megabytes.
        last = await self._bus.last_stored(self._stream, self._subject)
        if last is not None:
            await self.reach(last.seq or 0)
        self._nothing_before = end

    async def catch_up_at_length(self) -> None:
        """Catches up however long that takes. A service does this once, before it calls itself ready."""
        while True:
            try:
                return await self.catch_up()
            except Unavailable:
                await asyncio.sleep(0.1)
