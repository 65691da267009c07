"""Cylinders of real gas, and the pressures that matter on each."""

from bisect import bisect
from dataclasses import dataclass
from typing import NamedTuple

from parboard.messages.policy import CylinderSize, Policy

# Litres of free air in each litre of cylinder at 21 °C, every 500 psi from 0.
_STEP_PSI = 500
_FILL = (0.0, 34.3, 68.9, 103.1, 136.3, 168.0, 197.7, 225.4, 250.9, 274.3, 295.8, 315.6, 333.9)
_LAST_STEP = len(_FILL) - 2

_RATED_L_PER_MIN = 40
_SIZES = {
    "2216/30": CylinderSize(8.57, 730),
    "3000/30": CylinderSize(8.44, 1000),
    "4500/30": CylinderSize(4.67, 1500),
    "4500/45": CylinderSize(6.85, 1500),
    "4500/60": CylinderSize(9.01, 1500),
    "5500/30": CylinderSize(4.05, 1825),
    "5500/45": CylinderSize(5.74, 1825),
    "5500/60": CylinderSize(7.54, 1825),
}


def fill_at(pressure_psi: float) -> float:
    """A cylinder's fill: litres of free air for each litre of its volume."""
    steps = pressure_psi / _STEP_PSI
    step = int(steps)
    if step > _LAST_STEP:
        step = _LAST_STEP
    below = _FILL[step]
    return below + (_FILL[step + 1] - below) * (steps - step)


def pressure_at(fill: float) -> float:
    if fill <= 0:
        return 0.0
    step = min(bisect(_FILL, fill) - 1, _LAST_STEP)
    return _STEP_PSI * (step + (fill - _FILL[step]) / (_FILL[step + 1] - _FILL[step]))


@dataclass(frozen=True, slots=True)
class Cylinder:
    name: str
    rated_psi: float
    water_l: float
    turn_back_psi: float
    low_air_psi: float
    critical_psi: float


class Rating(NamedTuple):
    psi: float
    minutes: float


def rating_of(name: str) -> Rating:
    """What a name such as 4500/45 says."""
    return Rating(*map(float, name.split("/")))


def cylinder_named(name: str, policy: Policy, low_air_psi: float | None = None) -> Cylinder:
    """A size in neither the policy nor the table holds what its rating implies, with low air at a third."""
    rated_psi, minutes = rating_of(name)
    size = policy.cylinders.get(name) or _SIZES.get(name)
    if size is None:
        size = CylinderSize(minutes * _RATED_L_PER_MIN / fill_at(rated_psi), round(rated_psi / 3))
    return Cylinder(
        name,
        rated_psi,
        size.water_l,
        turn_back_psi=rated_psi * policy.turn_back_fraction,
        low_air_psi=size.low_air_psi if low_air_psi is None else low_air_psi,
        critical_psi=rated_psi * policy.air_critical_fraction,
    )
