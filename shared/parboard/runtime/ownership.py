"""Spreads districts over the replicas of one service, by a roll call that each answers every second."""

import asyncio
import time
from collections.abc import Awaitable, Callable

import structlog

from parboard.messages.live import RollCall, roll_call_subject
from parboard.messages.requests import Unavailable
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.share import Share

CALL_EVERY_S = 1.0
LISTEN_S = 0.1
# Time for a living peer to finish and record what it had in hand.
HANDOVER_S = 0.4
STRANDED_AFTER_CALLS = 4
TIMER_SLACK_S = 0.005

log = structlog.get_logger()


class Ownership:
    def __init__(self, bus: Bus, service: str, instance: str, catch_up: Callable[[], Awaitable[None]]) -> None:
        self.has_claimed = asyncio.Event()
        self._bus = bus
        self._subject = roll_call_subject(service)
        self._catch_up = catch_up
        self._share = Share(instance)
        self._callbacks: list[Callable[[], None]] = []
        self._call_now = asyncio.Event()
        self._claim_now = asyncio.Event()
        self._unanswered = 0
        self._leaving = False

    def owns(self, district: str) -> bool:
        """Ask just before acting, with no `await` between: a process can be frozen at any one."""
        return not self._leaving and self._share.owns(district, time.monotonic())

    def owns_or_is_stranded_with(self, district: str) -> bool:
        """For work that needs no NATS and is better done twice than not at all. A freeze strands nobody."""
        stranded = self._unanswered >= STRANDED_AFTER_CALLS and not self._leaving
        return self.owns(district) or (stranded and self._share.is_allotted(district))

    def on_change(self, callback: Callable[[], None]) -> None:
        """A district that is lost and regained always has a call in between, during which it is not owned."""
        self._callbacks.append(callback)

    async def run(self) -> None:
        await self._bus.listen(self._subject, RollCall, self._hear)
        self._bus.on_reconnect.add(self._call_now.set)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._call())
            tasks.create_task(self._claim())

    async def leave(self) -> None:
        self._leaving = True
        self._changed("leaving")
        await self._bus.announce(self._subject, RollCall(self._share.instance, time.monotonic(), "goodbye"))

    def problem(self) -> str | None:
        return None if self._share.claimed else "taking up its districts"

    def _hear(self, call: RollCall) -> None:
        share, now_s = self._share, time.monotonic()
        self._check_lease(now_s)
        if call.instance == share.instance:
            self._unanswered = 0
            share.hear_self(call.sent_s)
            if not share.is_heard(now_s):
                self._call_now.set()
        elif call.says == "goodbye":
            share.hear_goodbye(call.instance)
        else:
            if share.hear_peer(call.instance, now_s):
                self._changed("peer_joined")
            if call.says == "hello":
                self._call_now.set()
        if share.has_more_to_claim(now_s):
            self._claim_now.set()

    async def _call(self) -> None:
        share = self._share
        while not self._leaving:
            self._call_now.clear()
            now_s = time.monotonic()
            self._check_lease(now_s)
            call = RollCall(share.instance, now_s, "here" if share.is_heard(now_s) else "hello")
            await self._bus.announce(self._subject, call)
            # An extra call when a peer's time runs out spares the takeover up to a second.
            gone_in_s = share.next_gone_s - now_s
            wait_s = clock.until_tick_s(CALL_EVERY_S)
            try:
                async with asyncio.timeout(min(wait_s, gone_in_s + TIMER_SLACK_S) if gone_in_s > 0 else wait_s):
                    await self._call_now.wait()
            except TimeoutError:
                self._unanswered += 1
                if self._unanswered == STRANDED_AFTER_CALLS:
                    self._changed("stranded")

    async def _claim(self) -> None:
        share = self._share
        while True:
            await self._claim_now.wait()
            self._claim_now.clear()
            if not share.has_more_to_claim(time.monotonic()):
                continue
            term, gone = share.term, share.gone()
            if not share.claimed:
                await asyncio.sleep(LISTEN_S)
                if share.peers:
                    await asyncio.sleep(HANDOVER_S)
            try:
                # What the last owner did must be known here, or it would be done again.
                await self._catch_up()
            except Unavailable:
                continue  # the next roll call tries again
            self._check_lease(time.monotonic())
            if share.claim(term, gone, time.monotonic()):
                self.has_claimed.set()
                self._changed("claimed")

    def _check_lease(self, now_s: float) -> None:
        if self._share.lapse(now_s):
            self._changed("lease_lapsed")

    def _changed(self, cause: str) -> None:
        log.info("districts_changed", cause=cause, instance=self._share.instance, peers=len(self._share.peers))
        for callback in self._callbacks:
            callback()
