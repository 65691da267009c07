"""What happens to a frame, whatever carried it: who sent it, storing it, and the answer."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
from prometheus_client import Counter, Histogram

from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.journal import Commit, Order, Orders, Retired
from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.settings import Token
from parboard.messages.telemetry import Frame, telemetry_subject
from parboard.rules.directory import Directory
from parboard.rules.guests import lent_id, own_id
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard_ingest.admission import Backlog, RateLimit, urgency
from parboard_ingest.frames import Rejection, check_frame, read_envelope
from parboard_ingest.lending import Lending

MAX_FRAMES_IN_HAND = 2000
MAX_ALARMS_IN_HAND = 10_000

FRAMES = Counter("parboard_ingest_frames", "Frames from known stations, by what became of them.", ["outcome"])
READINGS = Counter("parboard_ingest_readings", "Readings in stored frames.", ["outcome"])
STORE_SECONDS = Histogram(
    "parboard_ingest_store_seconds",
    "From a live frame's arrival until it is on disk.",
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2),
)
_STORED, _DUPLICATE, _REFUSED = (FRAMES.labels(outcome) for outcome in ("stored", "duplicate", "refused"))
_ACCEPTED, _REJECTED = (READINGS.labels(outcome) for outcome in ("accepted", "rejected"))


class Answer(msgspec.Struct):
    accepted: int
    rejected: list[Rejection]
    orders: list[Order]


class Stations:
    """What the journal says about base stations: their tokens, their orders and whom they are lent to."""

    KINDS = (Token, Orders, Commit, Retired)

    def __init__(self) -> None:
        self.directory = Directory()
        self.lending = Lending()
        self._orders: dict[str, Orders] = {}
        self._watchers: dict[str, set[asyncio.Event]] = defaultdict(set)

    def apply(self, entry: Entry, _: Stored) -> None:
        if isinstance(entry, Orders):
            self._orders[entry.district] = entry
        else:
            self.directory.apply(entry)
            self.lending.apply(entry)
        if isinstance(entry, Token | Orders):
            for district in (entry.district, *self.lending.guests_of(entry.district)):
                for changed in self._watchers.get(district, ()):
                    changed.set()

    @contextmanager
    def watch(self, district: str) -> Iterator[asyncio.Event]:
        """The event is set whenever the district's tokens or orders change."""
        changed = asyncio.Event()
        self._watchers[district].add(changed)
        try:
            yield changed
        finally:
            self._watchers[district].discard(changed)

    def orders_for(self, station: Token) -> list[Order]:
        """Its own district's and those of the districts that it aids, each by the id that its own packs know."""
        home, guests = station.district, self.lending.guests_of(station.district)
        own = self._orders_in(home, station.name)
        orders = [order for order in own if not any(own_id(guest, order.pack) for guest in guests)]
        for host in self.lending.hosts_of(home):
            for order in self._orders_in(host, lent_id(home, station.name)):
                if pack := own_id(home, order.pack):
                    orders.append(msgspec.structs.replace(order, pack=pack))
        return orders

    def _orders_in(self, district: str, station: str) -> list[Order]:
        orders = self._orders.get(district)
        return [*orders.by_station.get(station, ()), *orders.any_station] if orders else []


class Intake:
    def __init__(self, bus: Bus, journal: Journal, stations: Stations) -> None:
        self._bus = bus
        self._journal = journal
        self._stations = stations
        self._in_hand = 0
        self._rate_limit = RateLimit()
        self._backlog = Backlog()

    async def authenticate(self, secret: str | None) -> Token:
        if not secret:
            raise Refusal("unauthorized", "Send a station token as `Authorization: Bearer TOKEN`.", 401)
        token = self._stations.directory.authenticate(secret, clock.now())
        if token is None:
            # It may have been made a moment ago.
            await self._journal.catch_up()
            token = self._stations.directory.authenticate(secret, clock.now())
        if token is None:
            raise Refusal("unauthorized", "The token is unknown, revoked or expired.", 401)
        if token.role != "station" or token.district == NO_DISTRICT:
            raise Refusal("forbidden", f"Frames need a district's station token; this has the role {token.role}.", 403)
        return token

    async def take(self, station: Token, body: bytes, received_at: float) -> tuple[str, Answer]:
        """Returns the station's id for the frame and the answer, only once the frame is on disk."""
        try:
            sent = read_envelope(body)
            frame, accepted, rejected = check_frame(sent, station.district, station.name, received_at)
            kind = urgency(frame)
            if kind == "backlog":
                async with self._backlog.turn(frame):
                    new = await self._store(frame, MAX_FRAMES_IN_HAND)
            else:
                if kind == "live":
                    self._rate_limit.spend(frame, time.monotonic())
                new = await self._store(frame, MAX_FRAMES_IN_HAND if kind == "live" else MAX_ALARMS_IN_HAND)
                STORE_SECONDS.observe(clock.now().timestamp() - received_at)
        except Refusal:
            _REFUSED.inc()
            raise
        if new:
            _STORED.inc()
            _ACCEPTED.inc(accepted)
            _REJECTED.inc(len(rejected))
        else:
            _DUPLICATE.inc()
        return sent.id, Answer(accepted, rejected, self._stations.orders_for(station))

    async def _store(self, frame: Frame, max_in_hand: int) -> bool:
        """False for a repeat of a frame that is already stored."""
        if self._in_hand >= max_in_hand:
            raise Unavailable("Too many frames are waiting to be stored. Try again.")
        self._in_hand += 1
        try:
            new = False
            # The station is answered only once every share is stored, so it sends the frame again until they are.
            for share in self._stations.lending.share_out(frame):
                subject, payload = telemetry_subject(share.district), msgspec.msgpack.encode(share)
                new |= not (await self._bus.store(subject, payload, {"Nats-Msg-Id": share.id})).duplicate
            return new
        finally:
            self._in_hand -= 1
