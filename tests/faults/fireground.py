"""One district's fire, played through the public API by a base station and a tablet that retry until answered."""

import asyncio
import itertools
import json
import time
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

import aiohttp

from tests.faults.checker import Promised, Raised
from tests.support.api import until

PAR_INTERVAL_S = 3
POLICY = {"par_interval_s": PAR_INTERVAL_S, "par_on_incident_clock": True, "duration_check_s": 0}
CREW_SIZE = 8
CREWS = {unit: [f"{unit}-{seat}" for seat in range(CREW_SIZE)] for unit in ("E1", "E2", "T3")}
PACKS = [pack for crew in CREWS.values() for pack in crew]  # each is also its wearer's id
FRAME_EVERY_S = 0.5
PASS_EVERY_S = 4
ANSWER_WAIT = aiohttp.ClientTimeout(total=3)
RETRY_S = 0.1
FEED_SILENCE_S = 3  # as on the page
PATIENCE_S = 60
# The first pack's temperature carries the frame's number, since the record does not keep a station's own frame ids.
FRAMES_PER_DEGREE = 100


def raised_from(alert, change):
    subject = {"pass_manual": alert.get("pack"), "mayday": alert.get("member")}.get(alert["kind"])
    return Raised(alert["kind"], subject, alert["id"], change)


