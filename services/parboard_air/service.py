"""Wires the air service: one watch for each district, fed from the journal and run while this replica owns it."""

import asyncio

from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.journal import AirConditions, Commit, Orders, Retired
from parboard.messages.settings import District, PackRegistry, Station
from parboard.rules.directory import Directory
from parboard.rules.log import Logs
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard.runtime.service import Service
from parboard_air import metrics
from parboard_air.announcer import STATUS_AT_LEAST_EVERY_S
from parboard_air.pacing import Pacer
from parboard_air.watch import Watch

KINDS = (District, Station, PackRegistry, Commit, AirConditions, Orders, Retired)
QUIET_STATUS_GAP_S = 0.1
STATUS_PACKS_PER_S = 5000
STARTED_CHECK_S = 0.02


class Watches:
    """A watch that is not running follows the journal all the same, so that a takeover has only telemetry to read."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._directory, self._logs = Directory(), Logs()
        self._pacer = Pacer()
        self._journal: Journal | None = None
        self._watches: dict[str, Watch] = {}
        self._running: dict[str, asyncio.Task[None]] = {}
        self._recorded_at: dict[str, float] = {}  # each incident's latest commit

    def start(self, journal: Journal) -> None:
        self._journal = journal
        self.follow_ownership()

    def follow_ownership(self) -> None:
        for district in self._watches:
            self._run_if_owned(district)

    def pack_count(self) -> int:
        return sum(len(watch.air.packs) for watch in self._watches.values())

    def lag_s(self) -> float:
        return max((watch.follower.lag_s for watch in self._watches.values()), default=0)

    def caught_up(self) -> bool:
        return all(self._watches[district].caught_up.is_set() for district in self._running)

    def apply(self, entry: Entry, stored: Stored) -> None:
        if entry.district == NO_DISTRICT:
            return
        if entry.district not in self._watches:
            self._watches[entry.district] = self._new_watch(entry.district)
            self._run_if_owned(entry.district)
        watch = self._watches[entry.district]
        match entry:
            case Commit():
                if log := self._logs.apply(entry):
                    self._recorded_at[entry.incident] = stored.at
                    watch.follow(log.incident, stored.at)
            case AirConditions():
                watch.published.apply(entry)
            case Orders():
                watch.courier.stored = entry
            case Retired():
                self._logs.apply(entry)
                self._recorded_at.pop(entry.incident, None)
                watch.published.forget(entry.incident)
                watch.air.forget(entry.incident)
            case _:
                self._directory.apply(entry)
                watch.reconsider()

    def _run_if_owned(self, district: str) -> None:
        if self._journal and self._journal.owns(district):
            if district not in self._running:
                self._running[district] = self._service.spawn(self._watches[district].run(self._journal))
        elif running := self._running.pop(district, None):
            old = self._watches[district]
            running.cancel()
            # A watch refers to itself, so it waits for a full garbage collection, which steady traffic never brings.
            running.add_done_callback(lambda _: old.air.discard_packs())
            self._watches[district] = self._successor(old)

    def _successor(self, old: Watch) -> Watch:
        """Keeps what came from the journal. The packs, and whatever was unsaid about them, are now out of date."""
        watch = self._new_watch(old.air.id)
        watch.published, watch.courier.stored = old.published, old.courier.stored
        for incident, log in self._logs.by_id.items():
            if log.incident.district == old.air.id:
                watch.follow(log.incident, self._recorded_at[incident])
        return watch

    def _new_watch(self, district: str) -> Watch:
        return Watch(district, self._directory, self._service.bus, self._pacer, self._status_gap_s)

    def _status_gap_s(self) -> float:
        return min(max(QUIET_STATUS_GAP_S, self.pack_count() / STATUS_PACKS_PER_S), STATUS_AT_LEAST_EVERY_S)


async def run(service: Service) -> None:
    watches = Watches(service)
    journal = await service.follow_journal(KINDS, watches.apply)
    ownership = await service.share_districts(journal)
    ownership.on_change(watches.follow_ownership)
    watches.start(journal)
    metrics.PACKS.set_function(watches.pack_count)
    service.watch_lag("telemetry", watches.lag_s)
    # Polled, because which watches there are to wait for can change meanwhile.
    while not watches.caught_up():  # noqa: ASYNC110
        await asyncio.sleep(STARTED_CHECK_S)
