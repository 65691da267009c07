"""Every deadline that an incident has, and what happens when one passes.

They are worked out from the state, so a restart loses none. A deadline stops being listed once it has passed, so
firing it twice does nothing.
"""

from parboard.messages.events import DeadlinePassed
from parboard.rules import assignments, chain_of_command, evacuation, par, silence, timers
from parboard.rules.state import Incident
from parboard.rules.turn import Deadline, Stamp, Turn, apply

_SOURCES = (timers, par, silence, assignments, evacuation, chain_of_command)


def deadlines(incident: Incident) -> list[Deadline]:
    if incident.closed_at:
        return []
    return [deadline for source in _SOURCES for deadline in source.deadlines(incident)]


def next_deadline(incident: Incident) -> Deadline | None:
    return min(deadlines(incident), key=lambda deadline: (deadline.due_at, deadline.kind), default=None)


def fire(turn: Turn, deadline: Deadline) -> None:
    turn.emit(DeadlinePassed(deadline.kind, deadline.key, deadline.due_at, deadline.unit))
    if deadline.kind == "timed_par":
        par.open_for_everyone(turn, "timer")
    elif deadline.kind == "duration_check":
        timers.send_duration_check(turn)
    elif deadline.kind == "unit_not_responding":
        par.widen(turn, "unit_not_responding")


@apply.register
def _deadline_passed(event: DeadlinePassed, incident: Incident, stamp: Stamp) -> None:
    """A correction may have struck what the deadline was about, and then it changes nothing."""
    unit = incident.units.get(event.unit or "")
    match event.kind:
        case "timed_par" | "duration_check":
            # However many intervals an outage swallowed, the timer fires once and is next due in the future.
            timer = "par" if event.kind == "timed_par" else event.kind
            timers.wind(incident, timer, event.due_at, stamp.recorded_at)
        case "par_overdue" if incident.par:
            incident.par.overdue = True
        case "unit_not_responding" if unit and unit.silence:
            unit.silence.not_responding_at = event.due_at
        case "unit_missing" if unit and unit.silence:
            unit.silence.missing = unit.silence.not_responding_at is not None
        case "transit_overdue" if unit:
            unit.transit_overdue = unit.place == "transit"
        case "role_unfilled":
            incident.role_grace_over = True
        case "evacuation_unconfirmed":
            for member, due_at in evacuation.confirmation_due(incident):
                member.evacuation_overdue |= due_at <= event.due_at
