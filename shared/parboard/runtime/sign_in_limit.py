"""Limits failed sign-ins by address. It is consulted only after a token has failed, so it never stops a valid one."""

from collections import OrderedDict

from parboard.messages.requests import Refusal

BURST_FAILURES = 30
FAILURES_PER_S = 1.0
MAX_ADDRESSES = 10_000


class SignInLimit:
    def __init__(self) -> None:
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._buckets)

    def note_failure(self, address: str, now_s: float) -> None:
        """Raises once the address has failed too often. The address that has been quiet longest is forgotten first."""
        left, then_s = self._buckets.pop(address, (BURST_FAILURES, now_s))
        left = min(BURST_FAILURES, left + (now_s - then_s) * FAILURES_PER_S)
        self._buckets[address] = (left - 1 if left >= 1 else left), now_s
        if len(self._buckets) > MAX_ADDRESSES:
            self._buckets.popitem(last=False)
        if left < 1:
            raise Refusal("too_many_failures", "Too many unknown tokens have come from this address. Check yours.", 429)
