"""Runs the air rules for one district: its telemetry in, and its conditions, status and checkpoints out."""

import asyncio
import contextlib
import sys
from collections import deque
from collections.abc import Awaitable, Callable

import msgspec
import structlog

from parboard.messages.journal import AirConditions
from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.telemetry import Frame, telemetry_subject
from parboard.rules.directory import Directory
from parboard.rules.state import Incident
from parboard.runtime import clock
from parboard.runtime.bus import TELEMETRY, Bus
from parboard.runtime.follower import Follower, Stored
from parboard.runtime.journal import Journal
from parboard_air import checkpoints, metrics
from parboard_air.announcer import Announcer
from parboard_air.courier import Courier
from parboard_air.pacing import Pacer
from parboard_air.published import Published
from parboard_air.rules.district import DistrictAir

TICK_S = 0.25
CHECKPOINT_S = 3.0

_frames = msgspec.msgpack.Decoder(Frame)
log = structlog.get_logger()


def _now() -> float:
    return clock.now().timestamp()


class Watch:
    def __init__(
        self, district: str, directory: Directory, bus: Bus, pacer: Pacer, status_gap_s: Callable[[], float]
    ) -> None:
        self.air = DistrictAir(district, directory, self._pack_failed)
        self.published = Published()
        self.courier = Courier(self.air, directory, bus)
        self.caught_up = asyncio.Event()
        self.follower = Follower(bus, TELEMETRY, telemetry_subject(district), self._on_frame)
        self._bus = bus
        self._pacer = pacer
        self._announcer = Announcer(self.air, bus, pacer, status_gap_s, self._pack_failed)
        self._journal: Journal
        self._seq = 0
        self._unsaved = asyncio.Event()
        self._in_use = asyncio.Event()
        self._outbox: deque[AirConditions] = deque()
        self._publishing = asyncio.Lock()
        self._conditions_waiting = asyncio.Event()

    async def run(self, journal: Journal) -> None:
        """Runs once. A replica that gets the district back starts a new watch, as it would after a restart."""
        self._journal = journal
        checkpoint = await checkpoints.load(self._bus, self.air.id)
        self.air.restore(checkpoint, _now())
        self._seq = self.follower.seq = checkpoint.telemetry_seq
        del checkpoint  # or this frame would keep every pack alive, even once the watch is cancelled
        async with contextlib.AsyncExitStack() as undo, asyncio.TaskGroup() as tasks:
            tasks.create_task(self.follower.run())
            await self.follower.catch_up_at_length()
            self._resume()
            self._was_deaf()
            self._bus.on_reconnect.add(self._was_deaf)
            undo.callback(self._bus.on_reconnect.discard, self._was_deaf)
            self.air.pass_time(_now())
            self.caught_up.set()
            self.reconsider()
            for work in (self._publish_when_asked, self._tick, self._save):
                tasks.create_task(work())
            tasks.create_task(self._announcer.run(journal.owns))
            tasks.create_task(self.courier.send_orders(journal))
            tasks.create_task(self.courier.send_entries(journal, self._pacer))

    def follow(self, incident: Incident, recorded_at: float) -> None:
        self.air.follow(incident, recorded_at)
        self.courier.follow_incidents()
        self._announcer.note_commit(incident.id)
        self._changed(recorded_at)

    def reconsider(self) -> None:
        if self.caught_up.is_set():
            self.air.reconsider(_now())
            self._changed(_now())

    def _changed(self, at: float) -> None:
        self._outbox += self.air.ledger.take(at, self._seq)
        if self.air.stations:
            self._unsaved.set()
        self._in_use.set()
        self._announcer.note_changes()
        if self._outbox:
            self._conditions_waiting.set()

    def _resume(self) -> None:
        if not self.air.resumed:
            self.air.resume(self.published.conditions())

    def _was_deaf(self) -> None:
        self.air.was_deaf(_now())

    def _on_frame(self, stored: Stored) -> Awaitable[None]:
        # Frames up to the last one that changed a condition have had their effect. Any beyond it may not have.
        if stored.seq > self.published.telemetry_seq:
            self._resume()
        self._seq = stored.seq
        frame = _frames.decode(stored.data)
        self.air.hear(frame, _now())
        metrics.READINGS.inc(len(frame.readings))
        self._changed(frame.received_at)
        # Waiting frames are handled without a pause, which would hold up other districts and let the lease lapse.
        return self._publish_for(frame) if self._outbox else asyncio.sleep(0)

    async def _publish_for(self, frame: Frame) -> None:
        await self._publish()
        metrics.CONDITION_SECONDS.observe(_now() - frame.received_at)

    async def _publish(self) -> None:
        async with self._publishing:
            while self._outbox:
                await self.published.append(self._journal, self._outbox[0])
                self._outbox.popleft()

    async def _publish_when_asked(self) -> None:
        while True:
            await self._conditions_waiting.wait()
            self._conditions_waiting.clear()
            await self._publish()

    async def _tick(self) -> None:
        while True:
            if not (self.air.stations or self.air.packs or self.air.incidents):
                self._in_use.clear()
                await self._in_use.wait()
            await asyncio.sleep(TICK_S if self.air.packs or self.air.has_live_station() else clock.until_tick_s())
            now = _now()
            if not self.air.is_due(now):
                continue
            try:
                # A pack is not silent if its reading is waiting for us, or NATS could not take it.
                await self.follower.catch_up()
            except Unavailable:
                self._was_deaf()
                continue
            self.air.pass_time(now)
            self._changed(now)

    async def _save(self) -> None:
        while True:
            await self._unsaved.wait()
            await asyncio.sleep(CHECKPOINT_S)
            await self._pacer.wait_turn()
            seq, encoded = self._seq, msgspec.msgpack.encode(self.air.checkpoint(self._seq))
            self._unsaved.clear()
            # The frames behind a checkpoint are never read again, so their alarms must be on disk first.
            await self._publish()
            try:
                await checkpoints.save(self._bus, self.air.id, seq, encoded, self._journal.owns)
            except Refusal as refusal:
                self._unsaved.set()
                log.warning("checkpoint_not_saved", district=self.air.id, cause=refusal.detail)

    def _pack_failed(self, pack: str) -> None:
        metrics.PACK_FAILURES.inc()
        log.error("pack_failed", district=self.air.id, pack=pack, exc_info=sys.exception())
