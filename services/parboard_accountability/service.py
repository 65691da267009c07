"""Wires the accountability service."""

from parboard.messages.journal import Commit, Retired
from parboard.messages.requests import CommandRequest
from parboard.messages.settings import District, PackRegistry, RidingList, Roster
from parboard.runtime.service import Service
from parboard_accountability.desk import Desk


async def run(service: Service) -> None:
    desk = Desk()
    journal = await service.follow_journal((Commit, Retired, District, Roster, RidingList, PackRegistry), desk.apply)
    ownership = await service.share_districts(journal)
    await service.bus.answer(CommandRequest, lambda request: desk.take(request, journal), ownership.owns)
