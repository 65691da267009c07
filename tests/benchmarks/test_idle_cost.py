"""What a stack costs while there is no fire. docs/performance.md has the method."""

import asyncio
import os

from tests.benchmarks.footprint import Footprint, itemised
from tests.support.api import new_district

SETTLE_S = 5
MEASURE_S = 30
TARGET_PERCENT = 3
REGION_DISTRICTS = 50
REGION_PERCENT = 10


async def test_an_idle_stack_leaves_the_machine_alone(own_stack, receiver):
    footprint, districts = Footprint(own_stack), []

    async def idle_percent(district_count):
        while len(districts) < district_count:
            districts.append(await new_district(own_stack))
            await districts[-1].token("station")
            await receiver.subscribe(districts[-1])
        await asyncio.sleep(SETTLE_S)
        used = await footprint.percent_of_a_core(MEASURE_S)
        print(f"\n{district_count} districts: {itemised(used, '% of a core', 2)}, load {os.getloadavg()[0]:.1f}")
        return used.total()

    few, many = await idle_percent(2), await idle_percent(REGION_DISTRICTS)

    assert few < TARGET_PERCENT
    assert many < REGION_PERCENT
