"""Which faults a seed gives, in three lanes that run side by side.

The live lane has one fault at a time, so that a slow recovery has one cause. It holds every kill.
"""

import random
from dataclasses import dataclass

from parboard import SERVICES

LINKS = [
    *(f"{name}>nats" for name in SERVICES),
    *("recorder>postgres", "board>postgres", "stations>ingest", "tablets>board"),
]
LINK_FAULTS = ("cut", "stalled", "losing_replies")
LONG_SHARE = 0.3
LONG_S = 4.0


@dataclass(frozen=True)
class Fault:
    action: str
    target: str
    hold_s: float = 0.0
    rest_s: float = 0.0  # before it
    sign: str | None = None  # if set, the fault is held until the live board shows this

    @property
    def touches_record(self):
        return "postgres" in self.target or "recorder" in self.target


def sign_of(target):
    """A source in the board's `stale`, an alert's kind, or "feed" for a live feed that has closed or gone quiet."""
    if target in ("board>postgres", "stations>ingest"):
        return None  # nothing live rests on the first, and the second is judged by the policy's `link_lost_s`
    signs = {"board": "feed", "tablets>board": "feed", "board>nats": "nats", "postgres": "recorder"}
    return "webhook_failing" if target == "receiver" else signs.get(target, target.partition(">")[0])


def lanes(seed, count):
    chance = random.Random(seed)
    kills = [Fault("kill", name) for name in (*SERVICES, "nats", "postgres")]
    held = [Fault("freeze", name) for name in (*SERVICES, "nats", "postgres")]
    held += [Fault(action, link) for link in LINKS for action in LINK_FAULTS]
    record = [fault for fault in held if fault.touches_record]
    live = [fault for fault in held if not fault.touches_record]
    live += kills * 3 + [fault for fault in live if fault.action == "freeze"]
    receivers = [Fault("fail", "receiver"), Fault("stall", "receiver")]

    def deal(deck, number, longest_rest_s):
        """From a shuffled deck, so that a long run is sure to meet every kind."""
        dealt = []
        while len(dealt) < number:
            dealt += chance.sample(deck, len(deck))
        return [timed(fault, longest_rest_s) for fault in dealt[:number]]

    def timed(fault, longest_rest_s):
        rest_s = chance.uniform(0, longest_rest_s)
        if fault.action == "kill":
            return Fault("kill", fault.target, rest_s=rest_s)
        if chance.random() < LONG_SHARE:
            return Fault(fault.action, fault.target, LONG_S, rest_s, sign_of(fault.target))
        return Fault(fault.action, fault.target, chance.uniform(0.3, 3), rest_s)

    side = count // 5
    return [deal(live, count - 2 * side, 0.5), deal(record, side, 10), deal(receivers, side, 10)]
