"""Wires the PAR service."""

from parboard.messages.journal import Commit, Retired
from parboard.runtime.service import Service
from parboard_par.timekeeper import Timekeeper


async def run(service: Service) -> None:
    timekeeper = Timekeeper(service.bus)
    journal = await service.follow_journal((Commit, Retired), timekeeper.apply)
    ownership = await service.share_districts(journal)
    ownership.on_change(timekeeper.wake)
    service.check(timekeeper.problem)
    service.spawn(timekeeper.run(ownership.owns))
