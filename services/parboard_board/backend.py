"""What a route's handler can reach."""

from collections.abc import Callable
from dataclasses import dataclass

import msgspec

from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.settings import Setting
from parboard.runtime.bus import Bus, Conflict
from parboard.runtime.journal import Journal
from parboard_board.feeds import Feeds
from parboard_board.record import Record
from parboard_board.region import Region

MAX_CONFLICTS = 50
# A setting is one NATS message, and a server takes 1 MiB unless told otherwise.
MAX_SETTING_BYTES = 1_000_000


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
        """The last writer wins. A change that depends on the old value uses `revise` instead."""
        await self.journal.append(setting, guarded=False)

    async def revise(self, revised: Callable[[], Setting | None]) -> None:
        """Stores what `revised` makes of the present settings, and asks it again if another write lands first."""
        for _ in range(MAX_CONFLICTS):
            await self.journal.catch_up()
            setting = revised()
            if setting is None:
                return
            if len(msgspec.json.encode(setting)) > MAX_SETTING_BYTES:
                what = setting.KIND.replace("_", " ")
                raise Refusal("too_large", f"The {what} would be over its limit of {MAX_SETTING_BYTES} bytes.", 413)
            try:
                await self.journal.append(setting)
            except Conflict:
                continue
            return
        raise Unavailable("Other changes kept landing first. Try again.")
