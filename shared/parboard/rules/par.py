"""The roll call: opening it, who is in it and in what order, and completing it.

One PAR is open at a time. A new trigger joins the open one, and asks again whoever had already answered.
Answers are in `par_answers`, and units that give none are in `silence`.
"""

from collections.abc import Iterator
from datetime import datetime

from parboard.messages.alerts import Condition
from parboard.messages.commands import StartPar
from parboard.messages.events import (
    Announced,
    DivisionParCompleted,
    ParCompleted,
    ParOpened,
    ParTrigger,
    UnitsJoinedPar,
)
from parboard.messages.requests import Refusal
from parboard.rules import timers
from parboard.rules.lookup import one_of, units_on_scene
from parboard.rules.state import Call, Incident, Par, Post, Silence, Unit
from parboard.rules.turn import Deadline, Stamp, Turn, apply, condition, decide
from parboard.rules.wording import division_called, listed


def _can_answer(unit: Unit) -> bool:
    return unit.status == "on_scene" and (bool(unit.members) or not unit.crew_known)


def _everyone(incident: Incident) -> list[Unit]:
    units = [unit for unit in incident.units.values() if _can_answer(unit)]
    if incident.policy.par_covers == "everyone":
        return units
    return [u for u in units if u.hazard_zone or u.silence or incident.is_inside(u) or incident.has_lost_anyone(u)]


def units_in(incident: Incident, division: str | None, at: datetime | None = None) -> list[Unit]:
    units = filter(_can_answer, incident.units.values())
    return [unit for unit in units if (unit.division_at(at) if at else unit.division) == division]


def open_for_everyone(turn: Turn, trigger: ParTrigger, ordered_by: str | None = None) -> None:
    # Whoever an open PAR has called is asked again, even if they have since left the hazard zone.
    called = turn.incident.par.calls if turn.incident.par else {}
    units = {unit.id: None for unit in _everyone(turn.incident)} | dict.fromkeys(called)
    _open(turn, ParOpened(trigger, list(units), everyone=True, ordered_by=ordered_by))


def widen(turn: Turn, trigger: ParTrigger) -> None:
    """What a PAR turns up makes it a PAR of everyone, and leaves the answers given so far standing."""
    par = turn.incident.par
    if par is None or not par.everyone:
        units = [unit.id for unit in _everyone(turn.incident) if par is None or unit.id not in par.calls]
        _open(turn, ParOpened(trigger, units, everyone=True))


def _open(turn: Turn, event: ParOpened) -> None:
    fresh = turn.incident.par is None or event.trigger == "timer"
    if turn.incident.par and event.trigger == "timer":
        turn.said_again.add(_reminder(turn.incident, turn.incident.par).key)
    turn.emit(event)
    if fresh and turn.incident.policy.duration_check_with_par:
        timers.send_duration_check(turn)


@decide.register
def _start_par(command: StartPar, turn: Turn) -> None:
    incident = turn.incident
    allowed = incident.policy.par_by_accountability if turn.by.role == "accountability" else "yes"
    if allowed == "no":
        raise Refusal("par_needs_command", "In this district only command starts a PAR. Ask command to start it.")
    if allowed == "on_order" and command.ordered_by is None:
        raise Refusal("par_needs_order", "In this district a PAR needs command's order. Say whose in `ordered_by`.")
    if command.units and command.division:
        raise Refusal("invalid_field", "Give `units` or `division`, not both.", 422)
    if not (command.units or command.division):
        open_for_everyone(turn, "order", command.ordered_by)
        return
    division = one_of(command.division, incident.divisions, "division") if command.division else None
    units = units_in(incident, division) if division else units_on_scene(turn, command.units or [])
    if not (called := [unit.id for unit in units if _can_answer(unit)]):
        raise Refusal("nobody_to_call", "Nobody is there to answer. Choose other units, or call everyone.")
    _open(turn, ParOpened("order", called, division=division, ordered_by=command.ordered_by))
    if division:
        _tell_command(turn, division, "is starting its own PAR")


def _tell_command(turn: Turn, division: str, news: str) -> None:
    channel = turn.incident.divisions[division].channel
    if channel and channel != turn.incident.command.channel:
        turn.emit(
            Announced(
                "announcement", f"Command: {division_called(turn.incident.policy, division)} {news} on {channel}."
            )
        )


@apply.register
def _par_opened(event: ParOpened, incident: Incident, stamp: Stamp) -> None:
    # Unless someone ordered the PAR, nobody could call its roll before Parboard opened it, however old its cause.
    clock_from = stamp.at if event.trigger == "order" else stamp.recorded_at
    if incident.par is None:
        incident.pars_opened += 1
        due_from = stamp.at if event.trigger == "timer" else clock_from
        incident.par = Par(incident.pars_opened, event.trigger, stamp.at, due_from, stamp.recorded_at)
    par = incident.par
    par.trigger = event.trigger
    par.everyone |= event.everyone
    par.timed |= event.trigger == "timer"
    if event.division and event.division not in par.divisions:
        par.divisions.append(event.division)
        incident.divisions.setdefault(event.division, Post())
    for unit in _still_here(incident, event.units):
        heard_since = not incident.stated_by(stamp.at, "heard", unit.id)
        _ask(par, unit, Silence(stamp.at, stamp.recorded_at if heard_since else clock_from, stamp.recorded_at))
    if event.everyone and event.trigger != "timer":
        timers.reset_par_timer(incident, stamp.at)


