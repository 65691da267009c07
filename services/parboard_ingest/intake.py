"""What happens to a frame, whatever carried it: who sent it, storing it, and the answer."""

import msgspec
from prometheus_client import Counter, Histogram

from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.journal import Order, Orders
from parboard.messages.requests import Refusal, Unavailable
from parboard.messages.settings import Token
from parboard.messages.telemetry import telemetry_subject
from parboard.rules.directory import Directory
from parboard.runtime import clock
from parboard.runtime.bus import Bus
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard_ingest.frames import Rejection, read_frame

MAX_FRAMES_IN_HAND = 2000

FRAMES = Counter("parboard_ingest_frames", "Frames from known stations, by what became of them.", ["outcome"])
READINGS = Counter("parboard_ingest_readings", "Readings in stored frames.", ["outcome"])
STORE_SECONDS = Histogram(
    "parboard_ingest_store_seconds",
    "From a frame's arrival until it is on disk.",
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2),
)
_STORED, _DUPLICATE, _REFUSED = (FRAMES.labels(outcome) for outcome in ("stored", "duplicate", "refused"))
_ACCEPTED, _REJECTED = (READINGS.labels(outcome) for outcome in ("accepted", "rejected"))


class Answer(msgspec.Struct):
    accepted: int
    rejected: list[Rejection]
    orders: list[Order]


class Stations:
    """What the journal says about base stations: their tokens and their orders."""

    KINDS = (Token, Orders)

    def __init__(self) -> None:
        self.directory = Directory()
        self._orders: dict[str, Orders] = {}

    def apply(self, entry: Entry, _: Stored) -> None:
        if isinstance(entry, Orders):
            self._orders[entry.district] = entry
        else:
            self.directory.apply(entry)

    def orders_for(self, station: Token) -> list[Order]:
        orders = self._orders.get(station.district)
        return [*orders.by_station.get(station.name, ()), *orders.any_station] if orders else []


class Intake:
    def __init__(self, bus: Bus, journal: Journal, stations: Stations) -> None:
        self._bus = bus
        self._journal = journal
        self._stations = stations
        self._in_hand = 0

    async def authenticate(self, secret: str | None) -> Token:
        if not secret:
            raise Refusal("unauthenticated", "Send a station token as `Authorization: Bearer TOKEN`.", 401)
        token = self._stations.directory.authenticate(secret, clock.now())
        if token is None:
            # It may have been made a moment ago.
            await self._journal.catch_up()
            token = self._stations.directory.authenticate(secret, clock.now())
        if token is None:
            raise Refusal("unauthenticated", "The token is unknown, revoked or expired.", 401)
        if token.role != "station" or token.district == NO_DISTRICT:
            raise Refusal("forbidden", f"Frames need a district's station token; this has the role {token.role}.", 403)
        return token

    async def take(self, station: Token, body: bytes, received_at: float) -> Answer:
        """Returns only once the frame is on disk."""
        self._in_hand += 1
        try:
            if self._in_hand > MAX_FRAMES_IN_HAND:
                raise Unavailable("Too many frames are waiting to be stored. Try again.")
            frame, accepted, rejected = read_frame(body, station.district, station.name, received_at)
            subject, payload = telemetry_subject(station.district), msgspec.msgpack.encode(frame)
            stored = await self._bus.store(subject, payload, {"Nats-Msg-Id": frame.id})
        except Refusal:
            _REFUSED.inc()
            raise
        finally:
            self._in_hand -= 1
        STORE_SECONDS.observe(clock.now().timestamp() - received_at)
        if stored.duplicate:
            _DUPLICATE.inc()
        else:
            _STORED.inc()
            _ACCEPTED.inc(accepted)
            _REJECTED.inc(len(rejected))
        return Answer(accepted, rejected, self._stations.orders_for(station))
