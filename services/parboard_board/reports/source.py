"""What a report is made from, and a way to make it that cannot delay a live board."""

import asyncio
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import msgspec

from parboard.messages.alerts import Alert
from parboard.messages.journal import Commit
from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.settings import PressureUnit
from parboard.rules.log import IncidentLog
from parboard.runtime import clock

if TYPE_CHECKING:
    from parboard_board.api.routing import Call

MAX_RUNNING = 2
MAX_WAITING = 16
WORK_TIMEOUT_S = 120.0
RECORDER_WAIT_S = 2.0
RECORDER_POLL_S = 0.1

_running = asyncio.Semaphore(MAX_RUNNING)
_admitted = asyncio.Semaphore(MAX_RUNNING + MAX_WAITING)


@dataclass
class Source:
    """An incident at one moment. It is cheap to hand to `run_apart`, where `log` is folded on first use."""

    commits_json: bytes = field(repr=False)
    alerts: list[Alert]  # the latest state of each, oldest first
    made_at: datetime
    complete: bool = True  # False if the board was cut off from NATS, or the record had yet to get some alerts
    database_url: str = field(default="", repr=False)  # for work that opens its own `Record`
    pressure_unit: PressureUnit = "psi"

    @cached_property
    def log(self) -> IncidentLog:
        return IncidentLog.of(msgspec.json.decode(self.commits_json, type=list[Commit]))

    @property
    def until(self) -> datetime:
        """Where anything unfinished is counted up to."""
        return self.log.incident.closed_at or max(self.made_at, self.log.commits[-1].recorded_at)


async def load_source(call: "Call", *, with_alerts: bool = True) -> Source:
    """The log is the board's own, or the record's once retired. Alerts need Postgres, or raise `Unavailable`."""
    alerts, recorded = await _alerts(call) if with_alerts else ([], True)
    commits = msgspec.json.encode(call.log.commits)
    unit = call.backend.region.directory.districts[call.district].pressure_unit
    return Source(commits, alerts, clock.now(), recorded and call.caught_up, call.backend.record.database_url, unit)


async def _alerts(call: "Call") -> tuple[list[Alert], bool]:
    """The board keeps only open alerts, so this waits briefly for the record to have those that have cleared."""
    book, scope = call.backend.region.alerts, (call.district, call.log.incident.id)
    live = {alert.id: alert for alert in book.open_in(*scope)}
    cleared = book.known_in(*scope) - live.keys()
    give_up_at = time.monotonic() + RECORDER_WAIT_S
    while True:
        recorded = {alert.id: alert for alert in await call.backend.record.alerts(scope[1])}
        complete = all(each in recorded and recorded[each].state == "cleared" for each in cleared)
        if complete or time.monotonic() > give_up_at:
            return sorted((recorded | live).values(), key=lambda alert: alert.raised_at), complete
        await asyncio.sleep(RECORDER_POLL_S)


async def run_apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Runs a module-level function, plain or async, in a process of low priority, and returns its result.

    A thread would share the interpreter's lock with the live feed. Arguments and result are pickled, so the result
    should be bytes. A `Refusal` is raised again here.
    """
    if _admitted.locked():
        raise Unavailable(f"{MAX_WAITING} reports are already waiting. Try again shortly.")
    try:
        async with _admitted, asyncio.timeout(WORK_TIMEOUT_S), _running:
            answer = await _ask_worker(pickle.dumps((work, arguments)))
    except TimeoutError:
        raise Unavailable(f"The report was not ready in {WORK_TIMEOUT_S:.0f} s. Try again later.") from None
    refusal, result = pickle.loads(answer)
    if refusal:
        raise Refusal(*refusal)
    return result


async def _ask_worker(job: bytes) -> bytes:
    pipe = asyncio.subprocess.PIPE
    worker = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "parboard_board.reports.worker", stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        answer, errors = await worker.communicate(job)
    finally:
        if worker.returncode is None:
            with suppress(ProcessLookupError):
                worker.kill()
    if worker.returncode:
        raise RuntimeError(f"The report process ended with {worker.returncode}: {errors.decode(errors='replace')}")
    return answer
