"""Takes each incident's commands one at a time, and answers once the commit is on disk."""

import asyncio
import time
from weakref import WeakValueDictionary

from prometheus_client import Counter, Histogram

from parboard.messages.commands import OpenIncident
from parboard.messages.entry import Entry
from parboard.messages.journal import Commit
from parboard.messages.requests import Accepted, CommandRequest, Refusal, Unavailable
from parboard.rules.directory import Directory
from parboard.rules.log import IncidentLog, Logs, opening
from parboard.runtime import clock
from parboard.runtime.bus import REQUEST_TIMEOUT_S, Conflict
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal

MAX_OPEN_INCIDENTS = 1000  # in one district
MAX_EVENTS = 500_000  # in one incident; what saves a life or ends the incident is taken even then
MAX_CONFLICTS = 10
_ALWAYS_TAKEN = {"declare_mayday", "locate_member", "evacuate", "exit", "answer_par", "fire_deadline", "close"}

COMMANDS = Counter("parboard_commands_total", "Commands decided.", ["type", "outcome"])
COMMAND_SECONDS = Histogram(
    "parboard_command_seconds",
    "From receiving a command to having it on disk.",
    buckets=(0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5, 2),
)


class Desk:
    def __init__(self) -> None:
        self._directory = Directory()
        self._logs = Logs()
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    def apply(self, entry: Entry, _: Stored) -> None:
        self._directory.apply(entry)
        self._logs.apply(entry)

    async def take(self, request: CommandRequest, journal: Journal) -> Accepted:
        received, outcome = time.monotonic(), "refused"
        try:
            async with self._turns.setdefault(request.incident, asyncio.Lock()):
                seq = await self._land(request, journal, received)
            outcome = "accepted"
        except Unavailable:
            outcome = "unavailable"
            raise
        finally:
            COMMANDS.labels(request.command.__struct_config__.tag, outcome).inc()
            COMMAND_SECONDS.observe(time.monotonic() - received)
        return Accepted(seq)

    async def _land(self, request: CommandRequest, journal: Journal, received: float) -> int:
        for _ in range(MAX_CONFLICTS):
            # The guard on an append covers the incident's own log. It does not cover a refusal, or the riding list.
            await journal.catch_up()
            if time.monotonic() - received > REQUEST_TIMEOUT_S:
                raise Unavailable("The command waited too long for its turn. Try again.")
            log = self._logs.by_id.get(request.incident)
            if log and log.incident.district == request.district:
                if (
                    earlier := log.commits[0]
                    if isinstance(request.command, OpenIncident)
                    else log.answered(request.command)
                ):
                    return earlier.seq
                commit = self._decide(request, log)
                if commit is None:
                    return log.incident.seq
            else:
                commit = self._open(request, taken=log is not None)
            try:
                await journal.append(commit)
            except Conflict:
                continue
            finally:
                if log:
                    log.withdraw()
            return commit.seq
        raise Unavailable("Other commands kept landing first. Try again.")

    def _decide(self, request: CommandRequest, log: IncidentLog) -> Commit | None:
        if log.incident.seq >= MAX_EVENTS and request.command.__struct_config__.tag not in _ALWAYS_TAKEN:
            raise Refusal("incident_full", f"An incident holds {MAX_EVENTS} events. Carry on in a new one.")
        district = self._directory.districts.get(request.district)
        resources = self._directory.of(request.district)
        return log.decide(
            request.command, request.by, clock.now(), resources, district.name if district else "", self._directory
        )

    def _open(self, request: CommandRequest, taken: bool) -> Commit:
        district = self._directory.districts.get(request.district)
        if taken or district is None or not isinstance(request.command, OpenIncident):
            raise Refusal("incident_not_found", "There is no such incident or district.", 404)
        if len(self._logs.open_in(request.district)) >= MAX_OPEN_INCIDENTS:
            raise Refusal("district_full", f"A district has at most {MAX_OPEN_INCIDENTS} open incidents. Close some.")
        return opening(district, request.incident, request.command, request.by, clock.now())
