"""The live feeds. An incident's board is built and encoded once per change, however many are watching."""

import asyncio
from collections.abc import Callable

import msgspec
import structlog

from parboard.messages.entry import NO_INCIDENT, Entry
from parboard.messages.journal import AlertChanges, Commit
from parboard.messages.requests import Refusal
from parboard.messages.settings import Token
from parboard.rules.log import IncidentLog
from parboard.runtime import clock
from parboard_board.region import Region
from parboard_board.view.live_messages import BoardMessage, ChangesMessage, HeartbeatMessage
from parboard_board.viewer import Viewer

HEARTBEAT_S = 1.0
COALESCE_S = 0.25
# A large board takes longer to build than a command takes to store, so a burst of commands shares its rebuilds.
URGENT_GAP_S = 0.05
MAX_VIEWERS = 2000
MAX_VIEWERS_PER_TOKEN = 200

log = structlog.get_logger()


class Feed:
    def __init__(self, region: Region, incident_log: IncidentLog, for_guests: bool = False) -> None:
        self.viewers: set[Viewer] = set()
        self.log = incident_log
        self._for_guests = for_guests
        self._region = region
        self._sections: dict[str, bytes] = {}
        self._built_at = 0.0
        self._due: asyncio.TimerHandle | asyncio.Handle | None = None
        self._urgent = False

    def join(self, viewer: Viewer) -> None:
        # Those already watching get this same board as changes, so that all share one starting point.
        board = self._publish()
        viewer.offer(msgspec.json.encode(board))
        self.viewers.add(viewer)

    def dismiss_uninvited(self) -> None:
        for viewer in self.viewers if self._for_guests else ():
            if viewer.token.district not in self.log.incident.guests:
                viewer.dismiss("uninvited")

    def refresh_now(self) -> None:
        if not self._urgent:
            self.cancel()
            self._urgent = True
            self._refresh_after(URGENT_GAP_S)

    def refresh_soon(self) -> None:
        if self._due is None:
            self._refresh_after(COALESCE_S)

    def _refresh_after(self, gap_s: float) -> None:
        loop = asyncio.get_running_loop()
        self._due = loop.call_later(max(0.0, self._built_at + gap_s - loop.time()), self._refresh)

    def cancel(self) -> None:
        if self._due is not None:
            self._due.cancel()
        self._due, self._urgent = None, False

    def beat(self) -> None:
        stale = self._region.stale(self.log.incident)
        if msgspec.json.encode(stale) != self._sections.get("stale"):
            self._refresh()
        self._send(HeartbeatMessage(clock.now(), stale))

    def _refresh(self) -> None:
        self.cancel()
        try:
            self._publish()
        except Exception:
            # Heartbeats over a frozen board would look live, so the viewers are cut off and their pages say so.
            log.exception("board_failed", incident=self.log.incident.id)
            for viewer in self.viewers:
                viewer.dismiss("failed")

    def _publish(self) -> BoardMessage:
        board = self._region.board(self.log.incident, for_guest=self._for_guests)
        sections = {name: msgspec.json.encode(getattr(board, name)) for name in board.__struct_fields__}
        changes = {name: msgspec.Raw(text) for name, text in sections.items() if self._sections.get(name) != text}
        self._sections, self._built_at = sections, asyncio.get_running_loop().time()
        if changes.keys() - {"now"}:
            self._send(ChangesMessage(changes))
        return BoardMessage(board)

    def _send(self, message: msgspec.Struct) -> None:
        text = msgspec.json.encode(message)
        for viewer in self.viewers:
            viewer.offer(text)


class Feeds:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._feeds: dict[tuple[str, bool], Feed] = {}  # by incident, and whether it is the guests' feed

    def viewers(self) -> list[Viewer]:
        return [viewer for feed in self._feeds.values() for viewer in feed.viewers]

    def require_room(self, token: Token) -> None:
        viewers = self.viewers()
        if len(viewers) >= MAX_VIEWERS:
            raise Refusal("too_many_viewers", f"{MAX_VIEWERS} live boards are open, which is the limit.", 429)
        if sum(viewer.token.hash == token.hash for viewer in viewers) >= MAX_VIEWERS_PER_TOKEN:
            raise Refusal("too_many_viewers", f"One token may have {MAX_VIEWERS_PER_TOKEN} live boards open.", 429)

    def join(self, incident_log: IncidentLog, viewer: Viewer, *, is_guest: bool = False) -> Callable[[], None]:
        """Returns the way to leave."""
        key = (incident_log.incident.id, is_guest)
        feed = self._feeds.get(key) or Feed(self._region, incident_log, is_guest)
        feed.join(viewer)
        self._feeds[key] = feed

        def leave() -> None:
            feed.viewers.discard(viewer)
            if not feed.viewers:
                feed.cancel()
                del self._feeds[key]

        return leave

    def on_entry(self, entry: Entry) -> None:
        if isinstance(entry, Token):
            self._dismiss_signed_out()
            return
        for (incident_id, _), feed in self._feeds.items():
            if isinstance(entry, Commit | AlertChanges) and entry.incident == incident_id:
                feed.dismiss_uninvited()
                feed.refresh_now()
            elif feed.log.incident.district == entry.district:
                if isinstance(entry, AlertChanges):
                    if entry.incident == NO_INCIDENT:
                        feed.refresh_now()
                else:
                    feed.refresh_soon()

    def on_air(self, incident_id: str) -> None:
        for is_guest in (False, True):
            if feed := self._feeds.get((incident_id, is_guest)):
                feed.refresh_soon()

    async def beat(self) -> None:
        while True:
            await asyncio.sleep(clock.until_tick_s(HEARTBEAT_S))
            self._dismiss_signed_out()
            self._region.outages()  # notes when an outage began, even with nobody watching
            for feed in self._feeds.values():
                feed.beat()

    def _dismiss_signed_out(self) -> None:
        now = clock.now()
        for viewer in self.viewers():
            token = self._region.directory.of(viewer.token.district).tokens.get(viewer.token.id)
            if (
                token is None
                or token.hash != viewer.token.hash
                or (token.expires_at and token.expires_at <= now)
                or self._region.has_ended(token)
            ):
                viewer.dismiss("signed_out")
