"""How much old telemetry may wait while the store is slow."""

import asyncio

import pytest

from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame, Reading
from parboard_ingest.admission import MAX_BACKLOG, MAX_STATION_BACKLOG, SMALLEST_BACKLOG_FRAME, Backlog
from parboard_ingest.stream import MAX_UNANSWERED


async def refusals(backlog, *sent):
    """Offers each (station, readings) while nothing gets stored, then withdraws them all."""

    async def wait(station, count):
        async with backlog.turn(Frame("f", "d", station, 1000, [Reading("P1", 0, 4000, ())] * count)):
            await asyncio.Event().wait()

    tasks = [asyncio.create_task(wait(*each)) for each in sent]
    await asyncio.sleep(0)
    for task in tasks:
        task.cancel()
    ends = await asyncio.gather(*tasks, return_exceptions=True)
    return [(index, end.code, end.status) for index, end in enumerate(ends) if isinstance(end, Refusal)]


@pytest.mark.parametrize("packs", [3, 12])
async def test_an_hour_of_frames_a_second_apart_can_all_wait(packs):
    assert len(await refusals(Backlog(), *[("a", packs)] * 3600)) == 0


async def test_a_full_backlog_refuses_only_the_excess_and_makes_room_again():
    backlog = Backlog()
    for _ in range(2):
        assert await refusals(backlog, ("a", MAX_STATION_BACKLOG), ("a", 1), ("b", 1)) == [(1, "backlog_full", 429)]
        assert await refusals(backlog, *[(str(n), MAX_BACKLOG // 20) for n in range(21)]) == [(20, "backlog_full", 429)]


def test_a_full_backlog_leaves_a_socket_room_to_read_live_frames():
    assert MAX_STATION_BACKLOG / SMALLEST_BACKLOG_FRAME < MAX_UNANSWERED
