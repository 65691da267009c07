"""How CPU time grows with packs, with an incident's log and with closed incidents. See docs/performance.md."""

import asyncio
import itertools
import os

import nats
import pytest

from parboard import SERVICES
from parboard.runtime.bus import JOURNAL
from tests.benchmarks.footprint import Footprint, itemised
from tests.benchmarks.load import Load
from tests.support.api import new_district, until
from tests.support.stack import Stack

FACTOR = 10
SETTLE_S = 5
MEASURE_S = 15
SHORT_LOG_EVENTS = 500
READS = ("", "/events", "/events.csv", "/export.json", "/report")
READ_REPEATS = 3
FEW_CLOSED = 30
CLOSED_INCIDENT_EVENTS = 5
STARTS = 2
# Two starts of one stack differ by a tenth or so.
MAX_START_GROWTH = 1.2


async def check_in(incident, units):
    for unit in units:
        crew = [{"id": f"{unit}-{seat}", "name": f"Member {unit}-{seat}"} for seat in range(4)]
        await incident.command("check_in", unit=unit, members=crew)


async def work(incident, commands, units):
    """Moves the crews in and out, five commands a time."""
    for unit in itertools.islice(itertools.cycle(units), commands // 5):
        await incident.command("assign", unit=unit, task="search", hazard_zone=True)
        await incident.command("enter", unit=unit)
        await incident.command("report_air", member=f"{unit}-0", pressure_psi=4000)
        await incident.command("report_location", unit=unit, location="second floor")
        await incident.command("exit", unit=unit)


def start_up_cpu_s(stack):
    """The least of a few. The supervisor is left out, because it polls for as long as a busy machine takes."""

    def once():
        stack.stop()
        used = Footprint(stack.start()).cpu_s()
        return sum(used[name] for name in (*SERVICES, "nats", "postgres"))

    return min(once() for _ in range(STARTS))


async def journal_messages(stack, subjects):
    async with await nats.connect(stack.nats_url) as client:
        state = (await client.jetstream().stream_info(JOURNAL, subjects_filter=subjects)).state
    return sum((state.subjects or {}).values())


@pytest.mark.parametrize(
    "sizes", [((500, 5), (5000, 50)), ((100, 1), (1000, 1))], ids=["more incidents", "a larger incident"]
)
async def test_ten_times_the_packs_cost_at_most_ten_times(tmp_path, sizes):
    async def percent_of_a_core(packs, incidents):
        with Stack(tmp_path / f"data-{packs}") as stack:
            load = await Load.set_up(stack, packs=packs, incidents=incidents, districts=min(5, incidents))
            async with load:
                await load.run(SETTLE_S)
                used, _ = await asyncio.gather(Footprint(stack).percent_of_a_core(MEASURE_S), load.run(MEASURE_S))
        assert load.readings_accepted == packs * (SETTLE_S + MEASURE_S)
        print(f"\n{packs} packs on {incidents}: {itemised(used, '% of a core')}, load {os.getloadavg()[0]:.1f}")
        return used.total()

    few, many = [await percent_of_a_core(*size) for size in sizes]

    assert many <= few * FACTOR


async def test_ten_times_the_log_costs_at_most_ten_times(tmp_path):
    async def costs_s(events):
        with Stack(tmp_path / f"data-{events}") as stack:
            footprint, costs = Footprint(stack), {}
            incident = await (await new_district(stack, par_interval_s=0)).open_incident()
            units = [f"E{number}" for number in range(1, 26)]
            await check_in(incident, units)
            before = footprint.cpu_s()
            await work(incident, events, units)
            writing = footprint.cpu_s() - before
            print(f"\nWriting {events} events: {itemised(writing, ' s', 2)}")
            costs["writing"] = writing.total()
            before_s = footprint.cpu_s().total()
            for path in READS * READ_REPEATS:
                assert (await incident.api.send("GET", incident.path + path)).status == 200
            costs["reading"] = (footprint.cpu_s().total() - before_s) / READ_REPEATS
            costs["starting"] = start_up_cpu_s(stack)
            assert (await incident.board())["seq"] >= events
        shown = ", ".join(f"{name} {cost_s:.2f} s" for name, cost_s in costs.items())
        print(f"\n{events} events: {shown}, load {os.getloadavg()[0]:.1f}")
        return costs

    short, long = await costs_s(SHORT_LOG_EVENTS), await costs_s(SHORT_LOG_EVENTS * FACTOR)

    assert long["reading"] <= short["reading"] * FACTOR
    assert long["starting"] <= short["starting"] * FACTOR
    # Each event is written once, so ten times is the ideal here, and the allowance is for noise.
    assert long["writing"] <= short["writing"] * FACTOR * 1.2


async def test_start_up_does_not_grow_with_closed_incidents(tmp_path):
    with Stack(tmp_path / "data", environment={"PARBOARD_RETIRE_AFTER_S": "1"}) as stack:
        district, closed = await new_district(stack), []

        async def all_retired():
            return not await journal_messages(stack, f"parboard.journal.{district.id}.commit.*")

        async def start_up_after(count):
            while len(closed) < count:
                closed.append(await district.open_incident())
                await check_in(closed[-1], ["E1", "E2"])
                await work(closed[-1], CLOSED_INCIDENT_EVENTS, ["E1", "E2"])
                await closed[-1].command("close")
            await until(all_retired, 60, "the closed incidents to be retired")
            cpu_s, left = start_up_cpu_s(stack), await journal_messages(stack, ">")
            print(f"\n{count} closed: start-up {cpu_s:.2f} s, {left} journal messages, load {os.getloadavg()[0]:.1f}")
            return cpu_s

        few_s, many_s = await start_up_after(FEW_CLOSED), await start_up_after(FEW_CLOSED * FACTOR)
        assert len(await closed[0].events()) >= CLOSED_INCIDENT_EVENTS

    assert many_s <= few_s * MAX_START_GROWTH
