"""Base stations, and telling a station's silence from a pack's."""

from msgspec import Struct

from parboard_air.rules.pack import Pack

# After a station's silence, or our own, what was held back needs this long to arrive.
RESUMING_S = 5.0
_LEAST_PATIENCE_S = 2.0


class BaseStation(Struct, array_like=True, gc=False):
    id: str
    heard_at: float
    interval_s: float = 0.0  # the longest recent gap between its frames
    silent: bool = False
    resumed_at: float = 0.0

    def hear(self, received_at: float) -> None:
        if self.silent:
            self.silent, self.resumed_at = False, received_at
        else:
            self.interval_s = max(received_at - self.heard_at, self.interval_s * 0.9)
        self.heard_at = max(self.heard_at, received_at)

    def has_outlived(self, pack: Pack, now: float, link_lost_s: float) -> bool:
        """Whether it has carried on without an overdue pack.

        When a station dies its packs fall overdue one by one before it does. They wait for it, to make one alert.
        """
        if self.silent or self.heard_at <= pack.advanced_at or now - self.resumed_at < min(RESUMING_S, link_lost_s):
            return False
        patience_s = min(max(1.5 * self.interval_s, _LEAST_PATIENCE_S), link_lost_s / 2)
        return now - self.heard_at <= patience_s
