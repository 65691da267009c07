"""What a scenario's step can do, besides the commands of the API."""

from typing import Annotated, Literal

from msgspec import Meta

from parboard.messages.alerts import AlertKind
from parboard.messages.commands import SomeNames
from parboard.messages.fields import Input, Name, Psi

WorkRate = Annotated[float, Meta(ge=40, le=130)]
PackAlarm = Literal["pass_manual", "pass_motion", "thermal", "low_battery"]


class PackStep(Input, tag_field="type", kw_only=True):
    """Happens to the packs of a unit, of some members or of one. In a `Scenario`, always of one."""

    member: Name | None = None
    members: SomeNames | None = None
    unit: Name | None = None


class PackOn(PackStep, tag="pack_on", kw_only=True):
    pass


class PackOff(PackStep, tag="pack_off", kw_only=True):
    pass


class OnAir(PackStep, tag="on_air", kw_only=True):
    pass


class OffAir(PackStep, tag="off_air", kw_only=True):
    pass


class Work(PackStep, tag="work", kw_only=True):
    l_per_min: WorkRate


class Leak(PackStep, tag="leak", kw_only=True):
    l_per_min: Annotated[float, Meta(ge=0, le=10_000)] = 500


class SoundAlarm(PackStep, tag="sound_alarm", kw_only=True):
    alarm: PackAlarm


class ResetAlarms(PackStep, tag="reset_alarms", kw_only=True):
    pass


class DropLink(PackStep, tag="drop_link", kw_only=True):
    pass


class RestoreLink(PackStep, tag="restore_link", kw_only=True):
    pass


class SwapCylinder(PackStep, tag="swap_cylinder", kw_only=True):
    pressure_psi: Psi | None = None


class IgnoreEvacuation(PackStep, tag="ignore_evacuation", kw_only=True):
    pass


class AnswerRoll(Input, tag_field="type", tag="answer_roll", kw_only=True):
    """Shorthand for one `answer_par` from each unit in turn, with its whole crew."""

    units: SomeNames
    every_s: Annotated[float, Meta(ge=0, le=600)] = 3


class AlertStep(Input, tag_field="type", kw_only=True):
    alert: AlertKind
    member: Name | None = None
    unit: Name | None = None


class Expect(AlertStep, tag="expect", kw_only=True):
    """The alert is up at the step's time, or comes up within `within_s` of it."""

    within_s: Annotated[float, Meta(ge=0, le=3600)] = 5


class Acknowledge(AlertStep, tag="acknowledge", kw_only=True):
    pass


SIMULATOR_STEPS: tuple[type[Input], ...] = (*PackStep.__subclasses__(), AnswerRoll, Expect, Acknowledge)
