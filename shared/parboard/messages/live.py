"""What is sent and not stored: air status and the services' heartbeats. Each message replaces the one before."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from parboard.messages.telemetry import PackAlarm

HEARTBEAT_SUBJECT = "parboard.heartbeat"
# How a service's problem starts when NATS answers and takes no writes.
CANNOT_STORE = "NATS cannot store"


def air_subject(district: str = "*", incident: str = "*") -> str:
    return f"parboard.live.{district}.air.{incident}"


def roll_call_subject(service: str) -> str:
    return f"parboard.replicas.{service}"


class RollCall(Struct, tag="roll_call/1"):
    """Between the replicas of one service. A hello asks the others to call at once."""

    instance: str
    sent_s: float  # on the sender's monotonic clock, and of use to the sender alone
    says: Literal["hello", "here", "goodbye"] = "here"


class Heartbeat(Struct, tag="heartbeat/1"):
    service: str
    instance: str
    problem: str | None = None  # why the service is not ready


class Air(Struct, kw_only=True):
    """One cylinder's air. Pressure and times hold at `as_of`."""

    pack: str | None
    pressure_psi: float | None
    source: Literal["telemetry", "reported", "estimated"]
    as_of: datetime
    seconds_to_low_air: float | None
    seconds_to_empty: float | None
    cylinder: str
    rated_psi: float
    low_air_psi: float
    cylinder_number: int = 1
    on_air: bool = False  # the pressure is falling, or assumed to be
    link: Literal["linked", "lost", "off"] | None = None
    heard_at: datetime | None = None  # the last real reading, by telemetry or by radio
    alarms: tuple[PackAlarm, ...] = ()
    battery_percent: float | None = None
    station: str | None = None
    caution: str | None = None  # why the figures may be too hopeful


class StationStatus(Struct):
    station: str
    linked: bool
    packs: int
    heard_at: datetime | None


class AirStatus(Struct, tag="air_status/1", kw_only=True):
    """An incident's air, sent on a change and at least each second.

    With `NO_INCIDENT` it holds all of a district's stations, and the packs that are on no incident.
    """

    district: str
    incident: str
    incident_seq: int  # the last event that this takes into account
    members: dict[str, Air] = {}
    stand_ins: dict[str, Air] = {}
    holding_bin: list[Air] = []
    stations: list[StationStatus] = []
