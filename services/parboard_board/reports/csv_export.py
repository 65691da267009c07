"""An incident's events and members as CSV."""

from typing import Any

import msgspec

from parboard.rules.state import Incident
from parboard_board.reports.json_export import exported_members, in_zone, logged_events
from parboard_board.reports.source import Source
from parboard_board.reports.spreadsheet import Cell, csv_header, csv_rows

EVENT_COLUMNS = (
    "seq", "at", "recorded_at", "timezone", "type", "unit", "members", "member_names", "text", "details",
    "by_name", "by_role", "override_reason", "struck",
)  # fmt: skip
MEMBER_COLUMNS = (
    "member", "name", "rank", "agency", "role", "unit", "checked_in_at", "released_at", "stay_count",
    "first_entered_at", "last_exited_at", "timezone", "inside_s", "still_inside", "drill",
)  # fmt: skip


def events_csv(source: Source) -> bytes:
    incident = source.log.incident
    rows = (_event_row(event, incident) for event in logged_events(source.log))
    return csv_header(EVENT_COLUMNS) + csv_rows(rows, incident.timezone)


def _event_row(event: dict[str, Any], incident: Incident) -> list[Cell]:
    by, person = event.pop("by"), event.get("person")
    ids = [each for each in (event.pop("member", None), *event.pop("members", ())) if each]
    # Someone whose check-in was struck is no longer on the incident.
    names = [incident.members[each].person.name if each in incident.members else each for each in ids]
    if person:
        ids, names = [person.id], [person.name]
    del event["command_id"], event["command_type"]
    row = {column: event.pop(column, None) for column in EVENT_COLUMNS if column != "timezone"}
    details = in_zone({name: value for name, value in event.items() if value is not None}, incident.timezone)
    row |= {
        "timezone": incident.timezone,
        "members": "; ".join(ids),
        "member_names": "; ".join(names),
        "details": msgspec.json.encode(details).decode() if details else None,
        "by_name": by.name,
        "by_role": by.role,
    }
    return [row[column] for column in EVENT_COLUMNS]


def members_csv(source: Source) -> bytes:
    incident = source.log.incident
    rows: list[list[Cell]] = []
    for member in exported_members(source):
        person, stays = member.person, member.stays
        exits = [stay.exited_at for stay in stays if stay.exited_at]
        rows.append([
            person.id, person.name, person.rank, person.agency, person.role, member.unit, member.checked_in_at,
            member.released_at, len(stays), stays[0].entered_at if stays else None, exits[-1] if exits else None,
            incident.timezone, member.inside_s, len(exits) < len(stays), incident.drill,
        ])  # fmt: skip
    return csv_header(MEMBER_COLUMNS) + csv_rows(rows, incident.timezone)
