"""Plays a fire in several districts on a stack of its own, injects the faults, and has the checker judge it."""

import asyncio
import json
import random
import sys
import time
from contextlib import AsyncExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import aiohttp
import asyncpg

from tests.faults import evidence
from tests.faults.checker import Outcome, check_incident, check_outages
from tests.faults.fireground import PAR_INTERVAL_S, PATIENCE_S, POLICY, Fireground
from tests.faults.relay import LOOPBACK, Relay
from tests.faults.schedule import LINKS
from tests.support.api import ApiError, new_district, until
from tests.support.receiver import Receiver
from tests.support.stack import Stack

DISTRICTS = 3
SHOW_WAIT_S = 40
WEBHOOK_FAILING_S = 2  # in place of 15, so that more faults fit in a run
UP = (sys.executable, "-P", str(Path(__file__).with_name("relayed_up.py")))


@dataclass
class Verdict:
    outcomes: list = field(default_factory=list)
    problems: list = field(default_factory=list)
    promised: list = field(default_factory=list)
    found: list = field(default_factory=list)
    retries: int = 0


class Injector:
    def __init__(self, stack, relays, fires, chance):
        self.outcomes = []
        self._stack, self._relays, self._fires, self._chance = stack, relays, fires, chance
        # Killing a frozen recorder would end an outage that the board has yet to show.
        self._record = asyncio.Lock()

    async def play(self, lane, stop_at):
        for fault in lane:
            await asyncio.sleep(fault.rest_s)
            if time.time() > stop_at:
                return
            async with self._record if fault.touches_record else nullcontext():
                outcome = await self._inject(fault, self._chance.choice(self._fires))
            self.outcomes.append(outcome)
            figures = {"shown": outcome.shown_s, "alarms flow": outcome.alarms_flow_s}
            said = "".join(f", {name} after {value:.2f} s" for name, value in figures.items() if value is not None)
            clock = time.strftime("%H:%M:%S", time.gmtime(outcome.at))
            print(
                f"{len(self.outcomes):3} {clock} {fault.action} {fault.target} {fault.hold_s:.1f} s{said}", flush=True
            )

    async def _inject(self, fault, fire):
        if fault.action == "kill":
            await asyncio.to_thread(self._stack.pid, fault.target)
            outcome = Outcome(fault, time.time())
            self._stack.kill(fault.target)
            outcome.alarms_flow_s = await self._alarms_flow(fire, with_timer=fault.target == "par") - outcome.at
            return outcome
        if fault.sign:
            # A warning left over from the last fault must not count for this one.
            await until(lambda: not {fault.sign, "feed"} & fire.signs.keys(), PATIENCE_S, f"{fault.sign} to clear")
        with self._holding(fault, fire):
            outcome = Outcome(fault, time.time())
            await asyncio.sleep(fault.hold_s)
            if fault.sign:
                with suppress(TimeoutError):
                    outcome.shown_s = await until(lambda: fire.signs.get(fault.sign), SHOW_WAIT_S) - outcome.at
        if not fault.touches_record and fault.target != "receiver":
            restored_at = time.time()
            outcome.alarms_flow_s = await self._alarms_flow(fire, with_timer=False) - restored_at
        return outcome

    async def _alarms_flow(self, fire, with_timer):
        """When a new PASS alarm, a new mayday and, if asked, the next timed PAR anywhere had all reached dispatch."""
        alarms = [fire.pass_reaches_dispatch(), fire.mayday_reaches_dispatch()]
        return max(await asyncio.gather(*alarms, *([self._next_par()] if with_timer else [])))

    async def _next_par(self):
        waits = [asyncio.create_task(fire.par_reaches_dispatch()) for fire in self._fires]
        try:
            return await next(asyncio.as_completed(waits))
        finally:
            for wait in waits:
                wait.cancel()

    def _holding(self, fault, fire):
        if fault.action == "freeze":
            return self._stack.frozen(fault.target)
        if fault.target == "receiver":
            return _troubling(fire.troubled, stall=fault.action == "stall")
        return getattr(self._relays[fault.target], fault.action)()


