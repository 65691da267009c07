"""An air curve as one SVG element, with no script, style sheet or id, so that a page can hold many."""

import math
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from parboard.messages.settings import PressureUnit
from parboard.pressure import PSI_PER

MAX_MARKS = 24
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 800, 60, 690, 70, 340
_INK, _GRID, _CURVE, _ALARM = "#1c2430", "#dde1e6", "#14569c", "#b3261e"


class Mark(NamedTuple):
    seconds: float
    pressure_psi: float
    label: str


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes}:{second:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def air_chart(
    title: str,
    points: Sequence[tuple[float, float | None]],
    rated_psi: float,
    thresholds_psi: dict[str, float],
    marks: Sequence[Mark] = (),
    unit: PressureUnit = "psi",
) -> str:
    """`points` are seconds from the start and psi, in order. A pressure of None breaks the curve."""
    length_s = max(points[-1][0] if points else 0, 1)
    top_psi = math.ceil(max([rated_psi, *(psi or 0 for _, psi in points)]) / 500) * 500

    def x(seconds: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * seconds / length_s, 1)

    def y(psi: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * psi / top_psi, 1)

    parts = [_text(_LEFT, 26, title[:70], 'font-size="16" font-weight="bold"'), _text(_LEFT - 34, _TOP - 16, unit)]
    for shown in range(0, int(top_psi / PSI_PER[unit]) + 1, 50 if unit == "bar" else 500 if top_psi <= 6000 else 1000):
        psi = shown * PSI_PER[unit]
        parts.append(f'<path d="M{_LEFT} {y(psi)}H{_RIGHT}" stroke="{_GRID}"/>')
        parts.append(_text(_LEFT - 10, y(psi) + 4, str(shown), 'text-anchor="end"'))
    steps = (1, 5, 10, 30, 60, 120, 300, 600, 1800)
    step = next((each for each in steps if length_s / each <= 10), math.ceil(length_s / 36_000) * 3600)
    for seconds in range(0, int(length_s) + 1, step):
        parts.append(f'<path d="M{x(seconds)} {_BOTTOM}v5" stroke="{_INK}"/>')
        parts.append(_text(x(seconds), _BOTTOM + 20, clock(seconds), 'text-anchor="middle"'))
    parts.append(_text(_RIGHT + 30, _BOTTOM + 20, "elapsed"))
    for label, level in thresholds_psi.items():
        parts.append(f'<path d="M{_LEFT} {y(level)}H{_RIGHT}" stroke="{_ALARM}" stroke-dasharray="5 4"/>')
        parts.append(_text(_RIGHT + 12, y(level) + 4, f"{label} {level / PSI_PER[unit]:.0f}", f'fill="{_ALARM}"'))
    for off, run in groupby(points, key=lambda point: point[1] is None):
        if off:
            continue
        spots: list[str] = []
        # Each pixel keeps its ends and extremes, so a long log stays small and a dip still shows.
        for _, pixel in groupby(((x(at), y(psi or 0)) for at, psi in run), key=lambda spot: int(spot[0])):
            held = list(pixel)
            ends = (held[0], min(held, key=lambda spot: spot[1]), max(held, key=lambda spot: spot[1]), held[-1])
            spots += [f"{across} {down}" for across, down in dict.fromkeys(ends)]
        style = f'fill="none" stroke="{_CURVE}" stroke-width="2.5" stroke-linecap="round" stroke-linejoin="round"'
        parts.append(f'<path d="M{"L".join(spots)}h0" {style}/>')
    key = []
    for count, mark in enumerate(marks[:MAX_MARKS], 1):
        across, down = x(mark.seconds), y(mark.pressure_psi)
        parts.append(f'<path d="M{across} {down}v-10" stroke="{_INK}"/>')
        parts.append(f'<circle cx="{across}" cy="{down - 19:.1f}" r="9" fill="#fff" stroke="{_INK}"/>')
        parts.append(_text(across, down - 15, str(count), 'text-anchor="middle" font-size="11"'))
        key.append(f"{count}. At {clock(mark.seconds)}, {mark.label}")
    if len(marks) > MAX_MARKS:
        key.append(f"and {len(marks) - MAX_MARKS} more")
    parts += [_text(_LEFT, _BOTTOM + 50 + 18 * line, text) for line, text in enumerate(key)]
    height = _BOTTOM + 50 + 18 * len(key)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" width="{_WIDTH}" role="img" '
        f'font-family="sans-serif" font-size="12" fill="{_INK}"><title>{_escaped(title)}</title>'
        f'<rect width="{_WIDTH}" height="{height}" fill="#fff"/>{"".join(parts)}</svg>\n'
    )


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{_escaped(text)}</text>'


def _escaped(text: str) -> str:
    return escape("".join(letter if letter.isprintable() else " " for letter in text))
