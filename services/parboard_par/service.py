"""Wires the PAR service."""

from parboard.messages.journal import Commit, Retired
from parboard.runtime.service import Service
from parboard_par.timekeeper import Timekeeper


async def run(service: Service) -> None:
    timekeeper = Timekeeper(service.bus)
    await service.follow_journal((Commit, Retired), timekeeper.apply)
    service.check(timekeeper.problem)
    service.spawn(timekeeper.run())
