"""What can happen to one alert. No I/O and no clock.

An alert that is up has a standing. `TRANSITIONS` gives the steps that each trigger causes in each standing, and each
step is one change on the record. A pair that is not in the table changes nothing.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from msgspec.structs import asdict, replace

from parboard.messages.alerts import SEVERITY_RANK, Alert, AlertChangeType, Condition

# Nobody may be left at a closed incident to acknowledge, and an endless page teaches dispatch to ignore pages.
REPEATS_AFTER_CLOSE = 10

Standing = Literal["notice", "sounding", "emergency", "emergency_over", "silenced"]
Trigger = Literal["worsened", "changed", "eased", "ended", "acknowledged", "overdue"]


class Step(NamedTuple):
    type: AlertChangeType
    alert: Alert


class Occasion(NamedTuple):
    at: datetime
    condition: Condition | None = None
    by: str | None = None


def _showing(alert: Alert, condition: Condition | None) -> Alert:
    return replace(alert, **asdict(condition), ended_at=None, eased_to=None) if condition else alert


def _update(alert: Alert, occasion: Occasion) -> Step:
    return Step("alert.updated", _showing(alert, occasion.condition))


def _escalate(alert: Alert, occasion: Occasion) -> Step:
    sounding = replace(
        _showing(alert, occasion.condition),
        state="active",
        escalations=alert.escalations + 1,
        escalated_at=occasion.at,
        acknowledged_at=None,
        acknowledged_by=None,
    )
    return Step("alert.escalated", sounding)


def _hold_eased(alert: Alert, occasion: Occasion) -> Step:
    return Step("alert.updated", replace(alert, eased_to=occasion.condition, ended_at=None))


def _hold_ended(alert: Alert, occasion: Occasion) -> Step:
    return Step("alert.updated", replace(alert, eased_to=None, ended_at=occasion.at))


def _acknowledge(alert: Alert, occasion: Occasion) -> Step:
    silenced = replace(alert, state="acknowledged", acknowledged_at=occasion.at, acknowledged_by=occasion.by)
    return Step("alert.acknowledged", silenced)


def _show_eased(alert: Alert, _: Occasion) -> Step:
    return Step("alert.updated", _showing(alert, alert.eased_to))


def _clear(alert: Alert, occasion: Occasion) -> Step:
    cleared = replace(alert, state="cleared", ended_at=alert.ended_at or occasion.at, cleared_at=occasion.at)
    return Step("alert.cleared", cleared)


TRANSITIONS: dict[tuple[Standing, Trigger], tuple[Callable[[Alert, Occasion], Step], ...]] = {
    ("notice", "worsened"): (_escalate,),
    ("notice", "ended"): (_clear,),
    ("notice", "acknowledged"): (_acknowledge, _clear),

    ("sounding", "worsened"): (_escalate,),
    ("sounding", "changed"): (_update,),
    ("sounding", "eased"): (_update,),
    ("sounding", "ended"): (_clear,),
    ("sounding", "acknowledged"): (_acknowledge,),
    ("sounding", "overdue"): (_escalate,),

    # Only a person takes an emergency down: a PASS alarm that stops may be a firefighter who has stopped too.
    ("emergency", "worsened"): (_escalate,),
    ("emergency", "changed"): (_update,),
    ("emergency", "eased"): (_hold_eased,),
    ("emergency", "ended"): (_hold_ended,),
    ("emergency", "acknowledged"): (_acknowledge, _show_eased),
    ("emergency", "overdue"): (_escalate,),

    ("emergency_over", "changed"): (_update,),
    ("emergency_over", "eased"): (_hold_eased,),
    ("emergency_over", "acknowledged"): (_acknowledge, _clear),
    ("emergency_over", "overdue"): (_escalate,),

    ("silenced", "worsened"): (_escalate,),
    ("silenced", "changed"): (_update,),
    ("silenced", "eased"): (_update,),
    ("silenced", "ended"): (_clear,),
}  # fmt: skip


def standing(alert: Alert) -> Standing:
    if alert.state == "acknowledged":
        return "silenced"
    if alert.severity == "emergency":
        return "emergency_over" if alert.ended_at else "emergency"
    return "notice" if alert.severity == "notice" else "sounding"


def advance(alert: Alert, trigger: Trigger, occasion: Occasion) -> list[Step]:
    steps = []
    for take in TRANSITIONS.get((standing(alert), trigger), ()):
        step = take(alert, occasion)
        if step.alert != alert:
            steps.append(step)
            alert = step.alert
    return steps


def compare(alert: Alert, condition: Condition) -> Trigger:
    """What it means for the alert that its condition is now this one."""
    rank = SEVERITY_RANK[condition.severity]
    if rank < SEVERITY_RANK[alert.severity]:
        return "eased"
    return "worsened" if rank > SEVERITY_RANK[(alert.eased_to or alert).severity] else "changed"


def replaces(condition: Condition, alert: Alert) -> bool:
    """A notice is news, so a fresh one is a new alert, which dispatch hears, and never a quiet update."""
    if not condition.severity == alert.severity == "notice":
        return False
    if condition.kind == alert.kind == "duration_check":
        return True
    return condition.key == alert.key and condition.text != alert.text


def escalation_due_at(alert: Alert, escalate_s: float, closed_at: datetime | None) -> datetime | None:
    if alert.state != "active" or SEVERITY_RANK[alert.severity] < SEVERITY_RANK["urgent"]:
        return None
    interval = timedelta(seconds=escalate_s)
    due_at = (alert.escalated_at or alert.raised_at) + interval
    if closed_at and due_at > max(closed_at, alert.raised_at) + REPEATS_AFTER_CLOSE * interval:
        return None
    return due_at
