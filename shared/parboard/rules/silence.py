"""A unit that does not answer, in a PAR or a location request: attempts, then not responding, then missing."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from parboard.messages.alerts import Condition
from parboard.messages.commands import CallUnit, ReportLocation, RequestLocation
from parboard.messages.events import LocationReported, LocationRequested, UnitCalled
from parboard.rules.lookup import unit_on_scene
from parboard.rules.state import Incident, Silence, Unit
from parboard.rules.turn import Deadline, Stamp, Turn, apply, condition, decide
from parboard.rules.wording import last_at, names, where

MAX_ATTEMPTS_KEPT = 100


@decide.register(CallUnit)
@decide.register(RequestLocation)
def _call_unit(command: CallUnit | RequestLocation, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_on_scene(turn, command)
    call = incident.par.calls.get(unit.id) if incident.par else None
    if isinstance(command, RequestLocation) or call is None or incident.call_status(unit, call) == "par":
        turn.emit(LocationRequested(unit.id))
    turn.emit(UnitCalled(unit.id))


@apply.register
def _location_requested(event: LocationRequested, incident: Incident, stamp: Stamp) -> None:
    if not _heard_later(incident, event.unit, stamp.at):
        incident.units[event.unit].location_requested = True


@apply.register
def _unit_called(event: UnitCalled, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    if not _heard_later(incident, unit.id, stamp.at):
        unit.silence = unit.silence or Silence(stamp.at, stamp.at, stamp.recorded_at)
        if stamp.at >= unit.silence.asked_at:
            if len(unit.silence.attempts) < incident.policy.radio_attempts:
                unit.silence.recorded_at = stamp.recorded_at
            unit.silence.attempts = sorted([*unit.silence.attempts, stamp.at])[:MAX_ATTEMPTS_KEPT]


def _heard_later(incident: Incident, unit: str, at: datetime) -> bool:
    return not incident.stated_by(at, "heard", unit)


@decide.register
def _report_location(command: ReportLocation, turn: Turn) -> None:
    turn.emit(LocationReported(unit_on_scene(turn, command).id, command.location, command.task))


@apply.register
def _location_reported(event: LocationReported, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    if event.location and incident.is_latest(stamp.at, "location", unit.id):
        unit.location, unit.located_at = event.location, stamp.at
    if event.task and incident.is_latest(stamp.at, "task", unit.id):
        unit.task = event.task
    heard_from(incident, unit, stamp)


def heard_from(incident: Incident, unit: Unit, stamp: Stamp) -> None:
    """Ends a silence that began before then. If the PAR still lacks the unit's count, its clock starts afresh."""
    incident.is_latest(stamp.at, "heard", unit.id)
    if unit.silence is None or stamp.at < unit.silence.asked_at:
        return
    call = incident.par.calls.get(unit.id) if incident.par else None
    unit.location_requested = False
    unit.silence = None
    if call and call.answer is None:
        since = max(stamp.at, call.asked_at)
        unit.silence = Silence(since, since, stamp.recorded_at)


def next_attempt_at(incident: Incident, unit: Unit) -> datetime | None:
    """When the last call will have failed; or with none made yet, when the first was due."""
    if unit.silence is None:
        return None
    attempts = unit.silence.attempts
    return attempts[-1] + timedelta(seconds=incident.policy.answer_s) if attempts else unit.silence.clock_from


def deadlines(incident: Incident) -> Iterator[Deadline]:
    policy = incident.policy
    for unit in incident.units_on_scene():
        silence = unit.silence
        if silence is None or silence.missing:
            continue
        if silence.not_responding_at:
            yield Deadline(
                silence.not_responding_at + timedelta(seconds=policy.unit_missing_s), "unit_missing", unit.id
            )
            continue
        # Attempts that nobody records use up their time all the same, and calls beyond the last put nothing off.
        attempts = silence.attempts[: policy.radio_attempts]
        waits = policy.radio_attempts - max(0, len(attempts) - 1)
        since = attempts[-1] if attempts else silence.clock_from
        yield Deadline.after(since, waits * policy.answer_s, silence.recorded_at, "unit_not_responding", unit.id)


def conditions(incident: Incident) -> Iterator[Condition]:
    for unit in incident.units_on_scene():
        if unit.silence and unit.silence.not_responding_at:
            place = last_at(where(incident, unit))
            text = f"{unit.id} is not answering, {place}. Announce to all units: who has seen {unit.id}?"
            yield condition("unit_not_responding", unit.id, text, unit=unit.id)
            if unit.silence.missing:
                crew = f" ({names(incident.crew(unit))})" if unit.members else ""
                text = f"{unit.id}{crew} cannot be located, {place}. Command: declare a mayday."
                yield condition("unit_missing", unit.id, text, unit=unit.id)
