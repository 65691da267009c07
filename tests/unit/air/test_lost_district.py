"""What the air service keeps of a district that it no longer owns."""

import asyncio
from types import SimpleNamespace

from parboard.messages.journal import Orders
from parboard.messages.telemetry import Frame, Reading
from parboard_air.service import Watches
from parboard_air.watch import Watch


async def test_its_packs_are_freed_without_a_garbage_collection(monkeypatch):
    ran, owned = [], {"metro"}

    async def run(watch, _journal):
        ran.append(watch)
        watch.air.hear(Frame("frame", "metro", "base", 1.0, [Reading("P1", 1.0, 4000, ())]), 1.0)
        await asyncio.Event().wait()

    monkeypatch.setattr(Watch, "run", run)
    watches = Watches(SimpleNamespace(bus=None, spawn=asyncio.create_task))
    watches.start(SimpleNamespace(owns=owned.__contains__))
    watches.apply(Orders(district="metro", by_station={}), None)
    await asyncio.sleep(0)
    (old,), running = ran, asyncio.all_tasks() - {asyncio.current_task()}
    assert list(old.air.packs) == ["P1"]

    owned.clear()
    watches.follow_ownership()
    await asyncio.wait(running)

    assert (old.air.packs, old.air.placements, old.air.by_scope) == ({}, {}, {})
