"""The services' memory through half an hour of 5,000 packs. docs/performance.md has the method."""

import asyncio
import os
import statistics
import time

from tests.benchmarks.footprint import Footprint, itemised
from tests.benchmarks.load import Load

PACKS = 5000
SOAK_S = 30 * 60
SAMPLE_EVERY_S = 10
ALARM_EVERY_S = 30
TARGET_MB = 700
MAX_GROWTH = 1.02


async def test_memory_is_small_and_flat_at_5000_packs(own_stack, receiver):
    footprint, totals_mb = Footprint(own_stack), []
    load = await Load.set_up(own_stack, packs=PACKS, incidents=50, districts=5)
    for district in load.districts:
        await receiver.subscribe(district)
    alarming = load.packs[:: PACKS // (SOAK_S // ALARM_EVERY_S)][: SOAK_S // ALARM_EVERY_S]

    async def sample():
        for at_s in range(SAMPLE_EVERY_S, SOAK_S + 1, SAMPLE_EVERY_S):
            await asyncio.sleep(started_s + at_s - time.monotonic())
            resident_mb = footprint.resident_mb()
            totals_mb.append(resident_mb.total())
            print(
                f"{at_s} s: {itemised(resident_mb, ' MB')}, NATS {footprint.resident_mb(['nats']).total():.0f} MB, "
                f"{load.readings_accepted} readings, {len(receiver.calls)} calls, load {os.getloadavg()[0]:.1f}",
                flush=True,
            )

    async def sound_alarms():
        for number, pack in enumerate(alarming):
            await load.set_off(pack, started_s + number * ALARM_EVERY_S + 1)
            await asyncio.sleep(ALARM_EVERY_S / 2)
            load.reset(pack)

    async with load:
        started_s = time.monotonic()
        await asyncio.gather(load.run(SOAK_S), sample(), sound_alarms())

    # The first sixth is left out, while buffers and caches fill.
    sixth = len(totals_mb) // 6
    early_mb, late_mb = statistics.median(totals_mb[sixth : 2 * sixth]), statistics.median(totals_mb[-sixth:])
    raised = {call.id for call in receiver.calls if call.type == "alert.raised" and "pass" in call.data["kind"]}
    print(
        f"Peak {max(totals_mb):.1f} MB, early {early_mb:.1f} MB, late {late_mb:.1f} MB. "
        f"{load.readings_accepted} of {load.readings_sent} readings accepted, {len(raised)} PASS alarms delivered"
    )
    # A stack that had stopped working would be flat too. A busy machine may turn a few frames away.
    assert load.readings_accepted >= 0.99 * PACKS * SOAK_S
    assert len(raised) >= len(alarming)
    assert max(totals_mb) < TARGET_MB
    assert late_mb <= early_mb * MAX_GROWTH
