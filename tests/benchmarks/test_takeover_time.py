"""How long a district waits when its replicas die. docs/performance.md has the method."""

import asyncio
import os
import signal
import time

from tests.support.api import new_district
from tests.support.replicas import SPREAD, Replicas
from tests.support.station import new_station

DISTRICTS = 12
TARGET_S = 5


async def test_districts_are_taken_over_in_time(own_stack, receiver):
    fires = []
    for _ in range(DISTRICTS):
        district = await new_district(own_stack, link_lost_s=600)
        await receiver.subscribe(district)
        incident = await district.open_incident()
        await incident.command("check_in", unit="E1", members=[{"id": p, "name": p, "pack": p} for p in "ABCD"])
        fires.append((await new_station(own_stack, district), incident))

    async def command(incident):
        await incident.command("log_note", text="Still here")
        return time.monotonic()

    async def alarm(station, incident, pack):
        await station.send(pack, 4000, ["pass_manual"])
        return (await receiver.wait("alert.raised", kind="pass_manual", incident=incident.id, pack=pack)).at

    for pack, ending in zip("ABCD", (signal.SIGKILL, signal.SIGKILL, signal.SIGSTOP, signal.SIGTERM), strict=True):
        with Replicas(own_stack, SPREAD) as second:
            second.signal(ending)
            started = time.monotonic()
            commands = asyncio.gather(*(command(incident) for _, incident in fires))
            alarms = asyncio.gather(*(alarm(*fire, pack) for fire in fires))
            command_s, alarm_s = max(await commands) - started, max(await alarms) - started
        print(f"\n{ending.name}: command {command_s:.2f} s, alarm {alarm_s:.2f} s, load {os.getloadavg()[0]:.1f}")
        assert max(command_s, alarm_s) <= TARGET_S