def _still_here(incident: Incident, units: list[str]) -> list[Unit]:
    """A correction may have struck the check-in of a unit that a PAR called."""
    return [incident.units[unit] for unit in units if unit in incident.units and _can_answer(incident.units[unit])]


def _ask(par: Par, unit: Unit, asking: Silence) -> None:
    at = asking.asked_at
    call = par.calls.setdefault(unit.id, Call(at))
    call.asked_at = max(call.asked_at, at)
    if call.answer is None or call.answer.at <= at:
        call.answer = None
        # A unit that is already silent keeps its clock, or each new trigger would put off its alarm.
        unit.silence = unit.silence or asking


def ask_late(incident: Incident, par: Par, unit: Unit, stamp: Stamp) -> None:
    """For a unit that joins an open PAR, or gains a member during one."""
    call = par.calls.get(unit.id)
    at = max(stamp.at, call.answer.at if call and call.answer else par.opened_at)
    _ask(par, unit, Silence(at, stamp.recorded_at, stamp.recorded_at))


def excuse(incident: Incident, unit: Unit) -> None:
    """The unit has left, or has nobody in it."""
    unit.silence, unit.location_requested, unit.surplus = None, False, 0
    if incident.par:
        incident.par.calls.pop(unit.id, None)


@apply.register
def _units_joined_par(event: UnitsJoinedPar, incident: Incident, stamp: Stamp) -> None:
    if incident.par:
        for unit in _still_here(incident, event.units):
            ask_late(incident, incident.par, unit, stamp)


def outstanding(incident: Incident) -> list[Unit]:
    calls = incident.par.calls if incident.par else {}
    units = ((incident.units[unit], call) for unit, call in calls.items())
    return [unit for unit, call in units if incident.call_status(unit, call) != "par"]


def take_in_arrivals(turn: Turn) -> None:
    incident, par = turn.incident, turn.incident.par
    if par:
        covered = _everyone(incident) if par.everyone else []
        covered += [unit for division in par.divisions for unit in units_in(incident, division)]
        if arrived := {unit.id: None for unit in covered if unit.id not in par.calls}:
            turn.emit(UnitsJoinedPar(list(arrived)))


def complete_if_all_accounted_for(turn: Turn) -> None:
    incident, par = turn.incident, turn.incident.par
    if par is None:
        return
    waiting = outstanding(incident)
    for division in [each for each in par.divisions if not any(unit.division == each for unit in waiting)]:
        turn.emit(DivisionParCompleted(division))
        _tell_command(turn, division, "has PAR")
    if _is_complete(incident):
        turn.emit(ParCompleted((_completed_at(par, turn.at) - par.opened_at).total_seconds()))


def _is_complete(incident: Incident) -> bool:
    return not outstanding(incident) and not any(map(incident.has_lost_anyone, incident.units_on_scene()))


def _completed_at(par: Par, at: datetime) -> datetime:
    return max(at, par.opened_at, *(call.answer.at for call in par.calls.values() if call.answer))


@apply.register
def _division_par_completed(event: DivisionParCompleted, incident: Incident, stamp: Stamp) -> None:
    if incident.par and event.division in incident.par.divisions:
        incident.par.divisions.remove(event.division)


@apply.register
def _par_completed(event: ParCompleted, incident: Incident, stamp: Stamp) -> None:
    # If a correction has struck one of its answers, the PAR did not complete after all.
    if incident.par and _is_complete(incident):
        incident.par_completed_at = _completed_at(incident.par, stamp.at)
        incident.par = None


def calling_order(incident: Incident) -> list[Unit]:
    """Highest hazard first, with each division together. Units that were silent or short are recalled at the end."""
    calls = incident.par.calls if incident.par else {}
    units = [incident.units[unit] for unit in calls]
    hazard = {unit.id: _hazard(incident, unit) for unit in units}
    worst: dict[str | None, int] = {}
    for unit in units:
        worst[unit.division] = max(hazard[unit.id], worst.get(unit.division, 0))

    def position(unit: Unit) -> tuple[bool, int, bool, str, int]:
        called = bool(unit.silence and unit.silence.attempts)
        recall = incident.call_status(unit, calls[unit.id]) != "par" and (called or calls[unit.id].answer is not None)
        rank = worst[unit.division] if unit.division else hazard[unit.id]
        return recall, -rank, unit.division is None, unit.division or "", -hazard[unit.id]

    return sorted(units, key=position)


def _hazard(incident: Incident, unit: Unit) -> int:
    if incident.has_lost_anyone(unit):
        return 5
    if incident.is_inside(unit):
        return 4
    return 3 if unit.hazard_zone else {"transit": 2, "assigned": 1}.get(unit.place, 0)


def deadlines(incident: Incident) -> Iterator[Deadline]:
    par = incident.par
    if par and not par.overdue:
        # A PAR that fell due before anyone had arrived is counted from the first arrival.
        arrived = min((incident.units[unit].since for unit in par.calls), default=par.due_from)
        yield Deadline.after(max(par.due_from, arrived), incident.policy.par_overdue_s, par.recorded_at, "par_overdue")


def _reminder(incident: Incident, par: Par) -> Condition:
    return condition("par_due", str(par.number), f"A PAR is due at {incident.name}. Command: call the roll.")


def conditions(incident: Incident) -> Iterator[Condition]:
    par = incident.par
    if par and par.timed:
        yield _reminder(incident, par)
    if par and par.overdue:
        units = listed(unit.id for unit in outstanding(incident)) or "everyone"
        yield condition("par_overdue", str(par.number), f"The PAR at {incident.name} is overdue. Account for {units}.")
