"""The one place where services read the time of day, and the tick that they share. The rules are given the time."""

import time
from datetime import UTC, datetime

_WOKEN_EARLY_S = 0.01


def now() -> datetime:
    return datetime.now(UTC)


def tick_after(monotonic_s: float, every_s: float = 1.0) -> float:
    """Waking costs an idle process more than its chores do, so every process on a machine does them all at once."""
    return ((monotonic_s + _WOKEN_EARLY_S) // every_s + 1) * every_s


def until_tick_s(every_s: float = 1.0) -> float:
    now_s = time.monotonic()
    return tick_after(now_s, every_s) - now_s
