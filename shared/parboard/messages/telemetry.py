"""Frames as ingest stores them: checked, in psi, on the server's clock, and as MessagePack arrays."""

from typing import Literal

from msgspec import Struct

from parboard.messages.commands import EvacuationReply

PackAlarm = Literal["pass_manual", "pass_motion", "thermal", "low_battery", "low_air"]


def telemetry_subject(district: str = "*") -> str:
    return f"parboard.telemetry.{district}"


def checkpoint_subject(district: str = "*") -> str:
    return f"parboard.checkpoint.{district}"


# A checkpoint's header: the air service no longer needs its district's telemetry up to this sequence.
CHECKPOINT_SEQ_HEADER = "Parboard-Telemetry-Seq"


class Reading(Struct, array_like=True, omit_defaults=True, gc=False):
    pack: str
    at: float  # Unix seconds
    pressure_psi: float | None  # None when the pressure was bad or absent and the rest still counts
    alarms: tuple[PackAlarm, ...]
    battery_percent: float | None = None
    temperature_c: float | None = None
    link_lost: bool = False
    off: bool = False
    evacuation: EvacuationReply | None = None


class Frame(Struct, array_like=True, tag="frame/1", gc=False):
    id: str  # the same for every retry of one frame, and unique across districts and stations
    district: str
    station: str
    received_at: float  # Unix seconds
    readings: list[Reading]
