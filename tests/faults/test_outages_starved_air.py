"""An air service that keeps losing its lease under load must come back to work, and not drown in its own backlog."""

import asyncio
import time

from tests.benchmarks.footprint import Footprint
from tests.benchmarks.load import Load

FREEZES = 8
FROZEN_S, THAWED_S = 3.0, 1.0  # longer than the lease, and too short to catch up in


async def test_air_recovers_from_being_starved_at_5000_packs(own_stack, receiver):
    load = await Load.set_up(own_stack)
    for district in load.districts:
        await receiver.subscribe(district)

    async with load:
        sending = asyncio.create_task(load.run(120))
        for pack in load.packs[:: len(load.packs) // FREEZES][:FREEZES]:
            with own_stack.frozen("air"):
                await load.set_off(pack)
                await asyncio.sleep(FROZEN_S)
            await asyncio.sleep(THAWED_S)
        thawed_s = time.monotonic() - THAWED_S
        for pack in [*load.packs[:: len(load.packs) // FREEZES][:FREEZES], load.packs[-1]]:
            await load.set_off(pack)
            await receiver.wait("alert.raised", kind="pass_manual", pack=pack)
        print(f"\nEvery alarm was in {time.monotonic() - thawed_s:.1f} s after the last thaw")
        sending.cancel()

    print(f"air holds {Footprint(own_stack).resident_mb(['air']).total():.0f} MB")
    raised = [call.data["kind"] for call in receiver.calls if call.type == "alert.raised"]
    assert raised.count("pass_manual") == FREEZES + 1
    assert not {"link_lost", "station_silent"} & set(raised)
