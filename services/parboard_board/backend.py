"""What a route's handler can reach."""

from dataclasses import dataclass

from parboard.messages.requests import Unavailable
from parboard.messages.settings import Setting
from parboard.runtime.bus import Bus
from parboard.runtime.journal import Journal
from parboard_board.feeds import Feeds
from parboard_board.record import Record
from parboard_board.region import Region


@dataclass(frozen=True)
class Backend:
    bus: Bus
    journal: Journal
    region: Region
    feeds: Feeds
    record: Record

    async def catch_up(self) -> bool:
        """False if NATS did not answer. What is already known is then still worth showing."""
        try:
            await self.journal.catch_up()
        except Unavailable:
            return False
        return True

    async def save(self, setting: Setting) -> None:
        """The last writer wins. A change that depends on the old value uses a guarded `journal.append` instead."""
        await self.journal.append(setting, guarded=False)
