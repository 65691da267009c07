"""How long after its frame an alarm is on a tablet's screen. docs/performance.md has the method."""

import asyncio
import os
import random
import statistics
import time

from playwright.async_api import expect

from tests.support.api import new_district
from tests.support.station import new_station, reading

PACKS = 100
ALARMS = 30
TARGET_MS = 250

# A task queued from an animation frame runs once that frame has been painted.
NOTE_PAINTS = """() => {
  window.paintedAt = [];
  let seen = 0;
  new MutationObserver(() => {
    const count = document.querySelectorAll(".alert[data-kind=pass_manual]").length;
    if (count > seen) requestAnimationFrame(() => setTimeout(() => paintedAt.push(Date.now())));
    seen = count;
  }).observe(document.body, { childList: true, subtree: true });
}"""


async def test_an_alarm_is_painted_soon_after_its_frame(own_stack, browser):
    district = await new_district(own_stack, packs_per_station=PACKS)
    incident, station = await district.open_incident(), await new_station(own_stack, district)
    for unit in range(PACKS // 4):
        crew = [{"name": f"Member {number}", "pack": f"P{number}"} for number in range(4 * unit, 4 * unit + 4)]
        await incident.command("check_in", unit=f"E{unit + 1}", members=crew)
        await incident.command("assign", unit=f"E{unit + 1}", division=str(unit % 4 + 1))
        await incident.command("enter", unit=f"E{unit + 1}")
    page = await browser.sign_in(own_stack.board_url, await district.token("command"), path=incident.path)
    started, alarming = time.time(), set()

    def now(pack):
        return reading(f"P{pack}", round(4400 - 4 * (time.time() - started)), ["pass_manual"] * (pack in alarming))

    async def breathe():
        while True:
            await station.frame([now(pack) for pack in range(PACKS)])
            await asyncio.sleep(1)

    breathing = asyncio.create_task(breathe())
    await expect(page.get_by_role("article")).to_have_count(PACKS // 4)
    await page.evaluate(NOTE_PAINTS)
    delays_ms, rng = [], random.Random(1)
    for pack in rng.sample(range(PACKS), ALARMS):
        await asyncio.sleep(rng.uniform(0.3, 1.0))  # so that alarms fall anywhere between routine frames
        alarming.add(pack)
        sent_ms = time.time() * 1000
        await station.frame([now(pack)])
        await page.wait_for_function("count => paintedAt.length >= count", arg=len(alarming), polling=100)
        delays_ms.append(await page.evaluate("paintedAt.at(-1)") - sent_ms)
    breathing.cancel()

    print(
        f"\nMedian {statistics.median(delays_ms):.0f} ms, worst {max(delays_ms):.0f} ms, load {os.getloadavg()[0]:.1f}"
    )
    assert max(delays_ms) <= TARGET_MS
