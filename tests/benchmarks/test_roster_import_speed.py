"""A very large roster imported during an incident. docs/performance.md has the method."""

import asyncio
import io
import os
import statistics
import time

from tests.support.api import new_district

ROWS = 20_000
TARGET_S = 5
MAX_COMMAND_MS = 250


def full_roster():
    header = "Badge,First name,Last name,Rank,Agency,Role,Interior,Certifications,Company,Medical notes\n"
    rows = (
        f"{n:06},María José,Fictional-{n},Lieutenant,Fictional County Fire,officer,no,EMT; Hazmat operations,"
        f"Engine {n % 900 + 100},Allergic to penicillin and carries an inhaler\n"
        for n in range(ROWS)
    )
    return (header + "".join(rows)).encode()


async def test_a_large_roster_imports_quickly_and_holds_up_no_command(own_stack):
    district = await new_district(own_stack)
    incident = await district.open_incident()
    await incident.command("check_in", unit="E1", head_count=4)
    content = full_roster()

    async def commands_during(what, work):
        started, task, times_ms = time.perf_counter(), asyncio.ensure_future(work), []
        while not task.done():
            sent = time.perf_counter()
            await incident.command("report_location", unit="E1", location=f"room {len(times_ms)}")
            times_ms.append((time.perf_counter() - sent) * 1000)
            await asyncio.sleep(0.02)
        took_s = time.perf_counter() - started
        print(
            f"\n{what}: {took_s:.1f} s; commands median {statistics.median(times_ms):.0f} ms, "
            f"worst {max(times_ms):.0f} ms; load {os.getloadavg()[0]:.1f}"
        )
        return await task, took_s, max(times_ms)

    await commands_during("Before", asyncio.sleep(2))
    importing = district.api.post(f"{district.path}/roster", data=io.BytesIO(content))
    summary, took_s, worst_ms = await commands_during("Import", importing)
    await commands_during("After", asyncio.sleep(2))

    assert summary["added"] == len((await district.api.get(f"{district.path}/members"))["members"]) == ROWS
    assert took_s <= TARGET_S
    assert worst_ms <= MAX_COMMAND_MS
