"""Sleeps until the earliest deadline, then asks accountability to fire it.

Nothing is remembered but the logs. Accountability checks that the deadline is still due, so asking twice, or from two
replicas, or after a long freeze, does no harm.
"""

import asyncio
import contextlib
from collections.abc import Callable
from datetime import datetime, timedelta

import structlog
from prometheus_client import Counter, Histogram

from parboard.messages.commands import FireDeadline
from parboard.messages.entry import Entry, ScopedEntry
from parboard.messages.fields import Actor
from parboard.messages.requests import CommandRequest, Refusal
from parboard.rules.deadlines import next_deadline
from parboard.rules.log import Logs
from parboard.rules.turn import Deadline
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.follower import Stored

RETRY_S = 0.25
# The time of day can jump, as when a laptop wakes, so no sleep is longer than this.
MAX_SLEEP_S = 1.0
STUCK = timedelta(seconds=10)
TIMER = Actor("timer", "system")

FIRED = Counter("parboard_deadlines_fired_total", "Deadlines passed to accountability.", ["kind"])
LATENESS = Histogram(
    "parboard_deadline_lateness_seconds",
    "From a deadline falling due to its being on the record.",
    buckets=(0.01, 0.05, 0.25, 1, 5, 60),
)

log = structlog.get_logger()


class Timekeeper:
    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._logs = Logs()
        self._changed: set[str] = set()
        self._next: dict[str, Deadline] = {}
        self._firing: dict[str, datetime] = {}  # since when
        self._wake = asyncio.Event()

    def apply(self, entry: Entry, _: Stored) -> None:
        self._logs.apply(entry)
        if isinstance(entry, ScopedEntry):
            self._changed.add(entry.incident)
            self._wake.set()

    def wake(self) -> None:
        self._wake.set()

    def problem(self) -> str | None:
        stuck = any(clock.now() - since > STUCK for since in self._firing.values())
        return "a timer is due and cannot be recorded" if stuck else None

    async def run(self, owns: Callable[[str], bool]) -> None:
        async with asyncio.TaskGroup() as tasks:
            while True:
                self._wake.clear()
                self._review()
                now, sleep_s = clock.now(), clock.until_tick_s(MAX_SLEEP_S)
                for incident, deadline in self._next.items():
                    if deadline.due_at > now:
                        sleep_s = min(sleep_s, (deadline.due_at - now).total_seconds())
                    elif incident not in self._firing and owns(district := self._district_of(incident)):
                        self._firing[incident] = now
                        tasks.create_task(self._fire(incident, district, deadline, owns))
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(max(sleep_s, 0.002)):
                        await self._wake.wait()

    def _district_of(self, incident: str) -> str:
        return self._logs.by_id[incident].incident.district

    def _review(self) -> None:
        while self._changed:
            incident = self._changed.pop()
            found = self._logs.by_id.get(incident)
            if deadline := next_deadline(found.incident) if found else None:
                self._next[incident] = deadline
            else:
                self._next.pop(incident, None)

    async def _fire(self, incident: str, district: str, deadline: Deadline, owns: Callable[[str], bool]) -> None:
        """Keeps asking until the log shows that the deadline is no longer the next, or the district moves."""
        request = CommandRequest(district=district, incident=incident, by=TIMER, command=FireDeadline(key=deadline.key))
        refused = None
        while self._next.get(incident) == deadline and owns(district):
            try:
                await self._bus.ask(request)
            except Refusal as refusal:
                if refused != refusal.code:
                    refused = refusal.code
                    log.warning("deadline_not_fired", incident=incident, kind=deadline.kind, reason=refusal.detail)
            self._review()
            if self._next.get(incident) == deadline:
                await asyncio.sleep(RETRY_S if refused else RETRY_S / 10)
        if self._next.get(incident) != deadline:
            FIRED.labels(deadline.kind).inc()
            LATENESS.observe((clock.now() - deadline.due_at).total_seconds())
        del self._firing[incident]
        self._wake.set()
