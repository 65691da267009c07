"""What an answer to a PAR means, and what happens when one comes up short or over."""

from collections.abc import Iterator

from parboard.messages.alerts import Condition
from parboard.messages.commands import AnswerDivision, AnswerPar
from parboard.messages.events import LocationReported, ParAnswered
from parboard.messages.requests import Refusal
from parboard.rules import check_in, missing, par, silence
from parboard.rules.lookup import find_members, one_of, unit_on_scene
from parboard.rules.state import Answer, Incident, Member, Unit
from parboard.rules.turn import Stamp, Turn, apply, condition, decide
from parboard.rules.wording import division_called, where


@decide.register
def _answer_par(command: AnswerPar, turn: Turn) -> None:
    incident = turn.incident
    unit = unit_on_scene(turn, command)
    named = find_members(incident, command.missing)
    if (command.outside or 0) > command.count:
        raise Refusal("invalid_field", "`outside` is part of `count`, so it cannot be larger.", 422)
    if not unit.crew_known and command.count and not named:
        # A blank passport is not a count of none: the first answer fills it in.
        check_in.add_crew(turn, unit, [], command.count)
    if command.location or command.task:
        turn.emit(LocationReported(unit.id, command.location, command.task))
    _answer(turn, unit, command.count, named, command.outside, command.answered_by)


def _answer(turn: Turn, unit: Unit, count: int, named: list[Member], outside: int | None, by: str | None) -> None:
    expected = _expected(turn, unit)
    if count < expected or named:
        par.widen(turn, "member_missing")
    turn.emit(ParAnswered(unit.id, count, expected, outside, by))
    missing.report(turn, unit, named, max(0, expected - count))


def _expected(turn: Turn, unit: Unit) -> int:
    """A backdated answer is of the crew as it was. The PAR asks again about anyone who has joined since."""
    call = turn.incident.par.calls.get(unit.id) if turn.incident.par else None
    gone = len(turn.incident.left_since(unit, turn.at))
    if call and turn.at >= call.asked_at:
        return gone + len(unit.members)
    return gone + sum((member.since or turn.at) <= turn.at for member in turn.incident.crew(unit))


@decide.register
def _answer_division(command: AnswerDivision, turn: Turn) -> None:
    incident = turn.incident
    division = one_of(command.division, incident.divisions, "division") if command.division else None
    units = [unit for unit in par.units_in(incident, division, turn.at) if unit.crew_known]
    if division is None and incident.par:
        units = [unit for unit in units if unit.id in incident.par.calls]
    if not units:
        raise Refusal("nobody_to_call", "No crew is listed there. Answer for each unit by itself.")
    named = find_members(incident, command.missing)
    post = incident.divisions[division] if division else incident.command
    by = post.holder or (division_called(incident.policy, division) if division else "command")
    counts = {unit.id: _expected(turn, unit) - sum(member.unit == unit.id for member in named) for unit in units}
    unexplained = sum(counts.values()) - command.count
    if len(units) == 1 or unexplained < 0:
        # Extra heads could be with any of the crews. They are put to the first, and the others still owe a count.
        _answer(turn, units[0], counts[units[0].id] - unexplained, named, None, by)
    elif unexplained:
        # Nobody knows which crew is short, so none has PAR and everyone in the division is a candidate.
        par.widen(turn, "member_missing")
        missing.report_among(turn, units, named, unexplained)
    else:
        for unit in units:
            others = [member for member in named if member.unit not in counts and member.absence is None]
            _answer(turn, unit, counts[unit.id], [m for m in named if m.unit == unit.id] + others, None, by)


@apply.register
def _par_answered(event: ParAnswered, incident: Incident, stamp: Stamp) -> None:
    unit = incident.units[event.unit]
    if incident.is_latest(stamp.at, "answer", unit.id):
        unit.surplus = max(0, event.count - event.expected)
        came_out_since = any(member.exited_at and member.exited_at > stamp.at for member in incident.crew(unit))
        unit.reported_inside = 0 if event.outside is None or came_out_since else event.count - event.outside
        call = incident.par.calls.get(unit.id) if incident.par else None
        if call and stamp.at >= call.asked_at:
            expected = len(unit.members) + len(incident.left_since(unit, stamp.at))
            call.answer = Answer(stamp.at, event.count, expected, event.outside)
        silence.heard_from(incident, unit, stamp)


def conditions(incident: Incident) -> Iterator[Condition]:
    for unit in incident.units_on_scene():
        if unit.surplus:
            text = (
                f"{unit.id}, {where(incident, unit)}, counts {unit.surplus} more than its passport. "
                "Find out who, and check them in."
            )
            yield condition("count_mismatch", unit.id, text, unit=unit.id)
        elif unit.reported_inside > sum(member.inside for member in incident.crew(unit)):
            text = f"{unit.id} reports {unit.reported_inside} inside, more than the board shows. Find out who went in."
            yield condition("count_mismatch", f"inside/{unit.id}", text, unit=unit.id)
