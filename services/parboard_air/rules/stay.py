"""A wearer's air since they last went in or came out."""

from msgspec import Struct

from parboard.cylinders import fill_at
from parboard_air.rules.gauge import Gauge
from parboard_air.rules.placement import Placement

# More than a pack check or a cold night takes.
BREATHED_DOWN_PSI = 400
# People stay on air for a while after coming out, to be hosed down.
DOFFING_S = 180


class Stay(Struct, array_like=True, gc=False):
    of: tuple[str, bool, float] | None = None
    cylinder_number: int = 0
    from_psi: float = 0.0
    way_in_fill: float | None = None
    turn_back: bool = False
    freelancing: bool = False

    def follow(self, gauge: Gauge, placed: Placement) -> bool:
        """Takes the newest pressure, and says whether a verdict changed."""
        turn_back, freelancing = self.turn_back, self.freelancing
        if self.of is not placed.stay or self.cylinder_number != gauge.cylinder_number:
            if (self.of, self.cylinder_number) != (placed.stay, gauge.cylinder_number):
                self.from_psi, self.way_in_fill = gauge.held_psi, None
                self.turn_back = self.freelancing = False
            self.of, self.cylinder_number = placed.stay, gauge.cylinder_number
        if placed.inside and gauge.loss is None:
            if placed.located and self.way_in_fill is None:
                self.way_in_fill = max(0.0, fill_at(self.from_psi) - gauge.fill) or None
            if self.way_in_fill:
                self.turn_back |= gauge.fill - fill_at(placed.cylinder.low_air_psi) < self.way_in_fill
        elif placed.outside:
            if gauge.loss or not gauge.on_air or gauge.at - (placed.came_out_at or 0) < DOFFING_S:
                self.from_psi = gauge.held_psi
            self.freelancing = self.from_psi - gauge.held_psi >= BREATHED_DOWN_PSI
        return turn_back != self.turn_back or freelancing != self.freelancing
