"""What a route's handler can reach."""

from collections.abc import Callable
from dataclasses import dataclass, field

import msgspec

from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.settings import Setting
from parboard.runtime.bus import Bus, Conflict
from parboard.runtime.journal import Journal
from parboard.runtime.sign_in_limit import SignInLimit
from parboard_board.feeds import Feeds
from parboard_board.record import Record
from parboard_board.region import Region

MAX_CONFLICTS = 50
# A setting is one NATS message. `parboard up` allows 8 MiB, and another server may allow less.
MAX_SETTING_BYTES = 8_000_000
HEADER_ROOM_BYTES = 4096


@dataclass(frozen=True)
class Backend:
    bus: Bus
    journal: Journal
    region: Region
    feeds: Feeds
    record: Record
    ingest_url: str | None = None
    sign_in_limit: SignInLimit = field(default_factory=SignInLimit)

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

    def require_room(self, setting: Setting) -> None:
        limit = min(MAX_SETTING_BYTES, self.bus.client.max_payload - HEADER_ROOM_BYTES)
        if len(msgspec.json.encode(setting)) > limit:
            what = setting.KIND.replace("_", " ")
            raise Refusal("too_large", f"The {what} would be over its limit of {limit} bytes.", 413)

    async def revise(self, revised: Callable[[], Setting | None]) -> None:
        """Stores what `revised` makes of the present settings, and asks it again if another write lands first."""
        for _ in range(MAX_CONFLICTS):
            await self.journal.catch_up()
            setting = revised()
            if setting is None:
                return
            self.require_room(setting)
            try:
                await self.journal.append(setting)
            except Conflict:
                continue
            return
        raise Unavailable("Other changes kept landing first. Try again.")
