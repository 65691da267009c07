"""Where the incident's own policy was not met, mostly as the rules judged it at the time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from parboard.messages.alerts import Alert, AlertKind
from parboard.rules.log import IncidentLog
from parboard.rules.state import Member
from parboard_board.reports.chronicle import Chronicle
from parboard_board.reports.moments import duration

_FROM_THE_LOG: dict[AlertKind, str] = {
    "par_overdue": "PAR not completed in time",
    "unit_not_responding": "Unit did not answer",
    "count_mismatch": "Count did not match the passport",
    "lone_member": "Too few inside together",
    "left_behind": "Crew did not come out together",
    "unqualified_entry": "Entry by someone not cleared for it",
    "entry_while_defensive": "Inside while defensive",
    "freelancing": "Entry outside the assignment or entry control",
    "no_rit": "No rescue team standing by",
    "transit_overdue": "Arrival not confirmed in time",
    "role_unfilled": "Role not filled",
    "evacuation_unconfirmed": "Evacuation not confirmed in time",
}
_WHILE_INSIDE: dict[AlertKind, str] = {"low_air": "Inside on low air", "air_critical": "Inside on critical air"}
_FROM_ALERTS: dict[AlertKind, str] = {"air_check_due": "Air check missed", "capacity": "Too many packs"}


@dataclass
class Lapse:
    at: datetime
    title: str
    detail: str
    lasts: bool = False  # a state of affairs, and not a single act
    ended_at: datetime | None = None
    struck: bool = False  # raised by an entry that was later taken back


def lapses(log: IncidentLog, chronicle: Chronicle, alerts: list[Alert]) -> list[Lapse]:
    found = [*_judged_by_rules(log), *_shown_by_alerts(log, alerts)]
    for at, member in chronicle.unrested_entries:
        name = log.incident.members[member].person.name
        found.append(Lapse(at, "Entry without rest", f"{name} went in while due for rehab."))
    for commit in log.commits:
        if commit.override_reason and commit.seq not in log.struck:
            found.append(
                Lapse(commit.at, "Override", f"Entry {commit.seq}, by {commit.by.name}: {commit.override_reason}")
            )
    return sorted(found, key=lambda lapse: lapse.at)


def _judged_by_rules(log: IncidentLog) -> list[Lapse]:
    found: list[Lapse] = []
    standing: dict[str, Lapse] = {}
    for commit in log.commits:
        for key in commit.ended:
            if lapse := standing.pop(key, None):
                lapse.ended_at = max(commit.at, lapse.at)
        for raised in commit.raised:
            if raised.kind in _FROM_THE_LOG and raised.key not in standing:
                title = _FROM_THE_LOG[raised.kind]
                standing[raised.key] = Lapse(commit.at, title, raised.text, True, struck=commit.seq in log.struck)
                found.append(standing[raised.key])
    return found


def _shown_by_alerts(log: IncidentLog, alerts: list[Alert]) -> Iterator[Lapse]:
    for alert in alerts:
        member, ended_at = log.incident.members.get(alert.member or ""), alert.ended_at or alert.cleared_at
        if alert.kind in _WHILE_INSIDE and member and _was_inside(member, alert.raised_at):
            estimate = " (an estimate)" if alert.estimated else ""
            yield Lapse(alert.raised_at, _WHILE_INSIDE[alert.kind] + estimate, alert.text)
        elif alert.kind in _FROM_ALERTS:
            yield Lapse(alert.raised_at, _FROM_ALERTS[alert.kind], alert.text, True, ended_at)
        if alert.escalations:
            title = f"Alert not acknowledged within {duration(log.incident.policy.escalate_s)}"
            yield Lapse(alert.raised_at, title, alert.text, True, alert.acknowledged_at or alert.cleared_at)


def _was_inside(member: Member, at: datetime) -> bool:
    return next((move.inside for move in reversed(member.moves) if move.at <= at), False)
