"""A cylinder of real air.

The air service is judged against this, so the two share nothing: it works from a table of volumes, and this from an
equation of state.
"""

from dataclasses import dataclass

ATMOSPHERE_PSI = 14.696
WATER_L = {
    "2216/30": 8.57, "3000/30": 8.44, "4500/30": 4.67, "4500/45": 6.85, "4500/60": 9.01,
    "5500/30": 4.05, "5500/45": 5.74, "5500/60": 7.54,
}  # fmt: skip


def compressibility(pressure_psi: float) -> float:
    """Air's Z at 21 °C: a cubic fit, good to 0.3% up to 6000 psi."""
    kpsi = pressure_psi / 1000
    return 1 - 0.02764 * kpsi + 0.01497 * kpsi**2 - 0.00069 * kpsi**3


def free_litres_per_litre(pressure_psi: float) -> float:
    return pressure_psi / ATMOSPHERE_PSI / compressibility(pressure_psi)


@dataclass
class Cylinder:
    water_l: float
    pressure_psi: float

    def draw(self, litres: float) -> None:
        left = max(0.0, free_litres_per_litre(self.pressure_psi) - litres / self.water_l)
        # Z changes slowly with pressure, so solving p = n·Z(p) by repetition settles quickly.
        for _ in range(25):
            self.pressure_psi = left * ATMOSPHERE_PSI * compressibility(self.pressure_psi)
