"""The whole incident as one JSON document, with every time in the incident's zone."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

import msgspec
from msgspec import Struct

from parboard.messages.alerts import Alert
from parboard.messages.people import Passport, Person
from parboard.rules.log import IncidentLog
from parboard_board.api.schema_refs import LoggedEvent
from parboard_board.record import RecordedIncident
from parboard_board.reports.exposure import HazardStay, stays_by_member, total_s
from parboard_board.reports.moments import iso_moment
from parboard_board.reports.readings_export import ExportedReading
from parboard_board.reports.source import Source


class ExportedUnit(Struct, kw_only=True):
    id: str
    agency: str | None
    team_of: str | None
    passport: Passport
    status: Literal["dispatched", "on_scene", "released"]
    since: datetime


class ExportedMember(Struct, kw_only=True):
    person: Person
    unit: str
    checked_in_at: datetime
    released_at: datetime | None
    inside_s: float
    stays: list[HazardStay]


class IncidentExport(Struct, kw_only=True):
    """`complete` is false if the latest events or alerts may be missing. `readings` is null if they were left out."""

    format: Literal["parboard.incident/1"] = "parboard.incident/1"
    exported_at: datetime
    complete: bool
    timezone: str
    incident: RecordedIncident
    units: list[ExportedUnit]
    members: list[ExportedMember]
    events: list[LoggedEvent]
    alerts: list[Alert]
    readings: list[ExportedReading] | None = None


def logged_events(log: IncidentLog) -> Iterator[dict[str, Any]]:
    """Every event in the order of entry, struck ones too, in the shape that the API lists them."""
    for commit in log.commits:
        header = {
            name: getattr(commit, name)
            for name in ("at", "recorded_at", "by", "command_id", "command_type", "override_reason")
        }
        for seq, event in enumerate(commit.events, commit.first_seq):
            fields = {"type": event.__struct_config__.tag, **msgspec.structs.asdict(event)}
            yield {"seq": seq, **header, "struck": commit.seq in log.struck, **fields}


def in_zone(value: object, timezone: str) -> Any:
    """`value` as plain JSON values, with each instant written in this zone."""

    def written(node: Any) -> Any:
        if isinstance(node, datetime):
            return iso_moment(node, timezone)
        if isinstance(node, dict):
            return {key: written(each) for key, each in node.items()}
        return [written(each) for each in node] if isinstance(node, list | tuple) else node

    return written(msgspec.to_builtins(value, builtin_types=[datetime]))


def exported_members(source: Source) -> list[ExportedMember]:
    return [
        ExportedMember(
            person=member.person,
            unit=member.unit,
            checked_in_at=member.checked_in_at,
            released_at=member.since if member.released else None,
            inside_s=total_s(stays),
            stays=stays,
        )
        for member, stays in stays_by_member(source.log, source.until)
    ]


def incident_json(source: Source) -> bytes:
    """Without readings."""
    incident = source.log.incident
    document = IncidentExport(
        exported_at=source.made_at,
        complete=source.complete,
        timezone=incident.timezone,
        incident=msgspec.convert(incident, RecordedIncident, from_attributes=True),
        units=msgspec.convert(list(incident.units.values()), list[ExportedUnit], from_attributes=True),
        members=exported_members(source),
        events=list(logged_events(source.log)),
        alerts=source.alerts,
    )
    return msgspec.json.encode(in_zone(document, incident.timezone))


def around_readings(document: bytes) -> tuple[bytes, bytes]:
    """What goes before and after the readings, which are the document's last field."""
    return document.removesuffix(b"null}") + b"[", b"]}"
