"""The incident clock, and the two timers that run on it: timed PARs and duration checks."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from parboard.messages.commands import ExtendAccountability, SetTimer, Timer
from parboard.messages.events import AccountabilityExtended, Announced, TimerSet
from parboard.rules.state import Incident
from parboard.rules.turn import Deadline, Stamp, Turn, apply, decide


def start_clock(incident: Incident, at: datetime) -> None:
    if incident.started_at is None:
        incident.started_at = at
        wind(incident, "par", at, at)
        wind(incident, "duration_check", at, at)


def wind(incident: Incident, timer: Timer, origin: datetime, after: datetime) -> None:
    """Sets a timer to the first whole number of intervals from `origin` that is later than `after`."""
    policy = incident.policy
    interval = timedelta(seconds=policy.par_interval_s if timer == "par" else policy.duration_check_s)
    if interval and timer not in incident.stopped_timers:
        incident.timers[timer] = origin + interval * (max(0, (after - origin) // interval) + 1)


def reset_par_timer(incident: Incident, at: datetime) -> None:
    """A PAR of all units counts as the timed one, unless the district keeps to the incident clock."""
    due_at = incident.timers.get("par")
    if due_at and not incident.policy.par_on_incident_clock:
        wind(incident, "par", at, at)
        incident.timers["par"] = max(due_at, incident.timers["par"])


@decide.register
def _set_timer(command: SetTimer, turn: Turn) -> None:
    if not command.running:
        turn.require_command("Only command can stop a timer.")
    turn.emit(TimerSet(command.timer, command.running))


@apply.register
def _timer_set(event: TimerSet, incident: Incident, stamp: Stamp) -> None:
    if not incident.is_latest(stamp.at, "timer", event.timer):
        return
    if not event.running:
        incident.stopped_timers.add(event.timer)
        incident.timers.pop(event.timer, None)
        return
    incident.stopped_timers.discard(event.timer)
    if incident.started_at and event.timer not in incident.timers:
        on_clock = event.timer == "duration_check" or incident.policy.par_on_incident_clock
        wind(incident, event.timer, incident.started_at if on_clock else stamp.at, stamp.at)


@decide.register
def _extend_accountability(command: ExtendAccountability, turn: Turn) -> None:
    turn.emit(AccountabilityExtended(command.reason))
    if "par" in turn.incident.stopped_timers:
        turn.emit(TimerSet("par", running=True))


@apply.register
def _accountability_extended(event: AccountabilityExtended, incident: Incident, stamp: Stamp) -> None:
    incident.extended = True


def send_duration_check(turn: Turn) -> None:
    """The minutes are those at the moment of recording, since dispatch will read them out then."""
    incident = turn.incident
    if incident.started_at and "duration_check" not in incident.stopped_timers:
        minutes = max(0, round((turn.stamp.recorded_at - incident.started_at) / timedelta(minutes=1)))
        text = f"{incident.name} is {minutes} minutes in. Dispatch: give command the time and ask for a report."
        turn.emit(Announced("duration_check", text))


def deadlines(incident: Incident) -> Iterator[Deadline]:
    # A roll call of nobody would complete at once, so the timed PAR waits for the first unit.
    if "par" in incident.timers and incident.units_on_scene():
        yield Deadline(incident.timers["par"], "timed_par")
    if "duration_check" in incident.timers:
        yield Deadline(incident.timers["duration_check"], "duration_check")
