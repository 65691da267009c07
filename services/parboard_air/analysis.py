"""The live air rules, run over a log."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from parboard.air_chart import Mark, air_chart, clock
from parboard.cylinders import cylinder_named
from parboard.messages.alerts import AlertKind
from parboard.messages.policy import Policy
from parboard.messages.telemetry import Reading
from parboard_air.pressure_log import Sample
from parboard_air.rules import outlook
from parboard_air.rules.findings import findings
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement

# The rules take a time of zero to mean "never".
_START = 1e6


class Line(Struct):
    seconds: float
    pressure_psi: float | None  # None while the pack is off
    seconds_to_low_air: float | None  # None until the pack is pressurised
    seconds_to_empty: float | None
    cylinder_number: int
    alerts: list[AlertKind]


def analyze(samples: Sequence[Sample], cylinder: str) -> Iterator[Line]:
    """Each line uses only the readings up to it. A log does not say where its wearer was, so every alarm counts."""
    policy = Policy()
    placed, pack = Placement(policy, cylinder_named(cylinder, policy)), Pack("log", "log", "log")
    for seconds, pressure_psi in samples:
        at = _START + seconds - samples[0].seconds
        reading = Reading(pack.id, at, pressure_psi, (), off=pressure_psi is None)
        pack.hear(reading, pack.station, at, placed, policy.link_lost_s)
        left = outlook.measured(pack.gauge, placed.cylinder) if pack.gauge.pressurised else None
        yield Line(
            seconds,
            pressure_psi,
            left.seconds_to_low_air if left else None,
            left.seconds_to_empty if left else None,
            pack.gauge.cylinder_number or 1,
            [finding.kind for finding in findings(pack, placed, at, policy.link_lost_s)],
        )


def summary(lines: Sequence[Line], cylinder: str) -> Iterator[str]:
    """The log as a timeline of what changed."""
    first, last = lines[0], lines[-1]
    readings = f"{len(lines)} reading{'s' if len(lines) > 1 else ''}"
    yield f"{readings} over {clock(last.seconds - first.seconds)} on a {cylinder} cylinder"
    for line, changes in _changes(lines):
        pressure = "" if line.pressure_psi is None else f"{line.pressure_psi:.0f} psi"
        yield f"{clock(line.seconds - first.seconds):>7}  {pressure:>8}  {changes}"
    if last.seconds_to_empty is not None:
        to_low_air = f"{clock(last.seconds_to_low_air)} to low air and " if last.seconds_to_low_air else ""
        yield f"Ends at {last.pressure_psi:.0f} psi, with {to_low_air}{clock(last.seconds_to_empty)} to empty."
    elif all(line.seconds_to_empty is None for line in lines):
        yield "The pack was never pressurised. Check the log's unit."


def chart(lines: Sequence[Line], cylinder: str, title: str) -> str:
    size, start = cylinder_named(cylinder, Policy()), lines[0].seconds
    return air_chart(
        f"{title}, {cylinder} cylinder",
        [(line.seconds - start, line.pressure_psi) for line in lines],
        size.rated_psi,
        {"turn back": size.turn_back_psi, "low air": size.low_air_psi, "critical": size.critical_psi},
        [Mark(line.seconds - start, line.pressure_psi or 0, changes) for line, changes in _changes(lines)],
    )


def _changes(lines: Sequence[Line]) -> Iterator[tuple[Line, str]]:
    before, cylinder_number = Line(0, 0, None, None, 0, []), 0
    for line in lines:
        changes = []
        if (line.pressure_psi is None) != (before.pressure_psi is None):
            changes.append("pack off" if line.pressure_psi is None else "pack on")
        if line.seconds_to_empty is not None and line.cylinder_number != cylinder_number:
            cylinder_number = line.cylinder_number
            changes.append(f"cylinder {cylinder_number}")
        changes += [kind for kind in line.alerts if kind not in before.alerts]
        if line.pressure_psi is not None:
            changes += [f"{kind} ends" for kind in before.alerts if kind not in line.alerts]
        if changes:
            yield line, ", ".join(changes).replace("_", " ")
        before = line
