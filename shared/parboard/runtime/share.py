"""Which districts one replica may act for, from the roll calls that it hears. No I/O and no clock.

A replica gives a district up the moment that it hears of a better claim, and takes one only through `claim`. Its
right to act runs from when it sent the latest call that has come back to it, so calls that waited out a freeze in
its socket give it nothing.
"""

import hashlib
import math

LEASE_S = 2.5
# Longer than the lease, so that a replica has stopped acting before the others give it up.
GONE_AFTER_S = 3.0


def owner_of(district: str, instances: set[str]) -> str:
    """Rendezvous hashing: when an instance comes or goes, only its own districts move."""
    return max(instances, key=lambda instance: hashlib.sha256(f"{instance}.{district}".encode()).digest())


class Share:
    """Times are seconds on this process's monotonic clock, so the machines' clocks need not agree."""

    def __init__(self, instance: str) -> None:
        self.instance = instance
        self.term = 0  # counts lapses of the lease
        self.claimed = False
        self._echoed_s = -math.inf
        self._heard_s: dict[str, float] = {}
        self._rivals: set[str] = set()  # includes those that have gone, until a claim
        self._mine: dict[str, bool] = {}

    @property
    def peers(self) -> set[str]:
        return set(self._heard_s)

    @property
    def next_gone_s(self) -> float:
        return min(self._heard_s.values(), default=math.inf) + GONE_AFTER_S

    def owns(self, district: str, now_s: float) -> bool:
        return self.claimed and self.is_heard(now_s) and self.is_allotted(district)

    def is_heard(self, now_s: float) -> bool:
        return now_s - self._echoed_s < LEASE_S

    def is_allotted(self, district: str) -> bool:
        """Whether the district falls to this replica among those last known, lease or no lease."""
        if not self._rivals:
            return True
        if district not in self._mine:
            self._mine[district] = owner_of(district, {self.instance, *self._rivals}) == self.instance
        return self._mine[district]

    def hear_peer(self, instance: str, now_s: float) -> bool:
        """Returns whether districts may have been lost to it."""
        self._heard_s[instance] = now_s
        if instance in self._rivals:
            return False
        self._rivals.add(instance)
        self._mine.clear()
        return True

    def hear_goodbye(self, instance: str) -> None:
        self._heard_s.pop(instance, None)

    def hear_self(self, sent_s: float) -> None:
        """Only an echo shows that a peer's silence is not this replica's deafness. Call `lapse` first."""
        self._echoed_s = max(self._echoed_s, sent_s)
        self._heard_s = {peer: at_s for peer, at_s in self._heard_s.items() if sent_s - at_s < GONE_AFTER_S}

    def lapse(self, now_s: float) -> bool:
        """Returns whether everything has just been lost, because the lease ran out."""
        if self.is_heard(now_s):
            return False
        lost, self.claimed = self.claimed, False
        self.term += 1
        return lost

    def gone(self) -> set[str]:
        return self._rivals - self._heard_s.keys()

    def has_more_to_claim(self, now_s: float) -> bool:
        return self.is_heard(now_s) and (not self.claimed or bool(self.gone()))

    def claim(self, term: int, gone: set[str], now_s: float) -> bool:
        """`term` and `gone` are as they stood before the replica caught up. Returns whether the claim holds."""
        if term != self.term or not self.is_heard(now_s):
            return False
        self._rivals -= gone - self._heard_s.keys()
        self._mine.clear()
        self.claimed = True
        return True
