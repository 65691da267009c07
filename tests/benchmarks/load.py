"""An open-loop load of worn packs, set up through the public API and sent over the ingest WebSocket.

    async with await Load.set_up(stack, packs=5000, incidents=50, districts=5) as load:
        sending = asyncio.create_task(load.run(seconds=60, hertz=1))
        due_s = await load.set_off(load.packs[7])
        await sending

A frame's time is fixed beforehand and no answer is awaited, so a slow stack cannot slow the load down. Every time is
`time.monotonic()`, and every delay counts from when its frame was due.
"""

import asyncio
import contextlib
import itertools
import math
import time
from array import array
from dataclasses import dataclass, field
from datetime import UTC, datetime

import aiohttp
import msgspec

from tests.support.api import new_district, until

CREW = 4
PACKS_PER_STATION = 50
START_PSI = 4450
FALL_PSI_PER_S = 1  # above the turn-back pressure for 36 minutes
LOWEST_PSI = 2300
SET_UP_AT_ONCE = 8
DRAIN_S = 120  # after a load that the stack could not keep up with
QUIET_POLICY = {
    "par_interval_s": 0,
    "duration_check_s": 0,
    "cylinder_used_s": 86_400,
    "escalate_s": 86_400,
    "stations_per_incident": 1000,
}


def percentile(values, share):
    """By nearest rank, so the p99 of fewer than 100 values is the worst."""
    return sorted(values)[math.ceil(share * len(values)) - 1]


@dataclass
class Station:
    token: str
    packs: list
    socket: aiohttp.ClientWebSocketResponse | None = None
    alarming: set = field(default_factory=set)


class Load:
    def __init__(self, ingest_url):
        self.districts, self.incidents, self.packs = [], [], []
        self.readings_sent = self.readings_accepted = 0
        self.refusals = []
        self.answer_delays_s = array("d")
        self._url = f"{ingest_url}/ingest/v1/stream"
        self._stations, self._station_of = [], {}
        self._due_s = {}  # by the id of each unanswered frame
        self._ids = itertools.count()
        self._started_s = None
        self._undo = contextlib.AsyncExitStack()

    @classmethod
    async def set_up(cls, stack, *, packs=5000, incidents=50, districts=5):
        """Every pack is worn by a member who is inside. Call `run` within 30 s, or the stations count as silent."""
        assert packs % (incidents * CREW) == 0, f"Each incident needs whole crews of {CREW}"
        load, room = cls(stack.ingest_url), asyncio.Semaphore(SET_UP_AT_ONCE)
        load.districts = [await new_district(stack, **QUIET_POLICY) for _ in range(districts)]

        async def open_incident(number):
            async with room:
                return await load._open(load.districts[number % districts], number, packs // incidents)

        for incident, stations in await asyncio.gather(*map(open_incident, range(incidents))):
            load.incidents.append(incident)
            load._stations += stations
        load._station_of = {pack: station for station in load._stations for pack in station.packs}
        load.packs = list(load._station_of)
        return load

    async def _open(self, district, number, pack_count):
        incident = await district.open_incident(name=f"Fire {number}")
        packs = [f"P{number}-{index}" for index in range(pack_count)]
        await incident.command("check_in", unit=f"R{number}", members=[{"name": f"Rescuer {n}"} for n in range(CREW)])
        await incident.command("name_rescue_team", unit=f"R{number}")
        for first in range(0, pack_count, CREW):
            unit = f"E{number * pack_count + first + 1}"
            crew = [{"name": f"Wearer {pack}", "pack": pack} for pack in packs[first : first + CREW]]
            await incident.command("check_in", unit=unit, members=crew)
            await incident.command("assign", unit=unit, division=str(first // 20 + 1), hazard_zone=True)
            await incident.command("enter", unit=unit)
        stations = []
        for first in range(0, pack_count, PACKS_PER_STATION):
            name = f"base-{number}-{first}"
            stations.append(Station(await district.token("station", name), packs[first : first + PACKS_PER_STATION]))
            await incident.command("attach_station", station=name)
        return incident, stations

    async def __aenter__(self):
        session = await self._undo.enter_async_context(aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)))
        for station in self._stations:
            station.socket = await session.ws_connect(self._url, headers={"Authorization": f"Bearer {station.token}"})
            self._undo.callback(asyncio.create_task(self._read_answers(station.socket)).cancel)
        return self

    async def __aexit__(self, *_):
        await self._undo.aclose()

    async def run(self, seconds, hertz=1):
        """Sends every pack `hertz` times a second, the stations evenly spaced, then waits for the last answers."""
        first_s, per_s = time.monotonic(), hertz * len(self._stations)
        for number, station in zip(range(round(seconds * per_s)), itertools.cycle(self._stations)):
            due_s = first_s + number / per_s
            await asyncio.sleep(max(0, due_s - time.monotonic()))
            await self._send(station, station.packs, due_s)
        await until(lambda: not self._due_s, DRAIN_S, "the last frames to be answered")

    async def set_off(self, pack, due_s=None):
        """Sends a manual PASS alarm in a frame of its own, now or at `due_s`, and returns when it was due."""
        due_s = due_s or time.monotonic()
        await asyncio.sleep(max(0, due_s - time.monotonic()))
        station = self._station_of[pack]
        station.alarming.add(pack)
        await self._send(station, [pack], due_s)
        return due_s

    def reset(self, pack):
        """The pack's next reading has no alarm."""
        self._station_of[pack].alarming.discard(pack)

    async def _send(self, station, packs, due_s):
        self._started_s = self._started_s or due_s
        pressure_psi = max(LOWEST_PSI, round(START_PSI - FALL_PSI_PER_S * (due_s - self._started_s)))
        now, frame_id = datetime.now(UTC).isoformat(), next(self._ids)
        # Joined as text, so that the generator takes little of the machine that it shares with the stack.
        rest = f'","at":"{now}","pressure_psi":{pressure_psi},"alarms":[]}}'
        readings = '{"pack":"' + (rest + ',{"pack":"').join(packs) + rest
        for pack in station.alarming:
            readings = readings.replace(f'"{pack}{rest}', f'"{pack}{rest[:-2]}"pass_manual"]}}')
        self._due_s[str(frame_id)] = due_s
        self.readings_sent += len(packs)
        await station.socket.send_str(f'{{"id":"{frame_id}","sent_at":"{now}","readings":[{readings}]}}')

    async def _read_answers(self, socket):
        async for message in socket:
            answer = msgspec.json.decode(message.data)
            if "id" not in answer:
                continue
            due_s = self._due_s.pop(answer["id"], None)
            if "accepted" in answer:
                self.readings_accepted += answer["accepted"]
                self.answer_delays_s.append(time.monotonic() - due_s)
            else:
                self.refusals.append(answer["code"])
