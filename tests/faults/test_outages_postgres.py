"""Postgres is down for five minutes of a fire, and everything else is restarted meanwhile."""

import asyncio
import signal
import time
import uuid
from contextlib import contextmanager, suppress
from functools import partial

import aiohttp
import asyncpg

from parboard import SERVICES
from tests.e2e.test_restart import pressures
from tests.support.api import ApiError, new_district, until
from tests.support.station import new_station, reading

OUTAGE_S = 300
RESTARTS = (*SERVICES, "nats", "everything")
PACKS = [f"P{number}" for number in range(len(RESTARTS))]


@contextmanager
def postgres_down(stack):
    """Without its settings it fails each time that the stack starts it again."""
    settings = stack.data / "postgres/cluster/postgresql.conf"
    hidden = settings.rename(settings.with_suffix(".hidden"))
    stack.kill("postgres")
    try:
        yield
    finally:
        hidden.rename(settings)


async def persist(send):
    """Asks again until the answer is yes, as a tablet or a base station does."""

    async def accepted():
        with suppress(aiohttp.ClientError):
            try:
                return await send()
            except ApiError as error:
                if error.status != 503:
                    raise

    return await until(accepted, 90, "an acknowledgement")


async def restart(stack, name):
    if name == "everything":
        await asyncio.to_thread(stack.stop, signal.SIGKILL)
        await asyncio.to_thread(stack.start, wait=False)
    else:
        stack.kill(name)


async def test_five_minutes_without_postgres_miss_no_alarm_and_leave_no_gap_in_the_record(own_stack, receiver):
    stack, frames, commands, alarms, sounding = own_stack, [], [], [], set()
    district = await new_district(stack)
    station = await new_station(stack, district)
    await receiver.subscribe(district, kinds=["pass_manual"])

    async def transmit():
        while transmitting:
            frame_id, pressure_psi = uuid.uuid4().hex, 4400 - len(frames)
            readings = [reading(pack, pressure_psi, ["pass_manual"] * (pack in sounding)) for pack in PACKS]
            await persist(lambda: station.frame(readings, frame_id))  # noqa: B023
            frames.append(pressure_psi)
            await asyncio.sleep(1)

    async def command(type, **fields):
        commands.append(uuid.uuid4().hex)
        await persist(lambda: incident.command(type, id=commands[-1], **fields))

    def alarm_from(pack):
        return next((call.data["id"] for call in receiver.accepted if call.data["pack"] == pack), None)

    with postgres_down(stack):
        down_s = time.monotonic()
        incident = await district.open_incident(number="26-1041")
        await command("check_in", unit="E23", members=[{"id": pack, "name": pack, "pack": pack} for pack in PACKS])
        await command("enter", unit="E23")
        transmitting, transmitter = True, asyncio.create_task(transmit())
        for turn, (name, pack) in enumerate(zip(RESTARTS, PACKS, strict=True), 1):
            await restart(stack, name)
            sounding.add(pack)
            await command("assign", unit="E23", division=str(turn), task="attack")
            alarms.append(await until(partial(alarm_from, pack), 60, f"an alarm after restarting {name}"))
            await persist(lambda: incident.api.post(f"/alerts/{alarms[-1]}/acknowledge"))
            await asyncio.sleep(down_s + OUTAGE_S * turn / len(RESTARTS) - time.monotonic())
            await incident.until(lambda board: [each["source"] for each in board["stale"]] == ["recorder"], 60)
            assert await pressures(incident, pack) == 503
        transmitting = False
        await transmitter
        events = await incident.events()
    back_s = time.monotonic()

    await asyncio.to_thread(stack.wait_ready, "postgres")
    database = await asyncpg.connect(stack.database_url)

    async def column(query):
        return [row[0] for row in await database.fetch(query)]

    async def is_complete():
        return (
            await column("SELECT count(*) FROM frames") == [len(frames)]
            and (await column("SELECT seq FROM events ORDER BY seq"))[: len(events)] == [each["seq"] for each in events]
            and sorted(await column("SELECT id FROM alerts WHERE kind = 'pass_manual' AND state = 'acknowledged'"))
            == sorted(alarms)
            and set(await column("SELECT change FROM deliveries WHERE outcome = 'delivered'"))
            == {call.id for call in receiver.accepted}
        )

    await until(is_complete, 60, "the record to be complete")
    complete_s = time.monotonic()
    for pack in PACKS:
        assert await pressures(incident, pack) == frames
    bodies = await column("SELECT body::text FROM commits")
    assert [sum(each in body for body in bodies) for each in commands] == [1] * len(commands)
    assert await column("SELECT reason FROM set_aside") == []
    await database.close()
    assert stack.run("verify").returncode == 0
    await incident.until(lambda board: not board["stale"])
    print(
        f"\nPostgres down {back_s - down_s:.0f} s: {len(frames)} frames, {len(commands)} commands and {len(alarms)} "
        f"alarms, all recorded {complete_s - back_s:.1f} s after it could start again"
    )
