"""How long air will last, from a reading or from an estimate."""

from typing import NamedTuple

from parboard.cylinders import Cylinder, fill_at, pressure_at
from parboard.messages.policy import Policy
from parboard_air.rules.gauge import Gauge


class Outlook(NamedTuple):
    pressure_psi: float
    seconds_to_low_air: float
    seconds_to_empty: float


def measured(gauge: Gauge, cylinder: Cylinder) -> Outlook:
    fill_per_s = use_l_per_min(gauge, cylinder) / 60 / cylinder.water_l
    to_low_air_s = max(0.0, gauge.fill - fill_at(cylinder.low_air_psi)) / fill_per_s
    # Every pack's is worked out each second, and `round(seconds, 1)` takes several times as long as this.
    return Outlook(gauge.pressure_psi or 0.0, round(to_low_air_s * 10) / 10, round(gauge.fill / fill_per_s * 10) / 10)


def estimated(from_psi: float, elapsed_s: float, own_l_per_min: float, cylinder: Cylinder, policy: Policy) -> Outlook:
    """The worst of a fixed fall in pressure, hard breathing on this cylinder, and the wearer's own rate."""
    psi_per_s = policy.estimate_psi_per_min / 60
    fill_per_s = max(policy.estimate_l_per_min, own_l_per_min) / 60 / cylinder.water_l
    from_fill = fill_at(from_psi)

    def seconds_to(psi: float) -> float:
        return round(
            max(0.0, min((from_psi - psi) / psi_per_s, (from_fill - fill_at(psi)) / fill_per_s) - elapsed_s), 1
        )

    pressure_psi = min(from_psi - psi_per_s * elapsed_s, pressure_at(from_fill - fill_per_s * elapsed_s))
    return Outlook(round(max(0.0, pressure_psi), 1), seconds_to(cylinder.low_air_psi), seconds_to(0))


def use_l_per_min(gauge: Gauge, cylinder: Cylinder) -> float:
    breathing = gauge.breathing.l_per_min(cylinder.water_l)
    return max(breathing, gauge.loss.l_per_min) if gauge.loss and gauge.loss.active else breathing
