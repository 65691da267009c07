"""Gauges in Prometheus's text format.

The client library writes a whole registry in one go and escapes every label of every sample, which would hold up live
boards for a large region. Here labels are escaped once for each pack, and the caller may pause between any two samples.
"""

from collections.abc import Mapping
from typing import NewType

Labels = NewType("Labels", str)

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def labels(*inherited: Labels, **own: str) -> Labels:
    return Labels(",".join([*inherited, *(f'{name}="{value.translate(_ESCAPES)}"' for name, value in own.items())]))


class Page:
    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._families = {
            name: bytearray(f"# HELP {name} {meaning}\n# TYPE {name} gauge\n".encode())
            for name, meaning in meanings.items()
        }

    def add(self, name: str, series: Labels, value: float | None) -> None:
        """An unknown value makes no series."""
        if value is not None:
            self._families[name] += f"{name}{{{series}}} {round(float(value), 3)}\n".encode()

    def parts(self) -> list[bytearray]:
        """Not joined, since copying megabytes would be the longest pause of a scrape."""
        return list(self._families.values())
