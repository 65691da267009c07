"""Pressures as people read them. Everything stored or sent is in psi."""

import math

from parboard.messages.fields import PSI_PER_BAR
from parboard.messages.settings import PressureUnit

PSI_PER: dict[PressureUnit, float] = {"psi": 1, "bar": PSI_PER_BAR}


def pressure_text(pressure_psi: float, unit: PressureUnit) -> str:
    """Rounded down, so that air never looks longer than it is, once the error of storing bar as psi is taken out."""
    return f"{math.floor(round(pressure_psi / PSI_PER[unit], 1))} {unit}"
