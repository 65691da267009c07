"""The journal: one ordered stream from which every service builds its state, and to which it adds its decisions."""

from collections.abc import Awaitable, Callable, Iterable

import msgspec

from parboard.messages.entry import Entry, journal_subject
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Retired
from parboard.messages.requests import Unavailable
from parboard.runtime.bus import JOURNAL, Bus, Conflict
from parboard.runtime.follower import Follower, Stored

SCOPED_KINDS = tuple(kind.KIND for kind in (Commit, AirConditions, AlertChanges, Deliveries))

Apply = Callable[[Entry, Stored], Awaitable[None] | None]


class Journal:
    """Gives `apply` every entry of the wanted kinds, in the order that all services see, its own entries included."""

    def __init__(self, bus: Bus, kinds: Iterable[type[Entry]], apply: Apply) -> None:
        self.owns: Callable[[str], bool] = lambda _district: True
        """Whether this replica may write its decisions about a district."""
        self._bus = bus
        self._apply = apply
        self._decoders = {kind.KIND: msgspec.json.Decoder(kind) for kind in kinds}
        self._last_seq: dict[str, int] = {}
        self.follower = Follower(bus, JOURNAL, journal_subject(), self._on_stored)

    def _on_stored(self, stored: Stored) -> Awaitable[None] | None:
        _, _, district, kind, key = stored.subject.split(".")
        if kind == Retired.KIND:
            for retired in SCOPED_KINDS:
                self._last_seq.pop(journal_subject(district, retired, key), None)
        else:
            self._last_seq[stored.subject] = stored.seq
        decoder = self._decoders.get(kind)
        return self._apply(decoder.decode(stored.data), stored) if decoder else None

    async def catch_up(self) -> None:
        """Waits until everything acknowledged before this call has been applied."""
        await self.follower.catch_up()

    async def append(
        self, entry: Entry, *, guarded: bool = True, owner_only: bool = True, headers: dict[str, str] | None = None
    ) -> int:
        """Stores `entry`, and returns its sequence once it has been applied here. Never call it from `apply`.

        A guarded entry lands only if nothing has been added to its subject since the last entry applied, so decide
        and append with no `await` between. On `Conflict` the newer entries have been applied: decide again.
        After `Unavailable` the entry may have landed, and then it is applied like any other.
        """
        subject, payload = entry.subject, msgspec.json.encode(entry)
        headers = ({"Nats-Rollup": "sub"} if entry.LATEST_ONLY else {}) | (headers or {})
        seen = self._last_seq.get(subject, 0)

        async def store(expected: int) -> int:
            if owner_only and not self.owns(entry.district):
                raise Unavailable("Another replica is taking the district over. Try again.")
            guard = {"Nats-Expected-Last-Subject-Sequence": str(expected)} if guarded else {}
            return (await self._bus.store(subject, payload, headers | guard)).seq

        try:
            seq = await store(seen)
        except Conflict:
            await self.catch_up()
            if not guarded or self._last_seq.get(subject, 0) != seen:
                raise
            # Nobody else wrote, so the subject is being purged or has been: what NATS has last is old news.
            last = await self._bus.last_stored(JOURNAL, subject)
            last_seq = (last.seq or 0) if last else 0
            if last_seq > self.follower.seq or self._last_seq.get(subject, 0) != seen:
                await self.catch_up()
                raise
            seq = await store(last_seq)
        await self.follower.reach(seq)
        return seq
