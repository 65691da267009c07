"""Conditions, which the rules find, and alerts, which people acknowledge."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

Severity = Literal["notice", "warning", "urgent", "emergency"]
SEVERITY_RANK: dict[Severity, int] = {"notice": 0, "warning": 1, "urgent": 2, "emergency": 3}

AlertKind = Literal[
    "mayday", "member_missing", "unit_missing", "pass_manual", "pass_motion", "thermal", "air_critical",
    "rapid_air_loss", "evacuation",
    "low_air", "link_lost", "station_silent", "unit_not_responding", "par_overdue", "evacuation_unconfirmed",
    "lone_member", "left_behind", "unqualified_entry", "entry_while_defensive", "service_down",
    "par_due", "turn_back", "air_check_due", "low_battery", "freelancing", "no_rit", "count_mismatch",
    "transit_overdue", "rehab_due", "role_unfilled", "capacity", "webhook_failing", "disk_low",
    "duration_check", "announcement",
]  # fmt: skip

_KINDS: dict[Severity, tuple[AlertKind, ...]] = {
    "emergency": (
        "mayday", "member_missing", "unit_missing", "pass_manual", "pass_motion", "thermal", "air_critical",
        "rapid_air_loss", "evacuation",
    ),
    "urgent": (
        "low_air", "link_lost", "station_silent", "unit_not_responding", "par_overdue", "evacuation_unconfirmed",
        "lone_member", "left_behind", "unqualified_entry", "entry_while_defensive", "service_down",
    ),
    "warning": (
        "par_due", "turn_back", "air_check_due", "low_battery", "freelancing", "no_rit", "count_mismatch",
        "transit_overdue", "rehab_due", "role_unfilled", "capacity", "webhook_failing", "disk_low",
    ),
    "notice": ("duration_check", "announcement"),
}  # fmt: skip

# A condition may be milder than its kind: a motion PASS in its grace, or anything that rests on an estimate.
SEVERITY_OF: dict[AlertKind, Severity] = {kind: severity for severity, kinds in _KINDS.items() for kind in kinds}

AlertState = Literal["active", "acknowledged", "cleared"]
AlertChangeType = Literal["alert.raised", "alert.escalated", "alert.updated", "alert.acknowledged", "alert.cleared"]


class Condition(Struct, frozen=True, omit_defaults=True):
    """Something that is wrong now.

    `key` names the condition and its subject, and is unique within one scope. `text` says who, where, what, and what
    to do, with no figure that changes while the condition lasts.
    """

    key: str
    kind: AlertKind
    severity: Severity
    text: str
    member: str | None = None
    unit: str | None = None
    pack: str | None = None
    station: str | None = None
    estimated: bool = False
    late: bool = False


class Alert(Struct, frozen=True, kw_only=True):
    id: str
    key: str
    kind: AlertKind
    severity: Severity
    state: AlertState
    district: str
    incident: str | None
    drill: bool
    member: str | None
    unit: str | None
    pack: str | None
    station: str | None
    text: str
    estimated: bool
    late: bool
    raised_at: datetime
    escalations: int = 0
    escalated_at: datetime | None = None
    acknowledged_at: datetime | None = None
    acknowledged_by: str | None = None
    ended_at: datetime | None = None  # the condition is over, though an emergency stays up until acknowledged
    cleared_at: datetime | None = None
    eased_to: Condition | None = None  # what an emergency has eased to, and will show once it is acknowledged


class AlertChange(Struct, frozen=True, omit_defaults=True):
    """`id` is the `webhook-id` of its deliveries. Of webhooks, only Alertmanager hears `alert.updated`."""

    id: str
    type: AlertChangeType
    at: datetime
    alert: Alert
    webhooks: list[str] = []
    former_severity: Severity | None = None  # set when this change alters the severity


class DeliveryAttempt(Struct, frozen=True, omit_defaults=True):
    """`delivered` and `given_up` end a delivery. One with neither, or `resent` since, is owed whatever restarts."""

    change: str
    webhook: str
    outcome: Literal["delivered", "failed", "given_up", "resent"]
    at: datetime
    attempts: int
    status: int | None = None
    detail: str | None = None
