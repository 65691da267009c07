"""The live air rules, run over a log."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from parboard.messages.alerts import AlertKind
from parboard.messages.policy import Policy
from parboard.messages.telemetry import Reading
from parboard_air.pressure_log import Sample
from parboard_air.rules import outlook
from parboard_air.rules.cylinders import cylinder_named
from parboard_air.rules.findings import findings
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement

# The rules take a time of zero to mean "never".
_START = 1e6


class Line(Struct):
    seconds: float
    pressure_psi: float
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
        pack.hear(Reading(pack.id, at, pressure_psi, ()), pack.station, at, placed, policy.link_lost_s)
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
    yield f"{len(lines)} readings over {_clock(last.seconds - first.seconds)} on a {cylinder} cylinder"
    before = Line(0, 0, None, None, 0, [])
    for line in lines:
        changes = [f"cylinder {line.cylinder_number}"] if line.cylinder_number != before.cylinder_number else []
        changes += [kind for kind in line.alerts if kind not in before.alerts]
        changes += [f"{kind} ends" for kind in before.alerts if kind not in line.alerts]
        if line is last and line.seconds_to_empty is not None:
            to_low_air, to_empty = _clock(line.seconds_to_low_air or 0), _clock(line.seconds_to_empty)
            changes.append(f"log ends with {to_low_air} to low air and {to_empty} to empty")
        if changes:
            yield f"{_clock(line.seconds - first.seconds):>7}  {line.pressure_psi:4.0f} psi  {', '.join(changes)}"
        before = line


def _clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))
