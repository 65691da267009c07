"""From a PASS alarm to its webhook, beside a peer and in a flood of readings. docs/performance.md has the method."""

import asyncio
import contextlib
import gc
import os
import random
import statistics
import time
from pathlib import Path

import asyncpg
import psutil
import pytest

from tests.benchmarks.load import DRAIN_S, Load, percentile
from tests.benchmarks.peer import Peer
from tests.support.api import until

PACKS = 5000
ALARMS_PER_S = 5
SOUNDS_S = 5
WARM_UP_S = 10  # Prometheus takes about half of this to find its targets
PEER_S = int(os.environ.get("BENCH_PEER_S", "60"))
SUSTAINED_S = int(os.environ.get("BENCH_SUSTAINED_S", "300"))
PROBE_S = int(os.environ.get("BENCH_PROBE_S", "10"))
SUSTAINED_HERTZ = 5
PROBE_HERTZ = (8, 10, 20)
TARGET_TIMES_FASTER = 20
TARGET_P99_MS = 250
MAX_LAG_GROWTH_S = 0.25
# The recorder writes every district's frames in one order, so any district shows how far it has got.
NEWEST = "SELECT max(received_at) FROM frames WHERE district = $1"


class Alarms:
    """Sets off PASS alarms at random moments, each on a pack that has had none."""

    def __init__(self, load, receiver):
        self._load, self._receiver = load, receiver
        self._random = random.Random(1)
        self._unused = self._random.sample(load.packs, len(load.packs))

    async def sound(self, seconds, peer=None):
        """Returns when each pack's alarm was due."""
        start_s, due_s = time.monotonic(), {}
        for offset_s in sorted(self._random.uniform(0, seconds) for _ in range(seconds * ALARMS_PER_S)):
            pack = self._unused.pop()
            due_s[pack] = await self._load.set_off(pack, start_s + offset_s)
            if peer:
                peer.set_off(pack)
            for system in filter(None, (self._load, peer)):
                asyncio.get_running_loop().call_later(SOUNDS_S, system.reset, pack)
        return due_s

    def called_at(self):
        calls = (call for call in reversed(self._receiver.calls) if call.type == "alert.raised")
        return {data["pack"]: call.at for call in calls if (data := call.data)["kind"] == "pass_manual"}


@pytest.fixture
async def load(own_stack, receiver):
    async with await Load.set_up(own_stack, packs=PACKS, incidents=50, districts=5) as load:
        for district in load.districts:
            await receiver.subscribe(district)
        gc.disable()  # a pause of the generator's would be charged to the stack
        yield load
        gc.enable()


async def delays_ms(due_s, called_at):
    """Fails if any alarm never arrives."""
    await until(lambda: due_s.keys() <= called_at().keys(), DRAIN_S, "every alarm")
    at = called_at()
    return [(at[pack] - due) * 1000 for pack, due in due_s.items()]


def summary(delays):
    median, p99 = statistics.median(delays), percentile(delays, 0.99)
    return f"{len(delays)} alarms, median {median:.1f} ms, p99 {p99:.1f} ms, worst {max(delays):.1f} ms"


def pids_of(stack):
    names = ("ingest", "air", "alerting", "recorder", "board", "nats")
    return {name: stack.pid(name) for name in names} | {"generator": os.getpid()}


@contextlib.contextmanager
def printing_cpu(pids):
    """Each process's share of one core, and what a virtual machine's host took for others. On Linux."""

    def used_s():
        stats = {name: Path(f"/proc/{pid}/stat") for name, pid in pids.items()}
        ticks = {name: stat.read_text().split()[13:15] for name, stat in stats.items() if stat.exists()}
        return {name: sum(map(int, pair)) / os.sysconf("SC_CLK_TCK") for name, pair in ticks.items()}

    before, stolen_s, start_s = used_s(), psutil.cpu_times().steal, time.monotonic()
    yield
    shares = [f"{name} {(used - before[name]) / (time.monotonic() - start_s):.0%}" for name, used in used_s().items()]
    stolen = (psutil.cpu_times().steal - stolen_s) / (time.monotonic() - start_s)
    print(f"\nCPU: {', '.join(shares)}, stolen {stolen:.0%}. Load {os.getloadavg()[0]:.1f}")


async def test_an_alarm_beats_prometheus_with_alertmanager(own_stack, load, receiver, tmp_path):
    alarms = Alarms(load, receiver)
    async with Peer(load.packs, tmp_path) as peer:
        sending = asyncio.create_task(load.run(WARM_UP_S + PEER_S + 2))
        await alarms.sound(WARM_UP_S, peer)
        assert peer.called_at, "The peer is not yet warm"
        with printing_cpu(pids_of(own_stack) | peer.pids):
            due_s = await alarms.sound(PEER_S, peer)
        await sending
        theirs = await delays_ms(due_s, lambda: peer.called_at)
    ours = await delays_ms(due_s, alarms.called_at)

    times_faster = percentile(theirs, 0.99) / percentile(ours, 0.99)
    print(f"Parboard: {summary(ours)}\nPeer: {summary(theirs)}\n{times_faster:.1f} times lower at p99")
    assert load.readings_accepted == load.readings_sent
    assert times_faster >= TARGET_TIMES_FASTER


async def flood(stack, load, alarms, database, seconds, hertz):
    """Returns the alarms' p99, and how much further behind Postgres was in the last fifth than in the first."""
    lags_s = []

    async def watch_lag():
        for _ in range(seconds - 1):
            await asyncio.sleep(1)
            newest = await database.fetchval(NEWEST, load.districts[0].id)
            lags_s.append(time.time() - newest.timestamp())

    start_s = time.monotonic()
    with printing_cpu(pids_of(stack)):
        due_s, *_ = await asyncio.gather(alarms.sound(seconds), load.run(seconds, hertz), watch_lag())
    took_s, delays = time.monotonic() - start_s, await delays_ms(due_s, alarms.called_at)
    fifth = max(1, len(lags_s) // 5)
    first_s, last_s = statistics.median(lags_s[:fifth]), statistics.median(lags_s[-fifth:])
    print(
        f"{PACKS * hertz} readings a second for {seconds} s, all answered in {took_s:.1f} s, "
        f"{len(load.refusals)} frames refused so far: {summary(delays)}. "
        f"Postgres behind by {first_s:.2f} s at first, {last_s:.2f} s at last, {max(lags_s):.2f} s at worst"
    )
    return percentile(delays, 0.99), last_s - first_s


async def test_25000_readings_a_second_reach_postgres_and_delay_no_alarm(own_stack, load, receiver):
    alarms = Alarms(load, receiver)
    async with asyncpg.create_pool(own_stack.database_url, min_size=1, max_size=1) as database:

        async def all_recorded():
            return await database.fetchval("SELECT sum(cardinality(packs)) FROM frames") == load.readings_accepted

        await load.run(2)
        p99_ms, lag_growth_s = await flood(own_stack, load, alarms, database, SUSTAINED_S, SUSTAINED_HERTZ)
        assert not load.refusals
        await until(all_recorded, what="every reading to be in Postgres")
        print(f"{load.readings_sent} readings sent, {load.readings_accepted} accepted and in Postgres")
        # The probes have no target: they show where the limit is.
        for hertz in PROBE_HERTZ:
            await flood(own_stack, load, alarms, database, PROBE_S, hertz)

    assert lag_growth_s <= MAX_LAG_GROWTH_S
    assert p99_ms <= TARGET_P99_MS
