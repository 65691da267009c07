"""How long a scrape keeps the board service from other work. docs/performance.md has the method."""

import asyncio
import gc
import itertools
import os
import statistics
import time

from tests.support.scrape import ScrapedRegion, breathing

INCIDENTS = 50
UNITS = 25
CREW = 4
SCRAPES = 30
TARGET_PAUSE_MS = 20


async def test_a_scrape_of_5000_packs_pauses_other_work_briefly(fire):
    for unit in range(1, UNITS + 1):
        fire.arrive(f"E{unit}", *(f"M{unit}-{seat}" for seat in range(CREW)))
        fire.enter(f"E{unit}")
    scraped, incidents = ScrapedRegion(), [f"fire-{number}" for number in range(INCIDENTS)]
    for incident in incidents:
        scraped.follow(fire, incident)
    gc.freeze()  # pytest's own objects are no part of a service

    totals_ms, pauses_ms = [], []
    for _ in range(SCRAPES):
        for incident in incidents:
            scraped.hear(incident, members={member: breathing() for member in fire.incident.members})
        scrape, turns = asyncio.create_task(scraped.collector.export()), [time.perf_counter()]
        while not scrape.done():
            await asyncio.sleep(0)
            turns.append(time.perf_counter())
        page = b"".join(scrape.result())
        assert page.count(b"\nparboard_pack_pressure_psi{") == INCIDENTS * UNITS * CREW
        totals_ms.append((turns[-1] - turns[0]) * 1000)
        pauses_ms.append(max(after - before for before, after in itertools.pairwise(turns)) * 1000)
    gc.unfreeze()

    print(
        f"\n{len(page) / 1e6:.1f} MB in {statistics.median(totals_ms):.0f} ms. Longest pause in a scrape: "
        f"median {statistics.median(pauses_ms):.1f} ms, worst {max(pauses_ms):.1f} ms, load {os.getloadavg()[0]:.1f}"
    )
    assert statistics.median(pauses_ms) <= TARGET_PAUSE_MS
