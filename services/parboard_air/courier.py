"""Carries one district's evacuation orders to the journal, and what its packs say to the log."""

import asyncio
import contextlib

import structlog

from parboard.messages.fields import Actor
from parboard.messages.journal import Orders
from parboard.messages.requests import CommandRequest, Refusal, Unavailable
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.journal import Journal
from parboard_air.pacing import Pacer
from parboard_air.rules import errands
from parboard_air.rules.district import DistrictAir

ORDERS_S = 0.5
ENTRIES_S = 0.5
NO_INCIDENT_S = 10.0
MAX_REFUSED = 10_000
AIR = Actor("Air monitoring", "system")

log = structlog.get_logger()


class Courier:
    def __init__(self, air: DistrictAir, directory: Directory, bus: Bus) -> None:
        self.stored = Orders(district=air.id, by_station={})
        self._air, self._directory, self._bus = air, directory, bus
        self._incident_changed = asyncio.Event()
        self._has_incidents = asyncio.Event()

    def follow_incidents(self) -> None:
        self._incident_changed.set()
        if self._air.incidents:
            self._has_incidents.set()
        else:
            self._has_incidents.clear()

    async def send_orders(self, journal: Journal) -> None:
        while True:
            self._incident_changed.clear()
            wanted = errands.orders(self._air)
            news = (wanted.by_station, wanted.any_station) != (self.stored.by_station, self.stored.any_station)
            if news:
                with contextlib.suppress(Unavailable):
                    await journal.append(wanted, guarded=False)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(ORDERS_S if news or self._air.incidents else NO_INCIDENT_S):
                    await self._incident_changed.wait()

    async def send_entries(self, journal: Journal, pacer: Pacer) -> None:
        """Asks again until the log shows each one, or refuses it."""
        air, refused = self._air, set[str | None]()
        while True:
            await self._has_incidents.wait()
            await asyncio.sleep(ENTRIES_S)
            if air.packs:
                await pacer.wait_turn()
            due = list(errands.entries(air, self._directory.of(air.id).packs, clock.now().timestamp()))
            if len(refused) > MAX_REFUSED:
                refused.clear()
            for incident, command in due:
                if command.id in refused or not journal.owns(air.id):
                    continue
                try:
                    await self._bus.ask(CommandRequest(district=air.id, by=AIR, incident=incident, command=command))
                    await journal.catch_up()
                except Unavailable:
                    break
                except Refusal as refusal:
                    refused.add(command.id)
                    log.warning("entry_refused", district=air.id, incident=incident, cause=refusal.detail)
