"""What a pack's pressures mean: breathing, a leak, a rebound, or a new cylinder."""

from msgspec import Struct, field

from parboard.cylinders import Cylinder, fill_at
from parboard.messages.alerts import AlertKind
from parboard_air.rules.breathing import Breathing

# Below this a pack that has just come on is reading what was left in its hoses.
PRESSURISED_PSI = 200
# Two of the coarsest gauge's 50 psi steps, and a little noise.
NOISE_PSI = 110
HYSTERESIS_PSI = 150
NEW_CYLINDER_RISE = 0.1  # of rated pressure; less is warmth
NEARLY_FULL = 0.9
OPENING_S = 30
LOSS_OVER_S = 60
RECOVERED = 0.8  # of the fall
REBOUND_S = 300
BREATH_PSI = 40
ON_AIR_S = 90


class Loss(Struct, array_like=True, gc=False):
    """A fall far beyond breathing. It is remembered after it stops, to tell a rebound from a new cylinder."""

    from_psi: float
    lowest_psi: float
    fell_at: float
    l_per_min: float
    bleeding: bool  # the wearer was outside, where this is how a pack is shut down
    active: bool = True


class Gauge(Struct, array_like=True, gc=False):
    pressure_psi: float | None = None
    at: float = 0.0
    fill: float = 0.0
    pressurised: bool = False
    cylinder_number: int = 0
    opened_at: float = 0.0
    opening: bool = False  # the last reading was a jump, and a valve being opened can take several
    held_psi: float = 0.0  # what the cylinder held when it was last pressurised
    breathing: Breathing = field(default_factory=Breathing)
    reached: tuple[AlertKind, ...] = ()
    excess_fill: float = 0.0  # the recent fall beyond the fastest breathing
    steady_psi: float = 0.0  # the pressure before that excess began
    loss: Loss | None = None
    breath_psi: float = 0.0
    breathed_at: float | None = None

    @property
    def on_air(self) -> bool:
        return self.pressurised and self.breathed_at is not None and self.at - self.breathed_at < ON_AIR_S

    @property
    def used_at(self) -> float:
        return self.breathed_at or self.opened_at

    @property
    def bled(self) -> bool:
        return self.loss is not None and self.loss.bleeding

    def read(self, pressure_psi: float, at: float, cylinder: Cylinder, leak_l_per_min: float, outside: bool) -> bool:
        """Takes the newest pressure. False means that nothing has changed but the figures."""
        fill = fill_at(pressure_psi)
        notable = self.loss is not None and self.loss.active
        rise_psi = pressure_psi - self.held_psi
        jumped = not self.pressurised or rise_psi >= NEW_CYLINDER_RISE * cylinder.rated_psi
        if jumped:
            notable = True
            if pressure_psi >= PRESSURISED_PSI:
                self._pressurise(pressure_psi, at, cylinder)
        else:
            used, elapsed_s = self.fill - fill, at - self.at
            beyond = used - leak_l_per_min / 60 * elapsed_s / cylinder.water_l
            self.excess_fill += beyond
            if self.excess_fill <= 0:
                self.excess_fill, self.steady_psi = 0.0, pressure_psi
            if beyond > 0 and self.excess_fill > fill_at(pressure_psi + NOISE_PSI) - fill:
                self._lose(pressure_psi, at, 60 * used * cylinder.water_l / max(elapsed_s, 1), outside)
                notable = True
            elif rise_psi <= NOISE_PSI:
                self.breathing.add(used, elapsed_s)
            if pressure_psi <= self.breath_psi - BREATH_PSI:
                self.breath_psi, self.breathed_at = pressure_psi, at
            elif pressure_psi > self.breath_psi + NOISE_PSI:
                self.breath_psi = pressure_psi
        self.opening = jumped and self.pressure_psi is not None
        self.pressure_psi, self.at, self.fill = pressure_psi, at, fill
        if self.loss is not None:
            self._follow_loss(self.loss, pressure_psi)
        if self.pressurised:
            self.held_psi = pressure_psi
        return self.compare(cylinder) or notable

    def shut(self) -> None:
        self.pressurised, self.reached = False, ()
        if self.loss:
            self.loss.active = False

    def compare(self, cylinder: Cylinder) -> bool:
        """Works out which thresholds have been reached, and says whether that changed."""
        psi, before = self.held_psi, self.reached
        if not self.pressurised or (not before and psi > cylinder.turn_back_psi and psi > cylinder.low_air_psi):
            return False
        self.reached = thresholds_reached(psi, cylinder, before)
        return self.reached != before

    def _pressurise(self, pressure_psi: float, at: float, cylinder: Cylinder) -> None:
        loss, known_psi = self.loss, self.held_psi
        if loss and (at - loss.fell_at < REBOUND_S or pressure_psi < NEARLY_FULL * cylinder.rated_psi):
            known_psi = max(known_psi, loss.from_psi)
        risen = pressure_psi - known_psi >= NEW_CYLINDER_RISE * cylinder.rated_psi
        still_opening = self.pressurised and self.opening and at - self.opened_at < OPENING_S
        if not self.cylinder_number or (risen and not still_opening):
            self.cylinder_number += 1
            self.opened_at, self.breathing, self.breathed_at, self.reached = at, Breathing(), None, ()
        if risen or not self.pressurised:
            self.loss = None
        self.pressurised = True
        self.excess_fill, self.steady_psi, self.breath_psi = 0.0, pressure_psi, pressure_psi

    def _lose(self, pressure_psi: float, at: float, l_per_min: float, outside: bool) -> None:
        # A burnt hose and a sensor glitch look alike at first, so both count.
        if self.loss and self.loss.active:
            self.loss.fell_at, self.loss.l_per_min = at, l_per_min
            self.loss.bleeding &= outside
        else:
            self.loss = Loss(self.steady_psi, pressure_psi, at, l_per_min, bleeding=outside)

    def _follow_loss(self, loss: Loss, pressure_psi: float) -> None:
        loss.lowest_psi = min(loss.lowest_psi, pressure_psi)
        if pressure_psi >= loss.lowest_psi + RECOVERED * (loss.from_psi - loss.lowest_psi):
            self.loss, self.excess_fill, self.steady_psi = None, 0.0, pressure_psi
        elif loss.bleeding and pressure_psi < PRESSURISED_PSI:
            self.shut()
        elif loss.active and self.at - loss.fell_at >= LOSS_OVER_S:
            loss.active, self.excess_fill, self.steady_psi = False, 0.0, pressure_psi


def thresholds_reached(
    pressure_psi: float, cylinder: Cylinder, before: tuple[AlertKind, ...] = ()
) -> tuple[AlertKind, ...]:
    marks: tuple[tuple[AlertKind, float], ...] = (
        ("turn_back", cylinder.turn_back_psi),
        ("low_air", cylinder.low_air_psi),
        ("air_critical", cylinder.critical_psi),
    )
    return tuple([kind for kind, psi in marks if pressure_psi <= (psi + HYSTERESIS_PSI if kind in before else psi)])
