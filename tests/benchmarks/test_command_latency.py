"""How long a tablet waits for a command's answer on a very large incident. docs/performance.md has the method."""

import asyncio
import itertools
import os
import statistics
import time

import aiohttp

from tests.support.api import new_district, until

UNITS = 100
CREW = 4
SAMPLES = 1000
TARGET_P99_MS = 20
MAX_GROWTH = 1.5


def radio_traffic():
    for unit in itertools.cycle(f"E{number}" for number in range(1, UNITS + 1)):
        yield {"type": "assign", "unit": unit, "task": "search", "hazard_zone": True}
        yield {"type": "enter", "unit": unit}
        yield {"type": "report_air", "member": f"{unit}-0", "pressure_psi": 4000}
        yield {"type": "report_location", "unit": unit, "location": "second floor"}
        yield {"type": "exit", "unit": unit}


async def test_a_command_is_acknowledged_quickly_however_long_the_log(own_stack):
    incident = await (await new_district(own_stack)).open_incident()
    url = f"{incident.api.url}/api/v1{incident.path}/commands"
    traffic, seq, shown_seq = radio_traffic(), 0, 0

    async def send(command):
        nonlocal seq
        started = time.perf_counter()
        async with session.post(url, json=command) as response:
            answer = await response.json()
        assert response.status == 200, answer
        seq = answer["seq"]
        return (time.perf_counter() - started) * 1000

    async def measure(events):
        while seq < events:
            await send(next(traffic))
        times_ms = [await send(next(traffic)) for _ in range(SAMPLES)]
        median, p99 = statistics.median(times_ms), statistics.quantiles(times_ms, n=100)[98]
        print(f"\nEvents {events} to {seq}: median {median:.1f} ms, p99 {p99:.1f} ms, load {os.getloadavg()[0]:.1f}")
        return median, p99

    async def watch(socket):
        nonlocal shown_seq
        async for message in socket:
            # Parsing whole boards here would be timed as the server's delay.
            _, found, rest = message.data[:100].partition('"seq":')
            if found:
                shown_seq = int(rest.partition(",")[0])

    async with aiohttp.ClientSession(headers=incident.api.headers) as session, incident.api.live(incident.id) as socket:
        watching = asyncio.create_task(watch(socket))
        for number in range(1, UNITS + 1):
            crew = [{"id": f"E{number}-{seat}", "name": f"Member {number}-{seat}"} for seat in range(CREW)]
            await send({"type": "check_in", "unit": f"E{number}", "members": crew})
        short_median, _ = await measure(1000)
        long_median, long_p99 = await measure(10_000)
        await until(lambda: shown_seq >= seq, what="the live board to show the last command")
        watching.cancel()

    assert len((await incident.board())["members"]) == UNITS * CREW
    assert long_median <= short_median * MAX_GROWTH
    assert long_p99 <= TARGET_P99_MS
