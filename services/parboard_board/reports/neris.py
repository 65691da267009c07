"""The parts of a NERIS incident that the log can vouch for. What it does not hold is left out, never guessed."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import msgspec
from msgspec import Struct

from parboard.messages import events
from parboard.messages.commands import Benchmark
from parboard.rules.state import Incident
from parboard_board.reports.json_export import in_zone
from parboard_board.reports.source import Source
from parboard_board.reports.standing import standing_events

Timeline = list[tuple[datetime, events.AnyEvent]]

_TACTICS: dict[str, Benchmark] = {
    "water_on_fire": "water_on_fire",
    "primary_search_begin": "primary_search_begun",
    "primary_search_complete": "primary_search_complete",
    "fire_knocked_down": "knocked_down",
    "fire_under_control": "under_control",
}
_ALL_TACTICS = ("command_established", "completed_sizeup", *_TACTICS, "suppression_complete")
_UNIT_FIELDS = ("unit_neris_id", "staffing", "dispatch", "enroute_to_scene", "on_scene", "unit_clear", "response_mode")
# The board's groups for people who came on no unit.
_NOT_UNITS = ("Visitors", "Unassigned")


class NerisMayday(Struct, kw_only=True):
    """Only `mayday` is NERIS's. The rest says whose entry in `casualty_rescues` it goes in, as `rescue.mayday`."""

    declared_at: datetime
    unit: str | None
    name: str | None
    mayday: dict[str, Any]


class NerisFragments(Struct, kw_only=True):
    """`unit_responses` and `tactic_timestamps` are the NERIS incident's fields of those names."""

    format: Literal["parboard.neris/1"] = "parboard.neris/1"
    incident: str
    incident_number: str | None
    drill: bool
    timezone: str
    unit_responses: list[dict[str, Any]]
    tactic_timestamps: dict[str, datetime]
    maydays: list[NerisMayday]
    left_to_fill_in: list[str]


@dataclass
class _Response:
    unit: str
    times: dict[str, datetime] = field(default_factory=dict)
    crew: set[str] = field(default_factory=set)
    staffing: int = 0

    def payload(self) -> dict[str, Any]:
        return {"reported_unit_id": self.unit, **({"staffing": self.staffing} if self.staffing else {}), **self.times}


def neris_json(source: Source) -> bytes:
    incident, timeline = source.log.incident, standing_events(source.log)
    responses, tactics = _unit_responses(timeline), _tactic_timestamps(incident, timeline)
    maydays = _maydays(incident, timeline)
    fragments = NerisFragments(
        incident=incident.id,
        incident_number=incident.number,
        drill=incident.drill,
        timezone=incident.timezone,
        unit_responses=responses,
        tactic_timestamps=tactics,
        maydays=maydays,
        left_to_fill_in=_left_to_fill_in(responses, tactics, maydays),
    )
    return msgspec.json.encode(in_zone(fragments, incident.timezone))


def _unit_responses(timeline: Timeline) -> list[dict[str, Any]]:
    """A unit that is released and comes back has responded twice. A team split from a unit has not responded."""
    responses: list[_Response] = []
    current: dict[str, _Response] = {}
    teams: set[str] = set()
    for at, event in timeline:
        match event:
            case events.UnitCheckedIn() if event.team_of:
                teams.add(event.unit)
            case events.UnitDispatched() | events.UnitCheckedIn() if event.unit not in (*_NOT_UNITS, *teams):
                if event.unit not in current:
                    responses.append(current.setdefault(event.unit, _Response(event.unit)))
                stage = "dispatch" if isinstance(event, events.UnitDispatched) else "on_scene"
                current[event.unit].times.setdefault(stage, at)
            case events.UnitReleased() if event.unit in current:
                times = current.pop(event.unit).times
                times["unit_clear" if "on_scene" in times else "canceled_enroute"] = at
            case events.MemberCheckedIn() if event.unit in current and not event.whole_crew:
                response = current[event.unit]
                response.crew.discard(event.replaces or "")
                if event.person.role != "visitor":
                    response.crew.add(event.person.id)
                response.staffing = max(response.staffing, len(response.crew))
            case events.MembersReleased():
                for response in current.values():
                    response.crew.difference_update(event.members)
    return [response.payload() for response in responses]


def _tactic_timestamps(incident: Incident, timeline: Timeline) -> dict[str, datetime]:
    commands = [at for at, event in timeline if isinstance(event, events.CommandAssumed) and not event.division]
    marked = {name: incident.benchmarks[mark] for name, mark in _TACTICS.items() if mark in incident.benchmarks}
    return ({"command_established": commands[0]} if commands else {}) | marked


def _maydays(incident: Incident, timeline: Timeline) -> list[NerisMayday]:
    found = []
    for at, event in timeline:
        if type(event) is not events.MaydayDeclared:
            continue
        about = [each for _, each in timeline if getattr(each, "mayday", None) == event.mayday]
        said = [each for each in reversed(about) if isinstance(each, events.MaydayDeclared)]
        member = next((incident.members[each.member].person.name for each in said if each.member), None)
        payload: dict[str, Any] = {"mayday": True}
        # That no deployment was logged does not show that there was none.
        if events.ChecklistTicked(event.mayday, "rescue_team_deployed") in about:
            payload["rit_activated"] = True
        if phase := _suppression_phase(incident, at):
            payload["relative_suppression_time"] = phase
        found.append(
            NerisMayday(
                declared_at=at,
                unit=next((each.unit for each in said if each.unit), None),
                name=member or next((each.heard_as for each in said if each.heard_as), None),
                mayday=payload,
            )
        )
    return found


def _suppression_phase(incident: Incident, at: datetime) -> str | None:
    """No benchmark marks the end of suppression, so "during" needs a later one, and "after" is never known."""
    marks = incident.benchmarks
    if "water_on_fire" not in marks:
        return None
    if at < marks["water_on_fire"]:
        return "PRE_SUPPRESSION"
    return "DURING_SUPPRESSION" if at < max(marks.get("knocked_down", at), marks.get("under_control", at)) else None


def _left_to_fill_in(
    responses: list[dict[str, Any]], tactics: dict[str, datetime], maydays: list[NerisMayday]
) -> list[str]:
    left = ["base", "incident_types", "dispatch"]
    left += [f"tactic_timestamps.{name}" for name in _ALL_TACTICS if name not in tactics]
    for index, response in enumerate(responses):
        moot = ("staffing", "on_scene", "unit_clear") if "canceled_enroute" in response else ()
        left += [f"unit_responses[{index}].{name}" for name in _UNIT_FIELDS if name not in (*response, *moot)]
    for index, each in enumerate(maydays):
        unknown = [name for name in ("rit_activated", "relative_suppression_time") if name not in each.mayday]
        left += [f"maydays[{index}].mayday.{name}" for name in unknown]
    return [*left, "casualty_rescues"] if maydays else left
