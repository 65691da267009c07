"""How fast someone is using air, in constant time and memory."""

from math import exp

from msgspec import Struct

SHORT_WINDOW_S = 25.0
LONG_WINDOW_S = 90.0
# Someone at rest may start work at any moment, so no prediction assumes less than this.
FLOOR_L_PER_MIN = 65.0
MARGIN = 1.08
# Until a pack has been heard for this long, the missing time counts as average work.
SETTLING_S = 20.0
WORKING_L_PER_MIN = 82.0


class Breathing(Struct, array_like=True, gc=False):
    """Fill used and time passed, each fading over two windows. Fill, not litres, as the size may be learnt later."""

    short_fill: float = 0.0
    short_s: float = 0.0
    long_fill: float = 0.0
    long_s: float = 0.0

    def add(self, used_fill: float, elapsed_s: float) -> None:
        short, long = exp(-elapsed_s / SHORT_WINDOW_S), exp(-elapsed_s / LONG_WINDOW_S)
        # Use is spread over the interval, so that the rate does not depend on how often a pack reports.
        short_s, long_s = SHORT_WINDOW_S * (1 - short), LONG_WINDOW_S * (1 - long)
        self.short_fill = self.short_fill * short + used_fill * (short_s / elapsed_s if short_s else 1)
        self.long_fill = self.long_fill * long + used_fill * (long_s / elapsed_s if long_s else 1)
        self.short_s = self.short_s * short + short_s
        self.long_s = self.long_s * long + long_s

    def l_per_min(self, water_l: float) -> float:
        """The faster window wins: harder work shortens the time left at once, and a pause is slow to lengthen it."""
        unheard_s = max(0.0, SETTLING_S - self.long_s)
        assumed_l = WORKING_L_PER_MIN / 60 * unheard_s
        short = (self.short_fill * water_l + assumed_l) / (self.short_s + unheard_s)
        long = (self.long_fill * water_l + assumed_l) / (self.long_s + unheard_s)
        return max(FLOOR_L_PER_MIN, 60 * MARGIN * max(short, long))
