"""Routine work takes turns."""

import asyncio

from parboard_air.pacing import Pacer


async def test_districts_work_in_order_and_other_work_runs_between_any_two():
    pacer, done = Pacer(), []

    async def work(district):
        for _ in range(2):
            await pacer.wait_turn()
            done.append(district)

    working = asyncio.gather(*map(work, "abc"))
    while not working.done():
        before = len(done)
        await asyncio.sleep(0)
        assert len(done) - before <= 1

    assert "".join(done) == "abcabc"
