"""Sends one district's air status to the boards: soon after a change, and at least each second."""

import asyncio
import contextlib
import time
from collections.abc import Callable

from parboard.messages.entry import NO_INCIDENT
from parboard.messages.live import air_subject
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard_air.pacing import Pacer
from parboard_air.rules.district import DistrictAir
from parboard_air.rules.status import status_of

STATUS_AT_LEAST_EVERY_S = 0.9
EARLY_S = 0.02
# A large incident's status takes longer to make than a command takes to store, so a burst of commands shares one.
COMMIT_GAP_S_PER_MEMBER = 0.0005
MAX_COMMIT_GAP_S = 0.2


class Announcer:
    def __init__(
        self, air: DistrictAir, bus: Bus, pacer: Pacer, gap_s: Callable[[], float], on_failure: Callable[[str], None]
    ) -> None:
        """`gap_s` is how long a change that no commit made may wait."""
        self._air, self._bus, self._pacer, self._gap_s, self._on_failure = air, bus, pacer, gap_s, on_failure
        self._sent_at: dict[str, float] = {}
        self._committed: set[str] = set()
        self._planned: set[str] = set()  # changed scopes for which the timer is already set
        self._waiting = asyncio.Event()

    def note_commit(self, incident: str) -> None:
        if incident not in self._committed and incident in self._air.incidents:
            self._committed.add(incident)
            self._waiting.set()

    def note_changes(self) -> None:
        if not self._air.changed_scopes <= self._planned:
            self._waiting.set()

    async def run(self, owns: Callable[[str], bool]) -> None:
        air = self._air
        while True:
            self._waiting.clear()
            self._planned = set()
            scopes = [*air.incidents, NO_INCIDENT]
            air.changed_scopes.intersection_update(scopes)
            self._committed.intersection_update(scopes)
            self._sent_at = {scope: self._sent_at.get(scope, 0) for scope in scopes}
            for scope in scopes:
                if self._due_at(scope) - EARLY_S <= time.monotonic():
                    await self._pacer.wait_turn()
                    air.changed_scopes.discard(scope)
                    self._committed.discard(scope)
                    self._sent_at[scope] = time.monotonic()
                    status = status_of(air, scope, clock.now().timestamp(), self._on_failure)
                    if owns(air.id):
                        await self._bus.announce(air_subject(air.id, scope), status)
            self._planned = set(air.changed_scopes)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(min(map(self._due_at, scopes)) - time.monotonic()):
                    await self._waiting.wait()

    def _due_at(self, scope: str) -> float:
        air, sent_at = self._air, self._sent_at[scope]
        gap_s = self._gap_s() if scope in air.changed_scopes else STATUS_AT_LEAST_EVERY_S
        if scope in self._committed and (incident := air.incidents.get(scope)):
            return sent_at + min(len(incident.members) * COMMIT_GAP_S_PER_MEMBER, MAX_COMMIT_GAP_S, gap_s)
        if not (air.incidents or air.packs or air.changed_scopes):
            return clock.tick_after(sent_at + EARLY_S)
        return sent_at + gap_s