class Fireground:
    """`steady` is a receiver that is never faulted, so that it can time alarms. `troubled` takes the faults."""

    def __init__(self, session, board_url, ingest_url, steady, troubled, chance):
        self.promised = Promised(PAR_INTERVAL_S)
        self.steady, self.troubled = steady, troubled
        self.incident = None
        self.on_board = set()
        self.signs = {"feed": time.time()}  # what the live board now warns of, and since when
        self.retries = 0
        self._session = session
        self._api_url, self._frames_url = f"{board_url}/api/v1", f"{ingest_url}/ingest/v1/frames"
        self._chance = chance
        self._board = None
        self._unsent = asyncio.Queue()
        self._frame_numbers, self._command_numbers = itertools.count(), itertools.count()
        self._quiet_packs = deque(PACKS)
        self._sounding = {}  # for how many more frames
        self._members = itertools.cycle(PACKS)
        self._calls_read = 0
        self._heard = {}  # when each alert's raising reached the steady receiver
        self._cleared = set()

    async def set_up(self, district):
        await self.steady.subscribe(district)
        await self.troubled.subscribe(district)
        self._station_token = await district.token("station", "base-1")
        self._tablet_token = await district.token("command")
        self.incident = await district.open_incident(on_scene=True)
        for unit, crew in CREWS.items():
            await self.command("check_in", unit=unit, members=[{"id": id, "name": id, "pack": id} for id in crew])
            await self.command("assign", unit=unit, division="1", task="attack")
            await self.command("enter", unit=unit)

    def duties(self):
        """What goes on until the record has been checked."""
        return [self._send_frames(), self._watch_board(), self._acknowledge_alarms(), self._read_dispatch()]

    async def burn(self, over):
        """Returns once `over` is set and everything sent has been answered."""
        await asyncio.gather(self._measure(over), self._sound_alarms(over), self._answer_pars(over))
        self._queue_frame()
        await self._unsent.join()
        # The last PAR to fall due must open before its timer is stopped.
        self.promised.par_until = time.time()
        await until(lambda: self._next_par_at() > self.promised.par_until, PATIENCE_S, "the last timed PAR")
        await self.command("set_timer", timer="par", running=False)

    async def command(self, type, may_be_refused=False, **fields):
        body = {"type": type, "id": f"{type}-{next(self._command_numbers)}", **fields}
        status, answer = await self._post(f"{self._api_url}{self.incident.path}/commands", self._tablet_token, body)
        assert status == 200 or (may_be_refused and status == 409), (body, status, answer)
        if status == 200:
            self.promised.commands[body["id"]] = answer["seq"]

    async def pass_reaches_dispatch(self):
        """Returns when it did, as do the next two."""
        since = time.time()
        await until(lambda: self._quiet_packs, PATIENCE_S, "a pack whose last alarm has cleared")
        return await self._dispatch_hears("pass_manual", self._press_pass(), since)

    async def mayday_reaches_dispatch(self):
        since, member = time.time(), next(self._members)
        await self.command("declare_mayday", member=member)
        self.promised.alarms["mayday", member] += 1
        await self.command("locate_member", member=member)
        return await self._dispatch_hears("mayday", member, since)

    async def par_reaches_dispatch(self):
        # One that was already on its way says nothing of the timer.
        return await self._dispatch_hears("par_due", None, time.time() + 0.2)

    async def _dispatch_hears(self, kind, subject, since):
        def heard_at():
            ours = (at for each, at in self._heard.items() if (each.kind, each.subject) == (kind, subject))
            return next((at for at in ours if at > since), None)

        return await until(heard_at, PATIENCE_S, f"dispatch to hear {kind} {subject}")

    async def _post(self, url, token, body):
        while True:
            sent = body | {"sent_at": datetime.now(UTC).isoformat()} if url == self._frames_url else body
            headers = {"Authorization": f"Bearer {token}"}
            with suppress(aiohttp.ClientError, TimeoutError):
                async with self._session.post(url, json=sent, headers=headers, timeout=ANSWER_WAIT) as reply:
                    if reply.status not in (429, 503):
                        return reply.status, await reply.json(content_type=None)
            self.retries += 1
            await asyncio.sleep(RETRY_S)

    def _press_pass(self):
        pack = self._quiet_packs.popleft()
        # An alarm in a single frame has no second chance.
        self._sounding[pack] = self._chance.choice((1, 1, 4))
        self._queue_frame(began=pack)
        return pack

    def _queue_frame(self, began=None):
        number, at = next(self._frame_numbers), datetime.now(UTC).isoformat()
        readings = [
            {"pack": pack, "at": at, "pressure_psi": 4400 - number // 4, "alarms": ["pass_manual"] * sounds}
            for pack in PACKS
            for sounds in [pack in self._sounding]
        ]
        readings[0]["temperature_c"] = number / FRAMES_PER_DEGREE
        self._sounding = {pack: left - 1 for pack, left in self._sounding.items() if left > 1}
        self._unsent.put_nowait((number, readings, began))

    async def _measure(self, over):
        while not over.is_set():
            self._queue_frame()
            await asyncio.sleep(FRAME_EVERY_S)

    async def _sound_alarms(self, over):
        while not over.is_set():
            # Some packs are kept back, so that timing a recovery never waits for one.
            if len(self._quiet_packs) > CREW_SIZE:
                self._press_pass()
            with suppress(TimeoutError):
                await asyncio.wait_for(over.wait(), self._chance.uniform(0, 2 * PASS_EVERY_S))

    async def _send_frames(self):
        while True:
            number, readings, began = await self._unsent.get()
            frame = {"id": f"frame-{number}", "readings": readings}
            status, answer = await self._post(self._frames_url, self._station_token, frame)
            assert (status, answer.get("accepted")) == (200, len(readings)), answer
            self.promised.frames.add(number)
            if began:
                self.promised.alarms["pass_manual", began] += 1
            self._unsent.task_done()

    def _next_par_at(self):
        return datetime.fromisoformat(self._board["par"]["due_at"]).timestamp() if self._board else 0

    async def _answer_pars(self, over):
        while not over.is_set():
            par = self._board and self._board["par"]["open"]
            for call in par["units"] if par else ():
                if call["status"] != "par":
                    await self.command("answer_par", may_be_refused=True, unit=call["unit"], count=CREW_SIZE)
            await asyncio.sleep(0.3)

    async def _acknowledge_alarms(self):
        """Only what the live board has shown is acknowledged, so an emergency stays up until it has been seen."""
        while True:
            for alert in {each.alert for each in self.on_board} - self.promised.acknowledged:
                status, answer = await self._post(f"{self._api_url}/alerts/{alert}/acknowledge", self._tablet_token, {})
                assert status == 200, (alert, status, answer)
                self.promised.acknowledged.add(alert)
            await asyncio.sleep(0.2)

    async def _read_dispatch(self):
        while True:
            for call in self.steady.calls[self._calls_read :]:
                alert = call.data
                if call.type == "alert.raised":
                    self._heard.setdefault(raised_from(alert, call.id), call.at + time.time() - time.monotonic())
                elif call.type == "alert.cleared" and alert["kind"] == "pass_manual":
                    if alert["id"] not in self._cleared and alert["pack"] not in self._quiet_packs:
                        self._quiet_packs.append(alert["pack"])
                    self._cleared.add(alert["id"])
            self._calls_read = len(self.steady.calls)
            await asyncio.sleep(0.05)

    async def _watch_board(self):
        url, headers = f"{self._api_url}{self.incident.path}/live", {"Authorization": f"Bearer {self._tablet_token}"}
        closing = aiohttp.ClientWSTimeout(ws_close=0.01)
        while True:
            with suppress(aiohttp.ClientError, TimeoutError):
                async with asyncio.timeout(FEED_SILENCE_S) as silence:
                    async with self._session.ws_connect(url, headers=headers, timeout=closing) as feed:
                        async for message in feed:
                            if message.type is aiohttp.WSMsgType.TEXT:
                                silence.reschedule(asyncio.get_running_loop().time() + FEED_SILENCE_S)
                                self._see(json.loads(message.data))
            self._show({"feed"})
            await asyncio.sleep(RETRY_S)

    def _see(self, message):
        if message["type"] == "board":
            self._board = message["board"]
        else:
            self._board |= message["changes"] if message["type"] == "changes" else {"stale": message["stale"]}
        alerts = self._board["alerts"]
        self.on_board |= {raised_from(each, each["id"]) for each in alerts if each["kind"] in ("pass_manual", "mayday")}
        self._show({each["source"] for each in self._board["stale"]} | {each["kind"] for each in alerts})

    def _show(self, signs):
        self.signs = {sign: self.signs.get(sign, time.time()) for sign in signs}
