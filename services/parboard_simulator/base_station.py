"""A scenario's packs, and the base station that reports them."""

import asyncio
import itertools
import math
import uuid
from collections import deque
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from parboard_simulator.client import Client, SimulationError
from parboard_simulator.pack import Pack
from parboard_simulator.scenario import Scenario
from parboard_simulator.steps import PackStep

FRAME_INTERVAL_S = 1.0
HISTORY_INTERVAL_S = 5
HISTORY_READINGS_PER_PACK = 360
BACKLOG_FRAMES = 300

Reading = dict[str, Any]


class Packs:
    """Every pack in a scenario, doing as its cues say. Pure, and read with a clock that never goes back."""

    def __init__(self, scenario: Scenario, prefix: str) -> None:
        self.id_of = {wearer.member: f"{prefix}-{wearer.pack}" for wearer in scenario.wearers}
        self._packs = {self.id_of[wearer.member]: Pack(wearer) for wearer in scenario.wearers}
        self._steps = deque((cue.at_s, cue.action) for cue in scenario.cues if isinstance(cue.action, PackStep))

    def read(self, at_s: float) -> list[Reading]:
        while self._steps and self._steps[0][0] <= at_s:
            step_s, step = self._steps.popleft()
            self._packs[self.id_of[step.member or ""]].apply(step, step_s)
        heard = ((pack_id, pack.read(at_s)) for pack_id, pack in self._packs.items())
        return [{"pack": pack_id, **reading} for pack_id, reading in heard if reading]

    def hear_order(self, pack_id: str, order_id: str) -> None:
        if pack := self._packs.get(pack_id):
            pack.hear_order(order_id)


class BaseStation:
    def __init__(self, ingest: Client, packs: Packs, started_at: datetime, clock_s: Callable[[], float]) -> None:
        self._ingest = ingest
        self._packs = packs
        self._started_at = started_at
        self._clock_s = clock_s
        self._backlog: deque[list[Reading]] = deque(maxlen=BACKLOG_FRAMES)
        self._has_backlog = asyncio.Event()

    async def send_history(self, until_s: float) -> None:
        """One frame a pack, each ending in a current reading, so that no pack looks unheard while the past arrives."""
        interval_s = max(HISTORY_INTERVAL_S, math.ceil(until_s / HISTORY_READINGS_PER_PACK))
        by_pack: dict[str, list[Reading]] = {}
        for at_s in itertools.chain(range(0, math.ceil(until_s), interval_s), [until_s]):
            for reading in self._read(at_s):
                by_pack.setdefault(reading["pack"], []).append(reading)
        for readings in by_pack.values():
            await send_frame(self._ingest, readings)

    async def listen(self) -> None:
        """Carries on through an outage, as packs do."""
        while True:
            self._backlog.append(self._read(self._clock_s()))
            self._has_backlog.set()
            await asyncio.sleep(FRAME_INTERVAL_S - self._clock_s() % FRAME_INTERVAL_S)

    async def report(self) -> None:
        while await self._has_backlog.wait():
            self._has_backlog.clear()
            while self._backlog:
                for order in await send_frame(self._ingest, self._backlog.popleft()):
                    self._packs.hear_order(order["pack"], order["id"])

    def _read(self, at_s: float) -> list[Reading]:
        at = self._started_at + timedelta(seconds=at_s)
        return [reading | {"at": at} for reading in self._packs.read(at_s)]


async def send_frame(ingest: Client, readings: Iterable[Reading]) -> list[dict[str, Any]]:
    """Returns the orders that came back."""
    frame = {"id": uuid.uuid4().hex, "readings": list(readings)}
    answer = await ingest.request("POST", "/ingest/v1/frames", lambda: frame | {"sent_at": datetime.now(UTC)})
    if answer["rejected"]:
        raise SimulationError(f"Ingest rejected a simulated reading: {answer['rejected'][0]['detail']}")
    orders: list[dict[str, Any]] = answer["orders"]
    return orders
