"""The rows that each message becomes. Writing any of them a second time changes nothing."""

import hashlib
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import urlsplit

import msgspec

from parboard.messages.audit import AuditEntry
from parboard.messages.entry import NO_INCIDENT, Entry
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries
from parboard.messages.settings import (
    District,
    NamedSetting,
    PackRegistry,
    RidingList,
    Roster,
    Setting,
    Station,
    Token,
    Webhook,
)
from parboard.messages.telemetry import Frame
from parboard.rules.state import Incident
from parboard.runtime.follower import Stored

MAX_REASON_CHARS = 500


class Table(NamedTuple):
    name: str
    insert: str


class Row(NamedTuple):
    table: Table
    values: tuple[object, ...]


def _table(name: str, columns: str, key: str = "", replace_if: str = "") -> Table:
    names = columns.split()
    values = ", ".join(f"${number}" for number in range(1, len(names) + 1))
    updates = ", ".join(f"{column} = excluded.{column}" for column in names)
    on_conflict = f"({key}) DO UPDATE SET {updates} WHERE {replace_if}" if key else "DO NOTHING"
    return Table(name, f"INSERT INTO {name} ({', '.join(names)}) VALUES ({values}) ON CONFLICT {on_conflict}")


INCIDENTS = _table(
    "incidents",
    "id district name address kind number drill opened_at closed_at seq",
    "id",
    "excluded.seq > incidents.seq",
)
COMMITS = _table("commits", "incident seq district stored_at body")
AIR_CONDITIONS = _table("air_conditions", "digest district incident at stored_at body")
ALERT_CHANGES = _table(
    "alert_changes", "id alert district incident type at kind severity state raised_at stored_at body"
)
DELIVERIES = _table("deliveries", "change webhook at outcome district incident attempts status detail")
# The journal's order decides which is latest, because a vehicle's clock may be set back.
SETTINGS = _table(
    "settings",
    "district kind id removed stored_at body",
    "district, kind, id",
    # A version that is already in the history comes from a replica that is behind, and must not undo a later one.
    "excluded.stored_at <> settings.stored_at AND NOT EXISTS (SELECT FROM setting_changes AS seen "
    "WHERE (seen.district, seen.kind, seen.id, seen.changed_at) "
    "= (excluded.district, excluded.kind, excluded.id, excluded.stored_at))",
)
SETTING_CHANGES = _table("setting_changes", "district kind id changed_at changed_by removed summary")
FRAMES = _table("frames", "id received_at district station first_at last_at packs body")
SET_ASIDE = _table("set_aside", "digest subject stored_at reason body")


def entry_rows(entry: Entry, stored: Stored) -> list[Row]:
    district, stored_at = entry.district, _moment(stored.at)
    match entry:
        case Commit():
            return [Row(COMMITS, (entry.incident, entry.seq, district, stored_at, stored.data.decode()))]
        # A rebuilt one has a new `telemetry_seq`, so its digest would pass it off as new.
        case AirConditions() if not stored.rebuilt:
            scope = (district, _incident(entry.incident))
            return [Row(AIR_CONDITIONS, (_digest(stored), *scope, entry.at, stored_at, stored.data.decode()))]
        case AlertChanges():
            return _alert_rows(entry, stored_at)
        case Deliveries():
            return _delivery_rows(entry)
        case AuditEntry():
            return [
                Row(SETTING_CHANGES, (district, entry.KIND, entry.id, entry.at, entry.by.name, False, _json(entry)))
            ]
        case Setting():
            name, removed = (entry.id, entry.removed) if isinstance(entry, NamedSetting) else ("", False)
            key = (district, entry.KIND, name)
            return [
                Row(SETTINGS, (*key, removed, stored_at, stored.data.decode())),
                Row(SETTING_CHANGES, (*key, stored_at, entry.changed_by, removed, _json(_summary(entry)))),
            ]
    return []


def incident_row(incident: Incident, seq: int) -> Row:
    labels = (incident.name, incident.address, incident.kind, incident.number, incident.drill)
    return Row(INCIDENTS, (incident.id, incident.district, *labels, incident.opened_at, incident.closed_at, seq))


def frame_row(frame: Frame, stored: Stored) -> Row:
    times = [reading.at for reading in frame.readings] or [frame.received_at]
    packs = list({reading.pack for reading in frame.readings})
    span = (_moment(min(times)), _moment(max(times)))
    return Row(FRAMES, (frame.id, _moment(frame.received_at), frame.district, frame.station, *span, packs, stored.data))


def set_aside_row(stored: Stored, reason: str) -> Row:
    # This row has nowhere else to go, so nothing in it may be refused.
    subject, reason = (text.encode("unicode_escape").decode() for text in (stored.subject, reason[:MAX_REASON_CHARS]))
    return Row(SET_ASIDE, (_digest(stored), subject, _moment(stored.at), reason, stored.data))


def _alert_rows(entry: AlertChanges, stored_at: datetime) -> list[Row]:
    rows = []
    for change in entry.changes:
        alert = change.alert
        what = (change.id, alert.id, entry.district, _incident(entry.incident), change.type, change.at)
        state = (alert.kind, alert.severity, alert.state, alert.raised_at)
        rows.append(Row(ALERT_CHANGES, (*what, *state, stored_at, _json(change))))
    return rows


def _delivery_rows(entry: Deliveries) -> list[Row]:
    scope = (entry.district, _incident(entry.incident))
    return [
        Row(
            DELIVERIES,
            (each.change, each.webhook, each.at, each.outcome, *scope, each.attempts, each.status, each.detail),
        )
        for each in entry.attempts
    ]


def _summary(setting: Setting) -> dict[str, object]:
    """What the history may show. Fields are named one by one, so that a secret added later stays out."""

    def fields(*names: str) -> dict[str, object]:
        return {name: getattr(setting, name) for name in names}

    match setting:
        case District():
            return fields("name", "timezone", "pressure_unit", "policy_overrides")
        case Token():
            return fields("name", "role", "expires_at")
        case Webhook():
            # The path of a chat service's webhook is its password.
            return {"host": urlsplit(setting.url).hostname, **fields("min_severity", "kinds", "drills", "format")}
        case Station():
            return fields("link_lost_s", "vehicle", "checked_at", "checked_by")
        case Roster():
            return {"members": len(setting.members), "units": len(setting.units)}
        case RidingList():
            return {"units": len(setting.units)}
        case PackRegistry():
            return {"packs": len(setting.packs)}
    return {}


def _incident(scope: str) -> str | None:
    return None if scope == NO_INCIDENT else scope


def _moment(unix_s: float) -> datetime:
    return datetime.fromtimestamp(unix_s, UTC)


def _digest(stored: Stored) -> bytes:
    return hashlib.sha256(stored.data).digest()


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
