"""Where each unit has been sent: divisions, staging, transit, rehab and the rescue team."""

import bisect
from collections.abc import Iterator
from datetime import timedelta

from parboard.messages.alerts import Condition
from parboard.messages.commands import Assign, ConfirmArrival, NameRescueTeam, SendToRehab, Stage
from parboard.messages.events import ArrivalConfirmed, Place, RescueDuty, UnitAssigned
from parboard.messages.requests import Refusal
from parboard.rules import rehab
from parboard.rules.lookup import as_known, on_scene, same, unit_named, unit_on_scene
from parboard.rules.state import Incident, Post, Unit
from parboard.rules.turn import Deadline, Stamp, Turn, apply, condition, decide
from parboard.rules.wording import where

_RESCUE_TASKS = ("RIT", "RIC", "RAT", "rescue team")


@decide.register
def _assign(command: Assign, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_named(turn, command)
    if unit.status == "released":
        on_scene(unit)
    if not (command.division or command.location or command.task or command.hazard_zone):
        raise Refusal("invalid_field", "An assignment needs a `division`, a `location` or a `task`.", 422)
    working = unit.place in ("assigned", "transit")
    division = as_known(command.division, incident.divisions) if command.division else unit.division
    moving = working and unit.division is not None and division != unit.division
    _check_order(turn, command, unit, moving)

    in_transit = (moving or unit.place == "transit") and not command.arrived and unit.status == "on_scene"
    task = command.task or unit.task
    duty: RescueDuty | None = unit.rescue
    if command.task:
        is_rescue = any(same(task, name) for name in (*_RESCUE_TASKS, incident.policy.rescue_team_name))
        duty = ("deployed" if command.hazard_zone else "standing_by") if is_rescue else None
    location = command.location or (unit.location if division == unit.division else None)
    hazard_zone = command.hazard_zone or (unit.hazard_zone and not moving and command.task is None)
    turn.emit(
        UnitAssigned(unit.id, "transit" if in_transit else "assigned", division, location, task, hazard_zone, duty)
    )


def _check_order(turn: Turn, command: Assign, unit: Unit, moving: bool) -> None:
    """An order is judged by what was in force when it was given."""
    incident = turn.incident
    evacuation = incident.general_evacuation
    if command.hazard_zone and incident.strategy == "defensive" and turn.at >= (incident.strategy_at or turn.at):
        turn.unless_overridden("defensive", f"The strategy is defensive, so {unit.id} may not be ordered inside.")
    if command.hazard_zone and evacuation and turn.at >= evacuation.ordered_at:
        turn.unless_overridden("evacuating", f"An evacuation is in force, so {unit.id} may not be ordered inside.")
    holding = any(turn.at >= mayday.declared_at for mayday in incident.maydays.values())
    if holding and moving and unit.rescue is None and incident.is_inside(unit):
        turn.unless_overridden("hold_positions", f"During a mayday {unit.id} holds its position.")


@decide.register
def _confirm_arrival(command: ConfirmArrival, turn: Turn) -> None:
    unit = unit_on_scene(turn, command)
    if unit.place != "transit":
        raise Refusal(
            "not_in_transit", f"{unit.id} is not in transit: the board has it at {where(turn.incident, unit)}."
        )
    turn.emit(ArrivalConfirmed(unit.id))


@decide.register(Stage)
@decide.register(SendToRehab)
def _withdraw(command: Stage | SendToRehab, turn: Turn) -> None:
    unit = unit_on_scene(turn, command)
    place: Place = "staging" if isinstance(command, Stage) else "rehab"
    # An order to come out is not yet an exit, and a search would start from where they were.
    inside = turn.incident.is_inside(unit)
    turn.emit(UnitAssigned(unit.id, place, unit.division if inside else None, unit.location if inside else None))


@decide.register
def _name_rescue_team(command: NameRescueTeam, turn: Turn) -> None:
    unit = unit_on_scene(turn, command)
    division, location = (unit.division, unit.location) if turn.incident.is_inside(unit) else (None, None)
    task = turn.incident.policy.rescue_team_name
    turn.emit(UnitAssigned(unit.id, "assigned", division, command.location or location, task, rescue="standing_by"))


@apply.register
def _unit_assigned(event: UnitAssigned, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    if event.division:
        incident.divisions.setdefault(event.division, Post())
    bisect.insort(unit.divisions, (stamp.at, event.division), key=lambda each: each[0])
    if not incident.is_latest(stamp.at, "place", unit.id):
        return
    if event.place != "transit":
        _end_transit(unit)
    elif unit.place != "transit" or unit.division != event.division:
        unit.transit_from = unit.transit_from or unit.division
        unit.transit_since, unit.transit_overdue = stamp.at, False
    unit.place, unit.placed_at, unit.placed_seq = event.place, stamp.at, incident.seq
    unit.division, unit.hazard_zone, unit.rescue = event.division, event.hazard_zone, event.rescue
    if incident.is_latest(stamp.at, "location", unit.id):
        unit.location, unit.located_at = event.location, stamp.at
    if incident.is_latest(stamp.at, "task", unit.id):
        unit.task = event.task
    if event.place == "rehab":
        rehab.rest(incident, unit, stamp.at)


@apply.register
def _arrival_confirmed(event: ArrivalConfirmed, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    if unit.transit_since and unit.transit_since <= stamp.at:
        unit.place, unit.located_at = "assigned", max(stamp.at, unit.located_at or stamp.at)
        _end_transit(unit)


def _end_transit(unit: Unit) -> None:
    unit.transit_since, unit.transit_from, unit.transit_overdue = None, None, False


def deadlines(incident: Incident) -> Iterator[Deadline]:
    for unit in incident.units_on_scene():
        if unit.transit_since and not unit.transit_overdue:
            yield Deadline(
                unit.transit_since + timedelta(seconds=incident.policy.transit_s), "transit_overdue", unit.id
            )


def conditions(incident: Incident) -> Iterator[Condition]:
    for unit in incident.units_on_scene():
        if unit.transit_overdue:
            text = f"{unit.id} is still {where(incident, unit)}. Ask the receiving side whether it has arrived."
            yield condition("transit_overdue", unit.id, text, unit=unit.id)