@contextmanager
def _troubling(receiver, stall):
    """A stalled call ends in failure too, or one that Parboard had given up on would count as heard."""
    receiver.status = 500
    if stall:
        receiver.answering.clear()
    try:
        yield
    finally:
        receiver.status = 204
        receiver.answering.set()


async def play(data, lanes, *, seed, par_late_s, limit_s):
    """No fault begins later than `limit_s` into the fire."""
    chance = random.Random(seed)
    async with AsyncExitStack() as held:
        stack, relays = await _start_stack(held, data)
        session = await held.enter_async_context(aiohttp.ClientSession())
        urls = [f"http://{LOOPBACK}:{relays[link].port}" for link in ("tablets>board", "stations>ingest")]
        fires = []
        for _ in range(DISTRICTS):
            receivers = [await held.enter_async_context(Receiver()) for _ in range(2)]
            fires.append(Fireground(session, *urls, *receivers, chance))
            # Staggered, so that a PAR falls due somewhere each second.
            stagger = asyncio.sleep(PAR_INTERVAL_S / DISTRICTS * (len(fires) < DISTRICTS))
            await asyncio.gather(fires[-1].set_up(await new_district(stack, **POLICY)), stagger)

        injector, over = Injector(stack, relays, fires, chance), asyncio.Event()
        async with asyncio.TaskGroup() as tasks:
            duties = [tasks.create_task(duty) for fire in fires for duty in fire.duties()]
            burning = [tasks.create_task(fire.burn(over)) for fire in fires]
            stop_at = time.time() + limit_s
            await asyncio.gather(*(tasks.create_task(injector.play(lane, stop_at)) for lane in lanes))
            over.set()
            await asyncio.wait_for(asyncio.gather(*burning), PATIENCE_S)
            verdict = await _judge(stack, fires, par_late_s)
            for duty in duties:
                duty.cancel()
    verdict.outcomes, verdict.retries = injector.outcomes, sum(fire.retries for fire in fires)
    verdict.problems += check_outages(injector.outcomes)
    return verdict


async def _start_stack(held, data):
    def port_of(link):
        urls = {"nats": "nats_url", "postgres": "database_url", "ingest": "ingest_url", "board": "board_url"}
        return lambda: urlsplit(getattr(stack, urls[link.partition(">")[2]])).port

    relays = {link: await held.enter_async_context(Relay(port_of(link))) for link in LINKS}
    environment = {
        "RELAY_PORTS": json.dumps({link: relay.port for link, relay in relays.items()}),
        "PARBOARD_WEBHOOK_FAILING_S": str(WEBHOOK_FAILING_S),
    }
    stack = Stack(data, environment=environment, command=UP)
    # In threads, because the relays run on this loop and the services need them in order to start and stop.
    await asyncio.to_thread(stack.__enter__)
    held.push_async_callback(asyncio.to_thread, stack.stop)
    return stack, relays


async def _judge(stack, fires, par_late_s):
    """Retries and the recorder are given time to finish. What is still wrong after that is the verdict."""
    verdict = Verdict(promised=[fire.promised for fire in fires])
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            verdict.found, set_aside = await _gather(stack, fires)
        except (ApiError, OSError, aiohttp.ClientError, asyncpg.PostgresError) as error:
            verdict.problems = [f"the record cannot be read: {error!r}"]
        else:
            verdict.problems = [f"{set_aside} messages were set aside"] if set_aside else []
            for number, (promised, found) in enumerate(zip(verdict.promised, verdict.found, strict=True), 1):
                verdict.problems += [
                    f"{each}, district {number}" for each in check_incident(promised, found, par_late_s)
                ]
        if not verdict.problems or time.monotonic() > deadline:
            return verdict
        await asyncio.sleep(0.5)


async def _gather(stack, fires):
    database = await asyncpg.connect(stack.database_url)
    try:
        found = [await evidence.gather(fire, database) for fire in fires]
        return found, await database.fetchval("SELECT count(*) FROM set_aside")
    finally:
        await database.close()
