"""How long the report of a four-hour, 100-pack fire takes. docs/performance.md has the method."""

import asyncio
import os
import statistics
import time
from datetime import UTC, datetime, timedelta

import asyncpg
import msgspec

from parboard.messages.telemetry import Frame, Reading
from tests.support.api import new_district

UNITS = 25
CREW = 4
LENGTH_S = 4 * 3600
CYCLE_S = 1800
TARGET_S = 5
TARGET_BOARD_MS = 250


def frames(district, start, packs):
    for second in range(LENGTH_S):
        at = start + timedelta(seconds=second)
        psi = 4500.0 - 2 * min(second % CYCLE_S, 1200)
        readings = [Reading(pack, at.timestamp(), psi, ()) for pack in packs]
        frame = Frame(f"frame-{second}", district, "base", at.timestamp(), readings)
        yield frame.id, at, district, "base", at, at, packs, msgspec.msgpack.encode(frame)


async def test_a_long_fire_is_reported_quickly_beside_a_live_board(own_stack):
    district = await new_district(own_stack, par_interval_s=0, duration_check_s=0)
    start = datetime.now(UTC) - timedelta(seconds=LENGTH_S)
    incident, live = await district.open_incident(at=start.isoformat()), await district.open_incident()

    async def command(second, kind, **fields):
        await incident.command(kind, at=(start + timedelta(seconds=second)).isoformat(), **fields)

    crews = {f"E{unit}": [f"{unit}-{seat}" for seat in range(CREW)] for unit in range(1, UNITS + 1)}
    for unit, crew in crews.items():
        await command(0, "check_in", unit=unit, members=[{"id": each, "name": f"Member {each}"} for each in crew])
        await command(0, "assign", unit=unit, task="search", hazard_zone=True)
        for member in crew:
            await command(0, "assign_pack", pack=member, member=member)
    for second in range(0, LENGTH_S, CYCLE_S):
        for unit, crew in crews.items():
            await command(second, "enter", unit=unit)
            await command(second + 1200, "exit", unit=unit)
            await command(second + CYCLE_S - 1, "change_cylinder", members=crew)
    connection = await asyncpg.connect(own_stack.database_url)
    columns = ["id", "received_at", "district", "station", "first_at", "last_at", "packs", "body"]
    packs = [member for crew in crews.values() for member in crew]
    await connection.copy_records_to_table("frames", records=frames(district.id, start, packs), columns=columns)
    await connection.close()

    started, waits_ms = time.perf_counter(), []
    report = asyncio.create_task(district.api.send("GET", f"{incident.path}/report"))
    while not report.done():
        asked = time.perf_counter()
        await live.board()
        waits_ms.append((time.perf_counter() - asked) * 1000)
        await asyncio.wait([report], timeout=0.1)
    took_s, page = time.perf_counter() - started, report.result().body

    print(
        f"\n{len(page) / 1e6:.1f} MB in {took_s:.1f} s. A board: median {statistics.median(waits_ms):.0f} ms, "
        f"worst {max(waits_ms):.0f} ms, load {os.getloadavg()[0]:.1f}"
    )
    assert page.count(b"<svg") == page.count(b"<td>2100 psi") == len(packs)
    assert took_s <= TARGET_S
    assert max(waits_ms) <= TARGET_BOARD_MS
