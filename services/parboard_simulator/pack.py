"""One simulated breathing apparatus and its wearer. Pure: the incident clock comes in as an argument."""

import math
import random
from typing import Any

from parboard_simulator import steps
from parboard_simulator.cylinder import Cylinder
from parboard_simulator.scenario import Wearer

MIN_L_PER_MIN, MAX_L_PER_MIN = 40, 130
SENSOR_NOISE_PSI = 3
CONFIRM_AFTER_S = 4
# How far apart two people's breathing is at one task, and how much one person's comes and goes.
BUILD_SPREAD = 0.10
EFFORT_SWING = 0.10


class Pack:
    def __init__(self, wearer: Wearer) -> None:
        # Seeded, so that a scenario's alerts come at much the same times on every run.
        body = random.Random(wearer.member)
        self._build = 1 + body.uniform(-BUILD_SPREAD, BUILD_SPREAD)
        self._effort_period_s = body.uniform(40, 90)
        self._noise = body
        self._wearer = wearer
        self._cylinder = Cylinder(wearer.water_l, wearer.start_psi)
        self._clock_s = 0.0
        self._work_l_per_min = wearer.work_l_per_min
        self._leak_l_per_min = 0.0
        self._alarms: set[str] = set()
        self._on = self._on_air = self._owes_off = self._ignores_evacuation = False
        self._linked = True
        self._order: str | None = None
        self._order_reported_s: float | None = None

    def apply(self, step: steps.PackStep, at_s: float) -> None:
        self._breathe_until(at_s)
        match step:
            case steps.PackOn():
                self._on = True
            case steps.PackOff():
                self._owes_off |= self._on
                self._on = self._on_air = False
                self._alarms.clear()
            case steps.OnAir():
                self._on = self._on_air = True
            case steps.OffAir():
                self._on_air = False
            case steps.Work():
                self._work_l_per_min = step.l_per_min
            case steps.Leak():
                self._leak_l_per_min = step.l_per_min
            case steps.SoundAlarm():
                self._alarms.add(step.alarm)
            case steps.ResetAlarms():
                self._alarms.clear()
            case steps.DropLink():
                self._linked = False
            case steps.RestoreLink():
                self._linked = True
            case steps.SwapCylinder():
                full = step.pressure_psi is None
                self._cylinder.pressure_psi = self._wearer.full_psi if full else step.pressure_psi or 0
                self._leak_l_per_min = 0
            case steps.IgnoreEvacuation():
                self._ignores_evacuation = True

    def hear_order(self, order_id: str) -> None:
        if self._on and self._linked and order_id != self._order:
            self._order, self._order_reported_s = order_id, None

    def read(self, at_s: float) -> dict[str, Any] | None:
        """The fields of a reading, or None if the base station hears nothing."""
        self._breathe_until(at_s)
        if not self._linked or not (self._on or self._owes_off):
            return None
        sensed_psi = max(0, round(self._cylinder.pressure_psi + self._noise.gauss(0, SENSOR_NOISE_PSI)))
        reading: dict[str, Any] = {"pressure_psi": sensed_psi, "alarms": sorted(self._alarms)}
        if self._owes_off:
            self._owes_off, self._order = False, None
            return reading | {"off": True}
        if reply := self._evacuation_reply(at_s):
            reading["evacuation"] = reply
        return reading

    def _evacuation_reply(self, at_s: float) -> str | None:
        if self._order is None:
            return None
        if self._order_reported_s is None:
            self._order_reported_s = at_s
        # Someone lying still presses no button.
        if self._ignores_evacuation or "pass_motion" in self._alarms or at_s < self._order_reported_s + CONFIRM_AFTER_S:
            return "received"
        # Said once, or it would confirm the next order before the wearer had heard it. A repeated order is heard anew.
        self._order = None
        return "confirmed"

    def _breathe_until(self, at_s: float) -> None:
        litres = 0.0
        while self._clock_s < at_s:
            step_s = min(1.0, at_s - self._clock_s)
            self._clock_s = min(at_s, self._clock_s + 1)
            effort = 1 + EFFORT_SWING * math.sin(math.tau * self._clock_s / self._effort_period_s)
            breathing = min(max(self._work_l_per_min * self._build * effort, MIN_L_PER_MIN), MAX_L_PER_MIN)
            litres += (breathing * self._on_air + self._leak_l_per_min * self._on) * step_s / 60
        if litres:
            self._cylinder.draw(litres)
