"""Wires the air service: one watch for each district, fed from the journal."""

from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.journal import AirConditions, Commit, Orders, Retired
from parboard.messages.settings import District, PackRegistry, Station
from parboard.rules.directory import Directory
from parboard.rules.log import Logs
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard.runtime.service import Service
from parboard_air import metrics
from parboard_air.watch import STATUS_AT_LEAST_EVERY_S, Watch

QUIET_STATUS_GAP_S = 0.1
STATUS_PACKS_PER_S = 5000


async def run(service: Service) -> None:
    directory, logs = Directory(), Logs()
    watches: dict[str, Watch] = {}
    journal: Journal | None = None

    def pack_count() -> int:
        return sum(len(watch.air.packs) for watch in watches.values())

    def status_gap_s() -> float:
        return min(max(QUIET_STATUS_GAP_S, pack_count() / STATUS_PACKS_PER_S), STATUS_AT_LEAST_EVERY_S)

    def apply(entry: Entry, stored: Stored) -> None:
        if entry.district == NO_DISTRICT:
            return
        watch = watches.get(entry.district)
        if watch is None:
            watch = watches[entry.district] = Watch(entry.district, directory, service.bus, status_gap_s)
            if journal:
                service.spawn(watch.run(journal))
        match entry:
            case Commit():
                if log := logs.apply(entry):
                    watch.follow(log.incident, stored.at)
            case AirConditions():
                watch.published.apply(entry)
            case Orders():
                watch.courier.stored = entry
            case Retired():
                logs.apply(entry)
                watch.published.forget(entry.incident)
                watch.air.forget(entry.incident)
            case _:
                directory.apply(entry)
                watch.reconsider()

    journal = await service.follow_journal(
        (District, Station, PackRegistry, Commit, AirConditions, Orders, Retired), apply
    )
    for watch in watches.values():
        service.spawn(watch.run(journal))
    metrics.PACKS.set_function(pack_count)
    service.watch_lag("telemetry", lambda: max((watch.follower.lag_s for watch in watches.values()), default=0))
    for watch in list(watches.values()):
        await watch.caught_up.wait()
